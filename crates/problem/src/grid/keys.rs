//! The keys of a grid problem.

use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::limit::Quantity;
use osteon_core::manufacture::Manufacture;
use osteon_core::model::{DesignRules, FilterKind, Method, Objective, SolverSettings};

use super::load_keys::{KEEP_ONE, load};
use super::spec::{Fill, GridProblem, GridSpec, Load, Region};
use super::{cell_size, limit_keys, manufacture_keys};
use crate::file::{Document, ProblemError, Value};
use crate::keys::*;
use crate::mesh_keys::{self, MeshFile};
use crate::ranges::{Checked, refuse};
use crate::selection::place;
use crate::{material, solver, structure};

/// The default of format 2, and of a robust design.
const SHARPNESS: f64 = 32.0;
/// The least default cap of format 2.
const CAP: usize = 600;
/// Under limits or rules the surface is read off the density, which a sharper step would round away.
const LIMITED_SHARPNESS: f64 = 16.0;
/// Grey could stand in for a support, or for a member that is too thin.
const RULED_PENALTY: f64 = 5.0;
const LIMITED_CAP: usize = 800;

/// What the other keys and their defaults depend on.
#[derive(Clone)]
pub struct Question {
    pub objective: Objective,
    /// The version of the defaults.
    pub version: usize,
    pub has_limits: bool,
    pub names_mma: bool,
    pub manufacture: Manufacture,
}

impl Question {
    /// A fault in any of these keys is reported in its turn.
    fn of(root: &Entry) -> Checked<Self> {
        let objective =
            objective().read(root, "objective").map_or(Objective::Compliance, |it| it.0);
        let has_limits = objective == Objective::Mass
            || root
                .value
                .get("limit")
                .is_some_and(|it| !matches!(it, Value::List(all) if all.is_empty()));
        let method = root.value.get("solver").and_then(|solver| solver.get("method"));
        let names_mma =
            matches!(method, Some(Value::Text(name)) if name.eq_ignore_ascii_case("mma"));
        let manufacture =
            manufacture_keys::manufacture().read(root, "manufacture").unwrap_or_default();
        let is_new = has_limits || root.value.get("manufacture").is_some();
        let version = format().read(root, "format")?.max(if is_new { 2 } else { 1 });
        Ok(Self { objective, version, has_limits, names_mma, manufacture })
    }
}

impl Document {
    /// Checks each key. [`GridProblem::resolve`] checks that they fit together.
    pub fn grid_problem(&self) -> Result<GridProblem, ProblemError> {
        read_document(self, |root| {
            let problem = file(Question::of(root)?).read(root)?;
            let mut problem = GridProblem { rules: self.rules, ..problem };
            if let (Some(mesh), None) = (&problem.grid.mesh, problem.grid.element_size) {
                problem.grid.element_size = Some(cell_size::choose(&problem, mesh));
                problem.grid.is_size_chosen = true;
            }
            Ok(problem)
        })
    }
}

pub fn file(question: Question) -> Type<GridProblem> {
    let (mesh, Question { version, has_limits, .. }) = (&MeshFile::allowed(), &question);
    let (version, design) = (*version, design(&question));
    let design = match has_limits {
        true => design.or_empty(),
        false => design.required("[design] with volume_fraction = 0.3"),
    };
    table! {
        /// A design space of box-shaped cells
        grid = grid(mesh.clone(), version).required("[grid] with elements = [64, 32, 32]"),
        material = material::keys(),
        /// The budget, the material law and the filter
        design = design,
        support = structure::supports(mesh),
        spring = structure::springs(mesh),
        /// Forces, moments, pressures, gravity and spin
        load = load(mesh).repeated(),
        mass = structure::masses(mesh),
        /// Cells that are void, solid or on a budget of their own
        region = region(mesh).repeated(),
        /// What is optimised
        objective = objective(),
        /// What the part must hold
        limit = limit_keys::limits(mesh),
        /// The rules by which the part can be made
        manufacture = manufacture_keys::manufacture(),
        /// The method, and when it stops
        solver = solver(question).or_empty(),
        format = format(),
        units = units(),
    }
    .then(move |keys, file| {
        let limits = |quantity| keys.limit.iter().any(|limit| limit.quantity == quantity);
        check_budget(file, &keys.solver.0, limits(Quantity::Mass))?;
        let weighs = keys.objective.2 || keys.load.iter().any(Load::accelerates);
        if !weighs
            && !matches!(keys.solver.0, Objective::Frequency(_))
            && !limits(Quantity::Frequency)
        {
            let message =
                "a mass matters only to the frequency, or under gravity, spin or inertia relief";
            let fix =
                "add a [[load]] with gravity, or write kind = \"frequency\" under [objective]";
            file.forbid(&["mass"], message, fix)?;
        }
        Ok(GridProblem {
            format: version,
            grid: keys.grid,
            units: keys.units,
            material: keys.material.0,
            material_name: keys.material.1,
            has_modulus: keys.material.2,
            design: DesignRules { manufacture: keys.manufacture, ..keys.design },
            has_filter: ["filter_radius", "feature_size"]
                .iter()
                .any(|key| file.value.get("design").and_then(|it| it.get(key)).is_some()),
            supports: keys.support,
            springs: keys.spring,
            inertia_relief: keys.objective.2,
            loads: keys.load,
            masses: keys.mass,
            regions: keys.region,
            weights: keys.objective.1,
            objective: keys.solver.0,
            limits: keys.limit,
            solver: keys.solver.1,
            rules: Default::default(),
        })
    })
}

