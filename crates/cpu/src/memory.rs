//! How much memory a run takes.

use osteon_core::grid::Grid;
use osteon_core::limit::Quantity;
use osteon_core::manufacture::Rule;
use osteon_core::model::{Method, Model, Objective};
use osteon_core::pages::MAPPED;
use osteon_core::vibration::{self, buckling_equivalent, equivalent_cases};

/// The program itself, its threads, and the pictures.
const FIXED_BYTES: f64 = 32e6;

/// The peak of a whole run in bytes, final solve and files included.
pub fn memory_needed(model: &Model) -> u64 {
    let Model { grid, cases, budgets, design, .. } = model;
    let modes = vibration::settings(model).as_ref().map_or(0, equivalent_cases);
    let (limited, cases) = (limited_arrays(model), cases.len() + modes);
    let when = |condition: bool, count: usize| if condition { count } else { 0 };
    let gravity = model.has_gravity();
    let is_uneven = model.inertia_relief || model.cases.iter().any(|case| case.spin.is_some());
    let freedoms = osteon_core::rigid::freedoms(grid.dimension).len();
    let cell_arrays = when(design.sharpness > 0.0, 2)
        // Three on the device, and six in f64 on the host while the members are secured.
        + when(design.robust, 15)
        + limited
        + ruled_arrays(model)
        + when(!budgets.is_empty(), budgets.len() + 6)
        + when(gravity, 3 + grid.dimension * cases)
        + when(is_uneven, grid.dimension + 1)
        + when(model.inertia_relief, grid.dimension * (3 * freedoms + 3 * cases))
        + when(model.objective == Objective::WorstCompliance, 1 + cases + when(gravity, cases));
    // With gravity, the final solve lists a force for every node.
    peak(
        grid,
        cases + buckling_equivalent(model),
        4.0 * cell_arrays as f64,
        when(gravity, 32) as f64,
    )
}

/// The arrays of cells that the rules of manufacture add, with their tables and the judge's voxels.
fn ruled_arrays(model: &Model) -> usize {
    let rules = &model.design.manufacture;
    let each = rules.rules().into_iter().map(|rule| match rule {
        Rule::MinThickness => 9,
        Rule::MinGap | Rule::Cyclic => 5,
        Rule::MaxThickness | Rule::Overhang => 6,
        Rule::Cast => 12,
        Rule::Mill => 8 + 2 * rules.mill.len(),
        Rule::Drain if model.grid.dimension == 2 => 13,
        Rule::Drain | Rule::ToolDiameter => 0,
    });
    each.sum::<usize>() + if rules.is_empty() { 0 } else { 12 }
}

/// The arrays of cells that the method of moving asymptotes and the limits add.
fn limited_arrays(model: &Model) -> usize {
    let (dimension, cases) = (model.grid.dimension, model.cases.len());
    let adjoints = 2 * dimension * cases;
    let stresses = model.limits.iter().any(|limit| limit.quantity.is_stress());
    let each = model.limits.iter().map(|limit| match limit.quantity {
        Quantity::Displacement(_) => 4 + dimension + adjoints,
        _ => 1,
    });
    // Nine on the device, and those in f64 on the host while a part is cut and weighed.
    let finish = if model.limits.is_empty() { 0 } else { 9 + 24 };
    let moving = if model.solver.method == Method::Mma { 10 + model.budgets.len() } else { 0 };
    moving + finish + each.sum::<usize>() + if stresses { 5 + 4 * cases + adjoints } else { 0 }
}

/// The same for the plainest problem on a grid, which is known before its cells are.
pub fn least_memory(grid: &Grid, cases: usize) -> u64 {
    peak(grid, cases, 0.0, 0.0)
}

/// With further bytes per cell while optimising, and per node in the final solve.
fn peak(grid: &Grid, cases: usize, per_cell: f64, per_node: f64) -> u64 {
    let cells: f64 = grid.cells.iter().map(|&count| count as f64).product();
    let nodes: f64 = (0..grid.dimension).map(|axis| grid.cells[axis] as f64 + 1.0).product();
    let (components, cases) = (grid.dimension as f64, cases as f64);
    let vector = 4.0 * components;
    // All coarse levels together, as a share of the full grid.
    let halved = grid.cells.iter().filter(|&&count| count > 1).count().max(1);
    let coarse = 1.0 / f64::from((1 << halved) - 1);
    let moments = osteon_core::element::moments::used(grid.dimension).len() as f64;

    let operators = 8.0 + coarse * (4.0 * moments + 2.0 * vector);
    let solver = (4.0 + 3.0 * coarse) * vector;
    let optimising = nodes * (operators + cases * (solver + vector)) + cells * (20.0 + per_cell);
    // One f64 vector on the host, and the other cases' displacements for the design and the part.
    let verifying =
        nodes * (operators + solver + 24.0 + per_node + (cases - 1.0) * 24.0) + cells * 12.0;
    // A plate's outline and pictures, and freed fields that are too small to be given back.
    let drawn = if grid.dimension == 2 { 40.0 * cells } else { 0.0 };
    let kept = if 24.0 * nodes < MAPPED as f64 { 40.0 * cells } else { 0.0 };
    (FIXED_BYTES + nodes + cells + optimising.max(verifying + drawn) + kept) as u64
}
