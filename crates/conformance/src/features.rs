//! Every compliance method with every feature of the design space.

use osteon_core::backend::Backend;
use osteon_core::grid::Grid;
use osteon_core::model::Tie;
use osteon_core::model::*;
use osteon_core::report::Report;

use crate::runs::optimise;
use crate::{assert_close, cases};

/// What a problem may have beyond one load and one budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    SelfWeight,
    PowerLawMass,
    LoadCases,
    Symmetry,
    Extrusion,
    Budgets,
    LinearStiffness,
    MinDensity,
    PassiveCells,
    Sharpness,
    Robust,
    /// With a mass on a node.
    Spin,
    /// A spring, and an oblique slide.
    Tethers,
    InertiaRelief,
}

use Feature::*;

pub const ALL: [Feature; 11] = [
    SelfWeight,
    PowerLawMass,
    LoadCases,
    Symmetry,
    Extrusion,
    Budgets,
    LinearStiffness,
    MinDensity,
    PassiveCells,
    Sharpness,
    Robust,
];

/// These are apart from [`ALL`], whose every subset is tried.
pub const LOADS: [Feature; 3] = [Spin, Tethers, InertiaRelief];

/// A cantilever along x with an unsymmetric load, of at least 5 cells along x. Regions are slices
/// across it, so that they go with symmetry in y and with extrusion along the last axis.
pub fn model(counts: &[usize], features: &[Feature]) -> Model {
    let has = |feature| features.contains(&feature);
    let grid = Grid::unit(counts);
    let design = DesignRules {
        penalty: if has(LinearStiffness) { 1.0 } else { 3.0 },
        mass_penalty: if has(PowerLawMass) { 3.0 } else { 1.0 },
        min_density: if has(MinDensity) { 0.1 } else { 0.0 },
        min_stiffness: if has(MinDensity) { 0.0 } else { 1e-3 },
        symmetry: [false, has(Symmetry), false],
        extrude: has(Extrusion).then_some(grid.dimension - 1),
        filter_radius: [1.5; 3],
        sharpness: if has(Sharpness) { 6.0 } else { 0.0 },
        robust: has(Robust),
        ..DesignRules::new(0.5)
    };
    let all = (1 << grid.dimension) - 1;
    let held = |[x, ..]: [usize; 3]| if x == 0 { all } else { 0 };
    let force = |node| [0.0, -f64::from(node == [counts[0], 0, 0]), 0.0];
    let mut model = cases::model(grid, design, 0, held, force);
    if has(LoadCases) {
        let forces = vec![(grid.node_count() - 1, [3.0, 0.5, 0.0])];
        model.cases.push(LoadCase { weight: 0.4, ..LoadCase::new("pull", forces) });
    }
    if has(SelfWeight) {
        model.material.density = Some(4.0 / grid.cell_count() as f64);
        model.cases.iter_mut().for_each(|case| case.gravity = [0.2, -1.0, 0.0]);
    }
    let slice = grid.cell_count() / counts[0];
    if has(PassiveCells) {
        model.states[..slice].fill(CellState::Solid);
    }
    if has(Budgets) {
        let width = counts[0] / 5;
        let budget = |region, first: usize, volume_fraction| {
            let cells = (first * slice..(first + width) * slice).map(|cell| cell as u32).collect();
            RegionBudget { region, volume_fraction, cells }
        };
        model.budgets = vec![budget(0, 2 * width, 0.6), budget(1, counts[0] - width, 0.3)];
    }
    let last = grid.node_count() - 1;
    if has(Spin) {
        model.material.density = Some(4.0 / grid.cell_count() as f64);
        let spin = osteon_core::model::Spin::new(grid.dimension, 2, [-1.0, 0.4, 0.0], 0.3);
        model.cases[0].spin = Some(spin);
        model.masses = vec![(last - 1, 0.7)];
    }
    if has(InertiaRelief) {
        (model.held, model.inertia_relief) = (vec![0; last + 1], true);
        // A second force, so that the body is pulled apart as well as accelerated.
        model.cases[0].forces.insert(0, (1, [-0.8, 0.3, 0.0]));
        model.anchor_at_loads();
    } else if has(Tethers) {
        model.springs = vec![(last - 1, [0.0, 0.02, 0.0]), (last, [0.05, 0.01, 0.0])];
        model.guided = vec![(last, [[0.8, 0.6, 0.0], [0.0; 3]])];
    }
    model
}