/// The least mass has no budget, and every other objective needs one.
fn check_budget(file: &Entry, objective: &Objective, limits_mass: bool) -> Checked<()> {
    let has = |table, key| file.value.get(table).and_then(|it| it.get(key)).is_some();
    let key = "design.volume_fraction";
    match (objective, has("design", "volume_fraction")) {
        (Objective::Mass, true) => {
            let fix = "remove it, or change objective.kind; a [[limit]] can bound the mass";
            refuse(key, "the objective mass finds the volume itself", fix)
        }
        (Objective::Mass, _) if has("objective", "weights") => {
            refuse("objective.weights", "a mass does not depend on loads", "remove them")
        }
        (Objective::Mass, _) | (_, true) => Ok(()),
        _ if limits_mass => Ok(()),
        _ => {
            let fix = "add volume_fraction = 0.3 under [design] or a [[limit]] on the mass, \
                       or write kind = \"mass\" under [objective]";
            refuse(key, "this is missing", fix)
        }
    }
}

fn grid(files: MeshFile, version: usize) -> Type<GridSpec> {
    table! {
        /// Cells along each axis; two counts give a plate
        elements = count().list().or(Vec::new()),
        /// The box's lengths; by default one unit per cell
        size = positive().of(LENGTH).list().optional(),
        /// The box's lowest corner
        origin = finite().of(LENGTH).list().optional(),
        /// Of a plate
        thickness = positive().of(LENGTH).optional(),
        /// An STL, OBJ, 3MF or STEP file of the design space, in place of elements
        mesh = mesh_keys::file(),
        body = mesh_keys::bodies(),
        /// The side of a cell, with a mesh; format 2 can choose it
        element_size = positive().of(LENGTH).optional(),
    }
    .then(move |grid, table| {
        if grid.mesh.is_some() {
            let keys = ["elements", "size", "origin", "thickness"];
            let fix = "remove it; element_size sets the resolution";
            table.forbid(&keys, "the grid comes from grid.mesh", fix)?;
            if version == 1 && grid.element_size.is_none() {
                let example = "element_size = 0.5; or write format = 2, which chooses one";
                return Err(table.missing("element_size", example));
            }
        } else {
            table.forbid(
                &["element_size"],
                "this goes with grid.mesh",
                "add a mesh, or use size",
            )?;
            let missing = || table.missing("elements", "elements = [64, 32, 32]");
            table.value.get("elements").ok_or_else(missing)?;
        }
        Ok(GridSpec {
            elements: grid.elements,
            size: grid.size,
            origin: grid.origin,
            thickness: grid.thickness,
            mesh: files.load(grid.mesh, grid.body, table)?,
            element_size: grid.element_size,
            is_size_chosen: false,
        })
    })
}

fn budget() -> Type<f64> {
    number().within(1e-6, 1.0)
}

/// The first sharpness of a robust design.
const LEAST_RULED_SHARPNESS: f64 = 4.0;

