//! The cell mechanics of `osteon_core::element`, traced to WGSL functions.

use osteon_core::element::geometric::GeometricCell;
use osteon_core::element::moments::{self, Moments};
use osteon_core::element::uniform::{Sampling, UniformCell, inertial_forces, modal_product};
use osteon_core::element::{Corners, Lame, Lane, to_corners, to_modes};

use super::symbol::{Symbol, Trace};

/// An unknown name gives no code, which shows when the shader is validated.
pub fn function<const D: usize>(lame: Lame, widths: [f64; 3], name: &str) -> String {
    let trace = &Trace::default();
    let zero = trace.zero();
    let cell = UniformCell::new(D, lame, widths);
    let sampling = if name.starts_with("peak") { Sampling::Peak } else { Sampling::Centre };
    let von_mises = UniformCell::von_mises(D, lame, widths, sampling);
    let lift = |value| zero.constant(value);
    let number = |name: &str| trace.name(name.into());
    let vector = |name: &str| std::array::from_fn(|axis| trace.name(format!("{name}[{axis}]")));
    let moments = |name| named_moments::<D>(trace, name);
    let modes = || named_modes::<D>(trace, "u");

    let (parameters, returns, result) = match name {
        "uniform_forces" => {
            let forces = cell.forces::<_, D>(lift, number("stiffness"), &modes());
            ("stiffness: f32, u: Corners", "Corners", corners::<D>(forces))
        }
        "unit_energy" => {
            ("u: Corners", "f32", cell.energy::<_, D>(lift, lift(1.0), &modes()).to_string())
        }
        "mutual_energy" => {
            let forces = cell.forces::<_, D>(lift, lift(1.0), &modes());
            let energy = modal_product::<_, D>(&forces, &named_modes::<D>(trace, "v"));
            ("u: Corners, v: Corners", "f32", energy.to_string())
        }
        "centre_stress" | "peak_stress" => {
            ("u: Corners", "f32", von_mises.energy::<_, D>(lift, lift(1.0), &modes()).to_string())
        }
        "centre_stress_forces" | "peak_stress_forces" => {
            let forces = von_mises.forces::<_, D>(lift, number("weight"), &modes());
            ("weight: f32, u: Corners", "Corners", corners::<D>(forces))
        }
        "mass_forces" => (
            "mass: f32, u: Corners",
            "Corners",
            corners::<D>(inertial_forces::<_, D>(number("mass"), &modes())),
        ),
        "unit_inertia" => {
            let modes = modes();
            let inertia =
                modal_product::<_, D>(&inertial_forces::<_, D>(lift(1.0), &modes), &modes);
            ("u: Corners", "f32", inertia.to_string())
        }
        "coarse_forces" => {
            let forces = moments::forces::<_, D>(lame, vector("slopes"), &moments("m"), &modes());
            ("slopes: vec3f, m: Moments, u: Corners", "Corners", corners::<D>(forces))
        }
        "coarse_bound" => {
            let bound = moments::diagonal_bound::<_, D>(lame, vector("slopes"), &moments("m"));
            ("slopes: vec3f, m: Moments", "Corners", corners::<D>(bound))
        }
        "even_moments" => {
            let mut sum = moments("sum");
            moments::add_even::<_, D>(&mut sum, number("total"));
            (
                "sum: Moments, total: f32",
                "Moments",
                moment_list::<D>(|_, moment| sum[moment].to_string()),
            )
        }
        "add_to_parent" => {
            let (sum, mut child) = (moments("sum"), moments("child"));
            moments::move_to_parent::<_, D>(&mut child, vector("offsets"), vector("scales"));
            let total = moment_list::<D>(|_, moment| (sum[moment] + child[moment]).to_string());
            ("sum: Moments, child: Moments, offsets: vec3f, scales: vec3f", "Moments", total)
        }
        "stored_moments" => {
            let list = moment_list::<D>(|slot, _| format!("moments[cell + {slot}u * cells]"));
            let types = format!(
                "const MOMENTS = {}u;\nalias Moments = array<f32, MOMENTS>;\n",
                moments::used(D).len()
            );
            return types
                + &trace.function("stored_moments(cell: u32, cells: u32) -> Moments", list);
        }
        _ => return geometric::<D>(GeometricCell::new(D, lame, widths), name),
    };
    trace.function(&format!("{name}({parameters}) -> {returns}"), result)
}

fn named_modes<'a, const D: usize>(trace: &'a Trace, name: &str) -> Corners<Symbol<'a>> {
    let mut values = [[trace.zero(); 8]; 3];
    for component in 0..D {
        for corner in 0..1 << D {
            values[component][corner] = trace.name(format!("{name}[{corner}][{component}]"));
        }
    }
    to_modes::<_, D>(&mut values);
    values
}

fn geometric<const D: usize>(cell: GeometricCell, name: &str) -> String {
    let trace = &Trace::default();
    let number = |name: &str| trace.name(name.into());
    let squares = || [0, 1, 2].map(|i| [0, 1, 2].map(|j| trace.name(format!("h[{i}][{j}]"))));
    let modes = |name| named_modes::<D>(trace, name);
    let (parameters, returns, result) = match name {
        "geometric_forces" => {
            let stress = cell.stress::<_, D>(number("modulus"), &modes("u"));
            let forces = corners::<D>(cell.forces::<_, D>(&stress, &modes("v")));
            ("modulus: f32, u: Corners, v: Corners", "Corners", forces)
        }
        "add_squares" => {
            let mut sum = squares();
            cell.add_squares::<_, D>(number("weight"), &modes("v"), &mut sum);
            let entries = Vec::from_iter(sum.as_flattened().iter().map(ToString::to_string));
            let sum = format!("mat3x3f({})", entries.join(", "));
            ("weight: f32, v: Corners, h: mat3x3f", "mat3x3f", sum)
        }
        "geometric_energy" => {
            let energy = cell.energy::<_, D>(&squares(), &modes("u"));
            ("h: mat3x3f, u: Corners", "f32", energy.to_string())
        }
        "geometric_load" => {
            let forces = corners::<D>(cell.load::<_, D>(number("modulus"), &squares()));
            ("modulus: f32, h: mat3x3f", "Corners", forces)
        }
        _ => return String::new(),
    };
    trace.function(&format!("{name}({parameters}) -> {returns}"), result)
}

fn named_moments<'a, const D: usize>(trace: &'a Trace, name: &str) -> Moments<Symbol<'a>> {
    let mut values = [trace.zero(); 27];
    for (slot, &moment) in moments::used(D).iter().enumerate() {
        values[moment] = trace.name(format!("{name}[{slot}]"));
    }
    values
}

/// Modal forces as a WGSL value at the corners.
fn corners<const D: usize>(mut forces: Corners<Symbol>) -> String {
    to_corners::<_, D>(&mut forces);
    let [x, y, z] = forces;
    let corners: Vec<_> = (0..8)
        .map(|corner| format!("vec3f({}, {}, {})", x[corner], y[corner], z[corner]))
        .collect();
    format!("Corners({})", corners.join(", "))
}

fn moment_list<const D: usize>(entry: impl Fn(usize, usize) -> String) -> String {
    let entries: Vec<_> =
        moments::used(D).iter().enumerate().map(|(slot, &moment)| entry(slot, moment)).collect();
    format!("Moments({})", entries.join(", "))
}
