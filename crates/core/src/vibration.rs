//! The masses of a grid whose lowest natural frequency is the objective.

use crate::eigen::EigenSettings;
use crate::formula::Formula;

/// Below this density a cell loses mass faster than stiffness, so void has no low modes of its
/// own (Du and Olhoff 2007).
const LIGHT: f64 = 0.1;
/// The width of the block whose modes are reported.
pub const FINAL_COLUMNS: usize = 6;
/// The eigensolver keeps as many vectors for a column as this many load cases do.
const CASES_PER_COLUMN: f64 = 2.6;

/// The columns of the blocks that the optimiser solves for. The last only speeds up the rest.
pub fn block_width(solver: &EigenSettings, dimension: usize) -> usize {
    solver.eigenpairs.map_or(0, |count| count + 1).max(dimension + 2)
}

/// The width of a run's widest block.
pub fn most_columns(solver: &EigenSettings) -> usize {
    solver.eigenpairs.map_or(0, |count| count + 1).max(FINAL_COLUMNS)
}

/// The number of load cases that would take as much memory.
pub fn equivalent_cases(solver: &EigenSettings) -> usize {
    (CASES_PER_COLUMN * most_columns(solver) as f64) as usize
}

/// The relative mass of a physical density.
pub fn mass<A>(density: Formula<'_, A>) -> Formula<'_, A> {
    density.clone() * lightness(density)
}

/// The derivative of [`mass`].
pub fn mass_slope<A>(density: Formula<'_, A>) -> Formula<'_, A> {
    (density.clone().less(LIGHT) * 5.0 + 1.0) * lightness(density)
}

/// The fifth power of the density over [`LIGHT`], up to 1.
fn lightness<A>(density: Formula<'_, A>) -> Formula<'_, A> {
    let ratio = (density / LIGHT).min(1.0);
    ratio.clone().power(3.0) * ratio.power(2.0)
}
