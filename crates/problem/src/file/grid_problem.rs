//! The tables of a grid problem.

use crate::{DEFAULT_CASE, Fill, Force, GridProblem, GridSpec, Load, Region, Support};
use osteon_core::model::{DesignRules, FilterKind, Material, Method, SolverSettings};

use super::entry::{Entry, Read, Table};
use super::{Document, ProblemError, selection, vibration};

const TABLES: &[&str] = &[
    "grid",
    "material",
    "design",
    "support",
    "load",
    "mass",
    "region",
    "objective",
    "solver",
    "format",
];

impl Document {
    /// Checks keys and types. The values are checked by [`GridProblem::resolve`].
    pub fn grid_problem(&self) -> Result<GridProblem, ProblemError> {
        self.with_meshes()?.read(TABLES, read)
    }
}

fn read(file: &Table) -> Read<GridProblem> {
    let (kind, weights) = file.optional("objective", objective)?.unwrap_or_default();
    let usual =
        SolverSettings::of(if kind == Kind::Worst { Method::Minimax } else { Method::Multigrid });
    let vibration = vibration::read(file, kind == Kind::Frequency)?;
    let solver = match vibration {
        Some(_) => None,
        None => file.optional("solver", |entry| solver(entry, usual.method))?,
    };
    Ok(GridProblem {
        grid: file.required("grid", "[grid] with elements = [64, 32, 32]", grid)?,
        material: file.optional("material", material)?.unwrap_or_default(),
        design: file.required("design", "[design] with volume_fraction = 0.3", design)?,
        supports: file.optional("support", |entry| entry.tables(support))?.unwrap_or_default(),
        loads: file.optional("load", |entry| entry.tables(load))?.unwrap_or_default(),
        regions: file.optional("region", |entry| entry.tables(region))?.unwrap_or_default(),
        weights,
        solver: solver.unwrap_or(usual),
        vibration,
    })
}

fn grid(entry: &Entry) -> Read<GridSpec> {
    let table =
        entry.table(&["elements", "size", "origin", "thickness", "mesh", "element_size"])?;
    if let Some(mesh) = table.optional("mesh", Entry::mesh)? {
        let fix = "remove it; element_size sets the resolution";
        let keys = ["elements", "size", "origin", "thickness"];
        refuse(&table, &keys, "the grid comes from grid.mesh", fix)?;
        let side = table.required("element_size", "element_size = 0.5", Entry::number)?;
        return Ok(GridSpec { mesh: Some(mesh), element_size: Some(side), ..GridSpec::default() });
    }
    refuse(&table, &["element_size"], "this goes with grid.mesh", "add a mesh, or use size")?;
    let counts = |entry: &Entry| entry.list(Entry::count);
    Ok(GridSpec {
        elements: table.required("elements", "elements = [64, 32, 32]", counts)?,
        size: table.optional("size", Entry::numbers)?,
        origin: table.optional("origin", Entry::numbers)?,
        thickness: table.optional("thickness", Entry::number)?,
        ..GridSpec::default()
    })
}

pub(super) fn material(entry: &Entry) -> Read<Material> {
    let table = entry.table(&["youngs_modulus", "poisson_ratio", "density"])?;
    let default = Material::default();
    Ok(Material {
        youngs_modulus: table.number_or("youngs_modulus", default.youngs_modulus)?,
        poisson_ratio: table.number_or("poisson_ratio", default.poisson_ratio)?,
        density: table.optional("density", Entry::number)?,
    })
}

fn design(entry: &Entry) -> Read<DesignRules> {
    let table = entry.table(&[
        "volume_fraction",
        "penalty",
        "min_stiffness",
        "min_density",
        "filter",
        "filter_radius",
        "mass_penalty",
        "symmetry",
        "extrude",
        "feature_size",
        "sharpness",
    ])?;
    let feature_size = table.optional("feature_size", Entry::number)?;
    if feature_size.is_some() {
        refuse(&table, &["filter_radius"], "feature_size sets this too", "keep one of the two")?;
    }
    let budget = table.required("volume_fraction", "volume_fraction = 0.3", Entry::number)?;
    let default = DesignRules::new(budget);
    let filters = [("gaussian", FilterKind::Gaussian), ("cone", FilterKind::Cone)];
    Ok(DesignRules {
        penalty: table.number_or("penalty", default.penalty)?,
        min_stiffness: table.number_or("min_stiffness", default.min_stiffness)?,
        min_density: table.number_or("min_density", default.min_density)?,
        filter: table
            .optional("filter", |entry| entry.keyword(&filters))?
            .unwrap_or(default.filter),
        filter_radius: [table.number_or("filter_radius", default.filter_radius[0])?; 3],
        mass_penalty: table.number_or("mass_penalty", default.mass_penalty)?,
        symmetry: table.optional("symmetry", mirrored_axes)?.unwrap_or(default.symmetry),
        extrude: table.optional("extrude", axis)?,
        feature_size,
        sharpness: table.number_or("sharpness", default.sharpness)?,
        ..default
    })
}

fn axis(entry: &Entry) -> Read<usize> {
    entry.keyword(&[("x", 0), ("y", 1), ("z", 2)])
}

/// A list of axes, or one alone.
fn mirrored_axes(entry: &Entry) -> Read<[bool; 3]> {
    let axes = if entry.text().is_ok() { vec![axis(entry)?] } else { entry.list(axis)? };
    Ok([0, 1, 2].map(|axis| axes.contains(&axis)))
}

