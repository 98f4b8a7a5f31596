//! The `[[mass]]` tables, as masses on nodes.

use osteon_core::model::Model;
use osteon_core::words;

use super::bodies::Bodies;
use super::contact::Contact;
use super::picks::{Pick, Picks, void_note};
use super::spec::GridProblem;
use super::spread::Spread;
use super::{loads, spread};
use crate::ranges::Checked;

pub(super) fn spread(
    problem: &GridProblem,
    model: &Model,
    picks: &mut Picks,
) -> Checked<Vec<(usize, f64)>> {
    if problem.masses.is_empty() {
        return Ok(vec![]);
    }
    let (grid, bodies) = (&model.grid, Bodies::find(model, picks));
    let contact = &Contact::new(problem, grid, &model.states);
    let mut masses = Vec::new();
    for (index, (place, mass)) in problem.masses.iter().enumerate() {
        // A mass is spread like a force with one component.
        let key = format!("mass.{index}.where");
        let Spread { forces, pick, in_void, .. } =
            spread::total(&key, place, [*mass, 0.0, 0.0], contact, picks)?;
        forces.iter().try_for_each(|&(node, _)| bodies.check_held(&key, node))?;
        if !forces.iter().any(|&(node, _)| model.can_move(node)) {
            let message = "this mass lies only on supports, so it has no effect";
            picks.warn(&key, message, "move it off the supports");
        }
        let effect =
            format!("total mass {}", words::number(*mass)) + &void_note(in_void, pick.piece);
        picks.masses.push(Pick { effect, ..pick });
        loads::add(&mut masses, forces);
    }
    Ok(masses.into_iter().map(|(node, [mass, ..])| (node, mass)).collect())
}
