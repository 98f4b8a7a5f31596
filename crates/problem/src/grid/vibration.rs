//! The masses of a grid, and the checks that it has natural frequencies.

use osteon_core::model::{CellState, Model};

use super::bodies::Bodies;
use super::masses;
use super::picks::Picks;
use super::spec::GridProblem;
use crate::ranges::{Checked, refuse};

pub(super) fn masses(
    problem: &GridProblem,
    model: &Model,
    picks: &mut Picks,
) -> Checked<Vec<(usize, f64)>> {
    Bodies::find(model, picks).check_all_held()?;
    let grid = &model.grid;
    let cells = grid.cell_shape().points().zip(&model.states);
    let material = cells.filter(|(_, state)| **state != CellState::Void);
    if !material.flat_map(|(at, _)| grid.corners(at)).any(|node| model.can_move(node)) {
        let message = "every node is held, so nothing can vibrate";
        return refuse("support", message, "hold fewer nodes");
    }
    let masses = masses::spread(problem, model, picks)?;
    if model.material.density == Some(0.0) && !masses.iter().any(|&(node, _)| model.can_move(node))
    {
        let message = "the part is massless: it weighs nothing and no [[mass]] can move";
        let fix = "give a density above 0, or put a [[mass]] where nothing holds it";
        return refuse("material.density", message, fix);
    }
    if !problem.loads.is_empty() && problem.limits.is_empty() {
        let message = "natural frequencies do not depend on loads, so these are left out";
        let fix = "remove them; what the part carries is a [[mass]]";
        picks.warn("load", message, fix);
    }
    if model.design.mass_penalty != 1.0 && problem.limits.is_empty() {
        let message = "this applies to self-weight, and has no effect on a frequency";
        picks.warn("design.mass_penalty", message, "remove it");
    }
    Ok(masses)
}
