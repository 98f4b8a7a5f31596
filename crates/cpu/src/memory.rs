//! How much memory a run takes.

use osteon_core::grid::Grid;
use osteon_core::model::{Model, Objective};
use osteon_core::vibration::{buckling_equivalent, equivalent_cases};

/// The program itself, its threads, and the pictures.
const FIXED_BYTES: f64 = 32e6;

/// The peak of a whole run in bytes, final solve and files included.
pub fn memory_needed(model: &Model) -> u64 {
    let Model { grid, cases, budgets, design, .. } = model;
    let cases = model.eigen_settings().map_or(cases.len(), equivalent_cases);
    let when = |condition: bool, count: usize| if condition { count } else { 0 };
    let gravity = model.has_gravity();
    let is_uneven = model.inertia_relief || model.cases.iter().any(|case| case.spin.is_some());
    let freedoms = osteon_core::rigid::freedoms(grid.dimension).len();
    let cell_arrays = when(design.sharpness > 0.0, 2)
        // Three on the device, and six in f64 on the host while the members are secured.
        + when(design.robust, 15)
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
    let solver = (6.0 + 3.0 * coarse) * vector;
    let optimising = nodes * (operators + cases * solver) + cells * (32.0 + per_cell);
    // One f64 vector on the host, and each case's displacement for the design and for the part.
    let verifying =
        nodes * (operators + solver + 24.0 + per_node + (2.0 * cases - 1.0) * 12.0) + cells * 36.0;
    (FIXED_BYTES + nodes + cells + optimising.max(verifying)) as u64
}
