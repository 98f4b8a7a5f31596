//! Self-weight and centrifugal force as loads.

use std::f64::consts::TAU;

use osteon_core::error::InputError;
use osteon_core::model::{CellState, LoadCase, Model, Spin};
use osteon_core::words;

use super::bodies::Bodies;
use super::picks::{Picks, Tally};
use super::select::Piece;
use super::spec::Force;
use super::wrench;
use crate::ranges::{Checked, axes, components, refuse};

/// A case with only this gravity or spin.
fn alone(key: &str, force: &Force, dimension: usize) -> Checked<LoadCase> {
    let mut case = LoadCase::new("", vec![]);
    match *force {
        Force::Gravity { ref acceleration, .. } => {
            case.gravity = components(key, acceleration, axes(dimension))?;
        }
        Force::Spin { axis, ref center, rpm, .. } => {
            let (key, across) =
                (format!("{key}.center"), Vec::from_iter((0..3).filter(|&it| it != axis)));
            let centre = components(&key, center, &across)?;
            if dimension == 2 && centre[2] != 0.0 {
                return refuse(
                    &key,
                    "a plate can only spin about z, or about a line in its plane",
                    "write 0 for z",
                );
            }
            case.spin = (rpm != 0.0).then(|| Spin::new(dimension, axis, centre, rpm * TAU / 60.0));
        }
        _ => {}
    }
    Ok(case)
}

/// Checks a gravity or a spin, which acts in the named case or in all. Returns a case with only that.
pub(super) fn check(
    key: &str,
    force: &Force,
    case: Option<&str>,
    model: &Model,
    bodies: &Bodies,
    picks: &mut Picks,
) -> Checked<LoadCase> {
    let (grid, is_spin) = (&model.grid, matches!(force, Force::Spin { .. }));
    let own = alone(key, force, grid.dimension)?;
    let Some(density) = model.material.density else {
        let name = if is_spin { "a spin" } else { "gravity" };
        return refuse(
            key,
            format!(
                "{name} needs the material's mass per volume, but material.density is not given"
            ),
            "add it under [material], for example density = 7850",
        );
    };
    let mut tally = Tally::EMPTY;
    let cells = (0..model.states.len()).filter(|&cell| model.states[cell] != CellState::Void);
    for at in cells.clone().map(|cell| grid.cell_shape().point(cell)) {
        tally.add(at);
        if own.has_gravity() {
            grid.corners(at).try_for_each(|node| bodies.check_held(key, node))?;
        }
    }
    let total = if is_spin {
        let pull = |at| (at, own.acceleration(at).map(|part| part * model.cell_mass()));
        let total = wrench::cleaned(cells.map(|cell| pull(grid.cell_centre(cell))));
        format!("centrifugal, total {}", wrench::about_origin(total, grid.dimension))
    } else {
        let mass = density * grid.cell_volume() * tally.count as f64;
        format!(
            "self-weight, {}",
            words::vector(&own.gravity.map(|part| part * mass)[..grid.dimension])
        )
    };
    let case = case.map_or("every case".into(), |name| format!("case {name:?}"));
    picks.loads.push(tally.pick(
        grid,
        Piece::cell(grid),
        format!("{total} if all were solid, in {case}"),
    ));
    Ok(own)
}

/// Under self-weight alone, compliance scales as the density to the power
/// `2 mass_penalty - penalty`. If that is positive, an empty design is the best one.
pub(super) fn nothing_to_carry(model: &Model) -> Option<InputError> {
    let rules = &model.design;
    let mut forces = model.cases.iter().flat_map(|case| &case.forces);
    let alone = model.has_gravity()
        && model.masses.is_empty()
        && forces.all(|(_, force)| *force == [0.0; 3]);
    let vanishes = 2.0 * rules.mass_penalty > rules.penalty && rules.min_density == 0.0;
    (alone && vanishes && !model.states.contains(&CellState::Solid)).then(|| {
        InputError::new(
            if model.cases.iter().any(|it| it.spin.is_some()) { "load.0" } else { "load.0.gravity" },
            "the part carries only itself, and with these penalties the best design is an empty one",
            "add a force or a solid region for it to carry",
        )
    })
}