fn design(question: &Question) -> Type<DesignRules> {
    let Question { version, has_limits, .. } = *question;
    let (rules, has_rules) = (&question.manufacture, !question.manufacture.is_empty());
    let tempts_grey = rules.overhang.is_some() || rules.min_thickness.is_some();
    let volume_fraction =
        if has_limits { budget().or(1.0) } else { budget().required("volume_fraction = 0.3") };
    let default = DesignRules::new(1.0);
    let filters = [("gaussian", FilterKind::Gaussian), ("cone", FilterKind::Cone)];
    let axes = axis().one_or_list().map(|axes| [0, 1, 2].map(|axis| axes.contains(&axis)));
    table! {
        /// The mean density of the cells that are not void
        volume_fraction = volume_fraction,
        /// The power of the density in a cell's stiffness
        penalty = number().within(1.0, 20.0).or(if tempts_grey { RULED_PENALTY } else { default.penalty }),
        /// An empty cell's share of the full stiffness
        min_stiffness = number().within(0.0, 0.999).or(default.min_stiffness),
        /// The lowest density of a cell that is designed
        min_density = number().within(0.0, 0.999).or(default.min_density),
        /// The shape of the smoothing
        filter = keyword(filters).or(default.filter),
        // The ranges of the filter's radius and of the feature size depend on the grid.
        /// In cells
        filter_radius = number().map(|radius| [radius; 3]).or(default.filter_radius),
        /// The power of the density in a cell's weight
        mass_penalty = number().within(1.0, 20.0).or(default.mass_penalty),
        /// The axes along which the design is mirrored
        symmetry = axes.or(default.symmetry),
        /// The axis along which the cross-section is constant
        extrude = axis().optional(),
        /// A length, in place of filter_radius
        feature_size = number().of(LENGTH).optional(),
        /// Above 0, densities are driven towards 0 and 1
        sharpness = number().within(0.0, 1024.0).optional(),
        /// Keeps material under loads, secures thin members and joins pieces
        robust = boolean().or(version >= 2),
    }
    .then(move |keys, table| {
        if keys.feature_size.is_some() {
            table.forbid(&["filter_radius"], "feature_size sets this too", KEEP_ONE)?;
        }
        let mut sharpness = if keys.robust || version >= 2 { SHARPNESS } else { default.sharpness };
        if has_limits || has_rules {
            sharpness = LIMITED_SHARPNESS;
            let what = if has_limits { "limits" } else { "rules of manufacture" };
            let fix = format!("remove it, or the {what}");
            if keys.min_density > 0.0 {
                table.forbid(
                    &["min_density"],
                    &format!("{what} hold on a part, which has no grey"),
                    &fix,
                )?;
            } else if !keys.robust {
                table.forbid(
                    &["robust"],
                    &format!("{what} need material under the loads"),
                    &fix,
                )?;
            } else if has_rules && keys.sharpness.is_some_and(|it| it < LEAST_RULED_SHARPNESS) {
                let fix = format!("remove it, or raise it to {LEAST_RULED_SHARPNESS}");
                table.forbid(&["sharpness"], "rules of manufacture need a sharp surface", &fix)?;
            }
        }
        Ok(DesignRules {
            volume_fraction: keys.volume_fraction,
            penalty: keys.penalty,
            min_stiffness: keys.min_stiffness,
            min_density: keys.min_density,
            filter: keys.filter,
            filter_radius: keys.filter_radius,
            feature_size: keys.feature_size,
            sharpness: keys.sharpness.unwrap_or(sharpness),
            mass_penalty: keys.mass_penalty,
            symmetry: keys.symmetry,
            extrude: keys.extrude,
            robust: keys.robust,
            ..default.clone()
        })
    })
}

fn region(mesh: &MeshFile) -> Type<Region> {
    table! {
        r#where = place(mesh),
        /// What the cells are fixed to
        state = keyword([("void", Fill::Void), ("solid", Fill::Solid)]).optional(),
        /// The region's own budget, in place of a state
        volume_fraction = budget().map(Fill::Budget).optional(),
    }
    .then(|keys, table| {
        if keys.volume_fraction.is_some() {
            table.forbid(&["state"], "this region also has a volume_fraction", KEEP_ONE)?;
        }
        let missing = || table.missing("state", "state = \"void\", or a volume_fraction");
        Ok(Region {
            place: keys.r#where,
            fill: keys.volume_fraction.or(keys.state).ok_or_else(missing)?,
        })
    })
}

