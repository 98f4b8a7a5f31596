//! The masses of a grid, and the checks that it has natural frequencies.

use osteon_core::model::{CellState, Model};
use osteon_core::words;

use super::bodies::Bodies;
use super::contact::Contact;
use super::picks::{Pick, Picks, void_note};
use super::spec::GridProblem;
use super::spread::Spread;
use super::{loads, spread};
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
    let contact = &Contact::new(problem, grid, &model.states);
    let mut masses = Vec::new();
    for (index, (place, mass)) in problem.masses.iter().enumerate() {
        // A mass is spread like a force with one component.
        let key = format!("mass.{index}.where");
        let Spread { forces, pick, in_void, .. } =
            spread::total(&key, place, [*mass, 0.0, 0.0], contact, picks)?;
        if !forces.iter().any(|&(node, _)| model.can_move(node)) {
            let message = "this mass lies only on supports, so it has no effect";
            picks.warn(&key, message, "move it off the supports");
        }
        let effect =
            format!("total mass {}", words::number(*mass)) + &void_note(in_void, pick.piece);
        picks.masses.push(Pick { effect, ..pick });
        loads::add(&mut masses, forces);
    }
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
    Ok(masses.into_iter().map(|(node, [mass, ..])| (node, mass)).collect())
}