/// Asserts that a design keeps its ties exactly, and its budgets and bounds.
pub fn check_rules(what: &str, model: &Model, report: &Report) {
    let (shape, density) = (model.grid.cell_shape(), &report.density);
    for (tie, axis) in model.design.ties() {
        for at in shape.points() {
            let mut other = at;
            other[axis] = if tie == Tie::Mirror { shape.0[axis] - 1 - at[axis] } else { 0 };
            assert_eq!(density[shape.index(at)], density[shape.index(other)], "{what}: {tie:?}");
        }
    }
    let regions = model.budgets.iter().map(|budget| {
        let sum: f64 = budget.cells.iter().map(|&cell| f64::from(density[cell as usize])).sum();
        (sum / budget.cells.len() as f64, budget.volume_fraction)
    });
    for (used, budget) in regions.chain([(report.volume_fraction, model.design.volume_fraction)]) {
        let excess = if model.has_gravity() { used - budget } else { (used - budget).abs() };
        assert!(excess <= 1e-3, "{what}: {used} of a budget of {budget}");
    }
    let bounds = model.design.min_density as f32 - 1e-6..=1.0;
    assert!(density.iter().all(|value| bounds.contains(value)), "{what}: out of bounds");
}

/// Runs each method for `iterations` on two back ends, on tiny grids that have every feature among
/// them. Both must keep the rules and lower the objective, and agree within 1%.
pub fn check_agreement<A: Backend, B: Backend>(
    iterations: usize,
    make: impl Fn(&Model) -> A,
    other: impl Fn(&Model) -> B,
) {
    let problems: [(&[usize], &[Feature]); 8] = [
        (&[8, 4], &[MinDensity]),
        (&[10, 6], &[Sharpness, PassiveCells]),
        (&[10, 6], &[Robust, Sharpness, PassiveCells, Symmetry]),
        (&[10, 6], &[SelfWeight, Budgets, LoadCases, LinearStiffness]),
        (&[5, 4, 2], &[SelfWeight, PowerLawMass, Symmetry, PassiveCells]),
        (&[5, 4, 3], &[Extrusion, Symmetry, Budgets, LoadCases, MinDensity]),
        (&[5, 3, 2], &[Spin, Tethers, MinDensity]),
        (&[8, 4], &[InertiaRelief, LoadCases, MinDensity]),
    ];
    for (counts, features) in problems {
        for &method in METHODS {
            let what = format!("{} on {counts:?} with {features:?}", method.name());
            let mut model = model(counts, features);
            set_method(&mut model, method, iterations);
            let reports = [optimise(make(&model), &model), optimise(other(&model), &model)];
            for report in &reports {
                check_rules(&what, &model, report);
                // First-order solves cannot follow a design that sharpens in so few iterations.
                let lags = features.contains(&Sharpness)
                    && [Method::Fbto, Method::Pfbto, Method::Cpfbto].contains(&method)
                    // A robust design's first objective is that of a linear law.
                    || features.contains(&Robust);
                assert!(
                    lags || report.objective < report.history[0].objective,
                    "{what} gains nothing"
                );
            }
            assert_close(&what, &[reports[0].objective], &[reports[1].objective], 0.01);
        }
    }
}

/// Also sets the objective that the method is for.
pub fn set_method(model: &mut Model, method: Method, max_iterations: usize) {
    (model.solver.method, model.solver.max_iterations) = (method, max_iterations);
    if method == Method::Minimax {
        model.objective = Objective::WorstCompliance;
    }
}

pub const METHODS: &[Method] = &[
    Method::Multigrid,
    Method::Oc,
    Method::Pgd,
    Method::Fbto,
    Method::Pfbto,
    Method::Cpfbto,
    Method::Minimax,
];