pub fn objectives() -> [(&'static str, Objective); 4] {
    [
        ("compliance", Objective::Compliance),
        ("worst-compliance", Objective::WorstCompliance),
        ("frequency", Objective::Frequency(EigenSettings::for_grid(EigenMethod::SApg))),
        ("mass", Objective::Mass),
    ]
}

/// The kind, the cases' weights, and whether there is inertia relief.
type Aim = (Objective, Vec<(String, f64)>, bool);

fn objective() -> Key<Aim> {
    let keys = table! {
        /// The quantity
        kind = keyword(objectives()).or(Objective::Compliance),
        /// A factor for each load case, by its name
        weights = not_negative().by_name().or(Vec::new()),
        /// Balances the loads of a body that has no supports by its inertia
        inertia_relief = boolean().or(false),
    };
    keys.map(|keys| (keys.kind, keys.weights, keys.inertia_relief)).or_empty()
}

/// Also returns the objective, because the frequency holds the settings of its own methods.
fn solver(question: Question) -> Type<(Objective, SolverSettings)> {
    let Question { objective, version, has_limits, names_mma, manufacture } = question;
    let has_rules = !manufacture.is_empty();
    let usual = match objective {
        Objective::Mass => Method::Mma,
        _ if has_limits || names_mma || manufacture.max_thickness.is_some() => Method::Mma,
        Objective::Compliance => Method::Multigrid,
        Objective::WorstCompliance => Method::Minimax,
        Objective::Frequency(default) => return frequency_solver(default.method, version),
    };
    table! {
        /// The optimiser; each objective has its own
        method = method(usual).or(usual),
        max_iterations = solver::max_iterations(),
        tolerance = solver::tolerance(),
        /// The largest change of a variable in an iteration
        move_limit = number().within(1e-6, 1.0).optional(),
        /// The first step length
        step = number().within(1e-9, 1e6).optional(),
        /// Products with the stiffness in a step of cpfbto
        krylov_dimension = count().within(1, 10_000).optional(),
        /// Those on a grid of half the counts, for the first design
        coarse_iterations = count().within(0, 1000).or(0),
    }
    .then(move |keys, table| {
        if keys.method == Method::Mma {
            let idle = ["step", "krylov_dimension", "coarse_iterations"];
            table.forbid(
                &idle,
                "the method mma, which limits need, has no such key",
                "remove it",
            )?;
        }
        if has_rules && keys.coarse_iterations > 0 {
            table.forbid(
                &["coarse_iterations"],
                "a coarse grid cannot keep the rules of manufacture",
                "remove it",
            )?;
        }
        let default = SolverSettings::of(keys.method);
        let cap = if has_limits { LIMITED_CAP } else { cap(default.max_iterations, version) };
        let settings = SolverSettings {
            max_iterations: keys.max_iterations.unwrap_or(cap),
            tolerance: keys.tolerance.unwrap_or(default.tolerance),
            move_limit: keys.move_limit,
            step: keys.step,
            krylov_dimension: keys.krylov_dimension,
            coarse_iterations: keys.coarse_iterations,
            ..default
        };
        Ok((objective.clone(), settings))
    })
}

fn cap(of_format_1: usize, version: usize) -> usize {
    if version >= 2 { of_format_1.max(CAP) } else { of_format_1 }
}

/// `usual` is the objective's default method.
fn method(usual: Method) -> Type<Method> {
    let methods =
        Method::ALL.iter().chain(&[Method::Minimax, Method::Mma]).map(|&it| (it.name(), it));
    let method = keyword(methods).unless(move |entry| {
        if usual == Method::Mma {
            let is_mma = keyword([("mma", ())]).read(entry).is_ok();
            let fix = "remove this key, or write method = \"mma\"";
            return (!is_mma).then(|| entry.fault("only the method mma holds limits and a max_thickness", fix));
        }
        let name = solver::eigen_method().read(entry).ok()?.name();
        let fix = "write kind = \"frequency\" under [objective], or use another method, such as multigrid";
        Some(entry.fault(format!("`{name}` is a method of the frequency objective"), fix))
    });
    method.then(move |method, entry| {
        if (method == Method::Minimax) == (usual == Method::Minimax) {
            return Ok(method);
        }
        let message = "the method minimax and the objective worst-compliance only go together";
        Err(entry.fault(message, format!("use \"{}\", or change objective.kind", usual.name())))
    })
}

fn frequency_solver(usual: EigenMethod, version: usize) -> Type<(Objective, SolverSettings)> {
    let methods = EigenMethod::ALL.iter().chain(&[EigenMethod::Criteria]);
    let method = keyword(methods.map(|&it| (it.name(), it))).then(|method, entry| {
        let message = "bisection needs matrices that are linear in the design, as a truss has; \
                       on a grid the stiffness is penalised";
        let fix = "use criteria, s-apg, s-pg, adaptive-smoothing or subgradient";
        if method == EigenMethod::Bisection { Err(entry.fault(message, fix)) } else { Ok(method) }
    });
    let defaults = move |method| {
        let settings = EigenSettings::for_grid(method);
        EigenSettings { max_iterations: cap(settings.max_iterations, version), ..settings }
    };
    solver::eigen_settings(method.or(usual), defaults, 15).then(move |(_, mut eigen), table| {
        // A step or a smoothing asks for the method that has them.
        let is_scheduled = eigen.step.is_some() || eigen.smoothing.is_some();
        if version >= 2 && table.value.get("method").is_none() && !is_scheduled {
            eigen.method = EigenMethod::Criteria;
        }
        if eigen.method == EigenMethod::Criteria {
            table.forbid(
                &["step", "smoothing"],
                "the method criteria chooses this itself",
                "remove it, or use s-apg",
            )?;
        }
        let settings =
            SolverSettings { max_iterations: eigen.max_iterations, ..Default::default() };
        Ok((Objective::Frequency(eigen), settings))
    })
}
