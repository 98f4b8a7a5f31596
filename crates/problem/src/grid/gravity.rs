//! Self-weight as a load.

use osteon_core::error::InputError;
use osteon_core::model::{CellState, Model};
use osteon_core::words;

use super::bodies::Bodies;
use super::picks::{Picks, Tally};
use super::select::Piece;
use crate::ranges::{Checked, refuse};

/// Checks load `index`, which acts in the named case or in all, and returns its acceleration.
pub(super) fn check(
    index: usize,
    gravity: [f64; 3],
    case: Option<&str>,
    model: &Model,
    bodies: &Bodies,
    picks: &mut Picks,
) -> Checked<[f64; 3]> {
    let (grid, key) = (&model.grid, format!("load.{index}.gravity"));
    let Some(density) = model.material.density else {
        return refuse(
            &key,
            "gravity needs the material's mass per volume, but material.density is not given",
            "add it under [material], for example density = 7850",
        );
    };
    let mut tally = Tally::EMPTY;
    let cells = grid.cell_shape().points().zip(&model.states);
    for (at, _) in cells.filter(|(_, state)| **state != CellState::Void) {
        tally.add(at);
        if gravity != [0.0; 3] {
            grid.corners(at).try_for_each(|node| bodies.check_held(&key, node))?;
        }
    }
    let mass = density * grid.cell_volume() * tally.count as f64;
    let effect = format!(
        "self-weight, {} if all were solid, in {}",
        words::vector(&gravity.map(|part| part * mass)[..grid.dimension]),
        case.map_or("every case".into(), |name| format!("case {name:?}"))
    );
    picks.loads.push(tally.pick(grid, Piece::cell(grid), effect));
    Ok(gravity)
}

/// Under self-weight alone, compliance scales as the density to the power
/// `2 mass_penalty - penalty`. If that is positive, an empty design is the best one.
pub(super) fn nothing_to_carry(model: &Model) -> Option<InputError> {
    let rules = &model.design;
    let mut forces = model.cases.iter().flat_map(|case| &case.forces);
    let alone = model.has_gravity() && forces.all(|(_, force)| *force == [0.0; 3]);
    let vanishes = 2.0 * rules.mass_penalty > rules.penalty && rules.min_density == 0.0;
    (alone && vanishes && !model.states.contains(&CellState::Solid)).then(|| {
        InputError::new(
            "load.0.gravity",
            "the part carries only itself, and with these penalties the best design is an empty one",
            "add a force or a solid region for it to carry",
        )
    })
}
