//! Osteon's GPU kernels in WGSL. Internal: depend on `osteon` instead.
//!
//! A line `// include NAME` takes in `shared/NAME.wgsl`, once. A line `// generate NAME` takes in
//! code that the back end writes: the cell mechanics, which it traces from the same functions that
//! the CPU runs, and formulas. Every kernel defines `Params`, which is bound at 0 as `params`. That
//! is storage and not a uniform, because Mesa 22's software driver leaks a copy of the shader
//! whenever a uniform that steers a branch changes.

macro_rules! kernels {
    ($($variant:ident $file:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kernel {
            $($variant,)*
        }

        impl Kernel {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $file,)*
                }
            }

            fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => include_str!(concat!($file, ".wgsl")),)*
                }
            }
        }
    };
}

kernels! {
    Accumulate "accumulate",
    ApplyCoarse "apply_coarse",
    ApplyFine "apply_fine",
    ApplyGeometric "apply_geometric",
    ApplyMass "apply_mass",
    BodyForce "body_force",
    BuildDown "build_down",
    BuildUp "build_up",
    CellAssign "cell_assign",
    CellGeometric "cell_geometric",
    CellMeasure "cell_measure",
    CellReduce "cell_reduce",
    CoarseDiagonal "coarse_diagonal",
    CoarseMoments "coarse_moments",
    Combine "combine",
    Convolve "convolve",
    CorrectedStart "corrected_start",
    DirectAssemble "direct_assemble",
    DirectFactor "direct_factor",
    DirectSolve "direct_solve",
    FineDiagonal "fine_diagonal",
    FirstSweep "first_sweep",
    FirstSweepTethers "first_sweep_tethers",
    Gather "gather",
    GeometricLoad "geometric_load",
    Guide "guide",
    Mix "mix",
    MutualEnergy "mutual_energy",
    PrefixPick "prefix_pick",
    PrefixTiles "prefix_tiles",
    Products "products",
    Prolong "prolong",
    RadixCount "radix_count",
    RadixOffsets "radix_offsets",
    RadixScatter "radix_scatter",
    RampBreakpoints "ramp_breakpoints",
    RampNarrow "ramp_narrow",
    RampSums "ramp_sums",
    ReduceFinish "reduce_finish",
    Restrict "restrict",
    StressForces "stress_forces",
    Tie "tie",
}

macro_rules! shared {
    ($($file:literal),*) => {
        &[$(($file, include_str!(concat!("shared/", $file, ".wgsl"))),)*]
    };
}

const SHARED: &[(&str, &str)] = shared!(
    "around",
    "breakpoints",
    "dispatch",
    "footings",
    "level",
    "held",
    "interpolate",
    "places",
    "plain_sweep",
    "relax",
    "springs",
    "squares",
    "state",
    "sweep",
    "reduce",
    "scan",
    "radix",
    "ramp"
);

impl Kernel {
    /// The binding of a whole field that it both reads and writes.
    pub fn updated_binding(self) -> Option<usize> {
        match self {
            Self::Accumulate | Self::Combine | Self::Mix | Self::Tie => Some(1),
            Self::Prolong => Some(2),
            _ => None,
        }
    }

    /// The whole source, given the code for each `generate` line.
    pub fn source(self, generate: &dyn Fn(&str) -> String) -> String {
        let mut source = "@group(0) @binding(0) var<storage, read> params: Params;\n".to_owned();
        expand(self.text(), generate, &mut vec![], &mut source);
        source
    }
}

fn expand(
    text: &'static str,
    generate: &dyn Fn(&str) -> String,
    included: &mut Vec<&str>,
    source: &mut String,
) {
    for line in text.lines() {
        let shared = line
            .strip_prefix("// include ")
            .and_then(|name| SHARED.iter().find(|file| file.0 == name));
        if let Some(&(name, text)) = shared {
            if !included.contains(&name) {
                included.push(name);
                expand(text, generate, included, source);
            }
        } else {
            source
                .push_str(&line.strip_prefix("// generate ").map_or_else(|| line.into(), generate));
            source.push('\n');
        }
    }
}
