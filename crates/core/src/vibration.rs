//! The blocks of a grid's modes, of vibration and of buckling.

use crate::eigen::{EigenMethod, EigenSettings};
use crate::model::Model;

/// The width of the block whose modes are reported.
pub const FINAL_COLUMNS: usize = 6;
/// The width of a block of buckling modes, of which several coincide in a good design.
pub const BUCKLING_COLUMNS: usize = 6;
/// The eigensolver keeps as many vectors for a column as this many load cases do.
const CASES_PER_COLUMN: f64 = 2.6;

/// Those of the objective or, if the frequency is only limited, the default ones.
pub fn settings(model: &Model) -> Option<EigenSettings> {
    let of_limit = || model.vibrates().then(|| EigenSettings::for_grid(EigenMethod::Criteria));
    model.eigen_settings().cloned().or_else(of_limit)
}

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

/// The width of a model's blocks of buckling modes, or 0 if it has none.
pub fn buckling_columns(model: &Model) -> usize {
    if model.buckling_cases().is_empty() { 0 } else { BUCKLING_COLUMNS }
}

/// The number of load cases that would take as much memory as the buckling analyses. Each of these
/// keeps its own modes and adjoints, and they share one eigensolver.
pub fn buckling_equivalent(model: &Model) -> usize {
    (CASES_PER_COLUMN * buckling_columns(model) as f64) as usize + 2 * model.buckling_cases().len()
}