/// Refuses those of `keys` that are there, as they do not go with another.
fn refuse(table: &Table, keys: &[&str], message: &str, fix: &str) -> Read<()> {
    let clash = |entry: &Entry| -> Read<()> { Err(entry.fault(message, fix)) };
    keys.iter().try_for_each(|key| table.optional(key, clash).map(drop))
}

pub(super) fn support(entry: &Entry) -> Read<Support> {
    let table = entry.table(&["where", "fix"])?;
    Ok(Support { place: selection::read(&table)?, fix: table.optional("fix", fixed_axes)? })
}

fn fixed_axes(entry: &Entry) -> Read<[bool; 3]> {
    let wrong = || entry.mismatch("the axes to hold", "write for example \"xyz\", \"xz\" or \"y\"");
    let letters = entry.text().map_err(|_| wrong())?.trim().to_ascii_lowercase();
    if letters == "all" {
        return Ok([true; 3]);
    }
    if !letters.chars().all(|letter| "xyz, ".contains(letter)) {
        return Err(wrong());
    }
    Ok(['x', 'y', 'z'].map(|axis| letters.contains(axis)))
}

fn load(entry: &Entry) -> Read<Load> {
    let table =
        entry.table(&["where", "force", "force_per_node", "pressure", "gravity", "case"])?;
    let named = table.optional("case", Entry::text)?;
    let case = named.unwrap_or(DEFAULT_CASE).into();
    if let Some(acceleration) = table.optional("gravity", Entry::numbers)? {
        let message = "this load has gravity, which acts on the whole design";
        let fix = "give gravity a [[load]] table of its own";
        refuse(&table, &["force", "force_per_node", "pressure", "where"], message, fix)?;
        let force = Force::Gravity { acceleration, every_case: named.is_none() };
        return Ok(Load { place: Default::default(), force, case });
    }
    let place = selection::read(&table)?;
    if let Some(pressure) = table.optional("pressure", Entry::number)? {
        let fix = "keep one of the two";
        refuse(&table, &["force", "force_per_node"], "this load also has a pressure", fix)?;
        return Ok(Load { place, force: Force::Pressure(pressure), case });
    }
    let force = match table.optional("force_per_node", Entry::numbers)? {
        None => Force::Total(table.required("force", "force = [0, 0, -1]", Entry::numbers)?),
        Some(force) => {
            refuse(
                &table,
                &["force"],
                "this load also has a force_per_node",
                "keep one of the two",
            )?;
            Force::PerNode(force)
        }
    };
    Ok(Load { place, force, case })
}

fn region(entry: &Entry) -> Read<Region> {
    let table = entry.table(&["where", "state", "volume_fraction"])?;
    let place = selection::read(&table)?;
    let state = |entry: &Entry| entry.keyword(&[("void", Fill::Void), ("solid", Fill::Solid)]);
    let fill = match table.optional("volume_fraction", Entry::number)? {
        None => table.required("state", "state = \"void\", or a volume_fraction", state)?,
        Some(budget) => {
            refuse(
                &table,
                &["state"],
                "this region also has a volume_fraction",
                "keep one of the two",
            )?;
            Fill::Budget(budget)
        }
    };
    Ok(Region { place, fill })
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Compliance,
    Worst,
    Frequency,
}

/// With the cases' weights.
fn objective(entry: &Entry) -> Read<(Kind, Vec<(String, f64)>)> {
    let table = entry.table(&["kind", "weights"])?;
    let kinds = [
        ("compliance", Kind::Compliance),
        ("worst-compliance", Kind::Worst),
        ("frequency", Kind::Frequency),
    ];
    let kind = table.optional("kind", |entry| entry.keyword(&kinds))?.unwrap_or_default();
    Ok((kind, table.optional("weights", Entry::named_numbers)?.unwrap_or_default()))
}

/// `usual` is the objective's own method.
fn method(entry: &Entry, usual: Method) -> Read<Method> {
    vibration::refuse_its_method(entry)?;
    let all = Method::ALL.iter().chain(&[Method::Minimax]);
    let method = entry.keyword(&all.map(|&method| (method.name(), method)).collect::<Vec<_>>())?;
    if (method == Method::Minimax) == (usual == Method::Minimax) {
        return Ok(method);
    }
    let message = "the method minimax and the objective worst-compliance only go together";
    Err(entry.fault(message, format!("use \"{}\", or change objective.kind", usual.name())))
}

fn solver(entry: &Entry, usual: Method) -> Read<SolverSettings> {
    let table = entry.table(&[
        "method",
        "max_iterations",
        "tolerance",
        "move_limit",
        "step",
        "krylov_dimension",
        "coarse_iterations",
    ])?;
    let chosen = table.optional("method", |entry| method(entry, usual))?;
    let default = SolverSettings::of(chosen.unwrap_or(usual));
    let cap = table.optional("max_iterations", Entry::count)?;
    Ok(SolverSettings {
        method: default.method,
        max_iterations: cap.unwrap_or(default.max_iterations),
        tolerance: table.number_or("tolerance", default.tolerance)?,
        move_limit: table.optional("move_limit", Entry::number)?,
        step: table.optional("step", Entry::number)?,
        krylov_dimension: table.optional("krylov_dimension", Entry::count)?,
        coarse_iterations: table.optional("coarse_iterations", Entry::count)?.unwrap_or(0),
    })
}
