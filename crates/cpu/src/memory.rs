//! How much memory a run takes.

use osteon_core::grid::Grid;

/// The program itself, its threads, and the pictures.
const FIXED_BYTES: f64 = 32e6;

/// The peak of a whole run in bytes, final solve and files included.
pub fn memory_needed(grid: &Grid, cases: usize) -> u64 {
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
    let optimising = nodes * (operators + cases * solver) + cells * 32.0;
    // Two f64 vectors on the host, and each case's displacement on the device and in the report.
    let verifying =
        nodes * (operators + solver + 48.0 + cases * vector + (cases - 1.0) * 12.0) + cells * 20.0;
    (FIXED_BYTES + nodes + cells + optimising.max(verifying)) as u64
}
