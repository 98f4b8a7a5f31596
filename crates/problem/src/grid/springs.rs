//! Springs to the ground, and the checks of a body that has neither those nor supports.

use osteon_core::free_body::{MASSLESS, add_inertia};
use osteon_core::limit::Quantity;
use osteon_core::model::{CellState, Model};
use osteon_core::rigid::{Frame, freedoms};
use osteon_core::symmetric::Symmetric;
use osteon_core::{sets, words};

use super::contact::Contact;
use super::loads;
use super::picks::{Pick, Picks, void_note};
use super::spec::GridProblem;
use super::spread::{self, Forces, Spread};
use crate::ranges::{Checked, axes, components, refuse};

/// Beside a cell's stiffness, a spring must stay within this factor for single precision.
const RANGE: f64 = 1e15;

pub(super) fn springs(problem: &GridProblem, model: &Model, picks: &mut Picks) -> Checked<Forces> {
    let (grid, mut springs) = (&model.grid, vec![]);
    let contact = &Contact::new(problem, grid, &model.states);
    for (index, (place, stiffness)) in problem.springs.iter().enumerate() {
        let key = format!("spring.{index}.stiffness");
        let stiffness = components(&key, stiffness, axes(grid.dimension))?;
        let ratios = stiffness.map(|part| part / model.stiffness_unit());
        if stiffness == [0.0; 3] {
            return refuse(
                &key,
                "this spring has no stiffness",
                "give one above 0 along some axis",
            );
        } else if let Some(ratio) =
            ratios.iter().find(|it| **it > 0.0 && !(1.0 / RANGE..RANGE).contains(*it))
        {
            let message = format!("this is {ratio:.0e} times the stiffness of a cell");
            return refuse(
                &key,
                message,
                "check its units; write 0 for none, or a [[support]] for a rigid one",
            );
        }
        let key = format!("spring.{index}.where");
        let Spread { forces, pick, in_void, .. } =
            spread::total(&key, place, stiffness, contact, picks)?;
        if forces.iter().all(|&(node, spring)| model.allowed(node, spring) == [0.0; 3]) {
            picks.warn(
                &key,
                "this spring acts only on supports, so it has no effect",
                "move it off the supports",
            );
        }
        let effect = format!("total stiffness {}", words::vector(&stiffness[..grid.dimension]));
        picks.springs.push(Pick { effect: effect + &void_note(in_void, pick.piece), ..pick });
        loads::add(&mut springs, forces);
    }
    Ok(springs)
}

/// Refuses what inertia relief cannot balance.
pub(super) fn check_free_body(problem: &GridProblem, model: &Model) -> Checked<()> {
    const KEY: &str = "objective.inertia_relief";
    let grid = &model.grid;
    let is_filled = |cell: usize| model.states[cell] != CellState::Void;
    let buckles = problem.limits.iter().any(|limit| limit.quantity == Quantity::Buckling);
    if problem.vibrates() || buckles {
        let figure = if buckles { "buckling factor" } else { "frequency" };
        let message = format!("the {figure} of a free body is not worked out");
        return refuse(
            KEY,
            message,
            "remove it, and hold the part with a [[support]] or a soft [[spring]]",
        );
    } else if !problem.supports.is_empty() || !problem.springs.is_empty() {
        let table = if problem.supports.is_empty() { "spring" } else { "support" };
        let message =
            format!("inertia relief is for a body that nothing holds, but there is a [[{table}]]");
        return refuse(KEY, message, "keep one of the two");
    } else if !problem.masses.is_empty() && model.material.density.is_none() {
        let message =
            "inertia relief weighs a [[mass]] against the part, but material.density is not given";
        return refuse(KEY, message, "add it under [material], for example density = 7850");
    }
    let bodies = sets::bodies(grid.cell_shape(), is_filled).1;
    if bodies > 1 {
        let message = format!(
            "void parts the design space into {bodies} bodies, which cannot accelerate as one"
        );
        return refuse(KEY, message, "join them face to face, or make all but one void");
    }
    let (frame, mut inertia) = (Frame::new(grid), Symmetric::ZERO);
    for cell in (0..model.states.len()).filter(|&cell| is_filled(cell)) {
        add_inertia(&mut inertia, grid.dimension, 1.0, frame.cell(cell));
    }
    let values = inertia.eigen().map(|pair| pair.0);
    if values[freedoms(grid.dimension).len() - 1] < 1e3 * MASSLESS * values[0] {
        let message = "the cells lie in one line, so they have no inertia about it";
        return refuse(KEY, message, "use more cells across the part");
    }
    Ok(())
}
