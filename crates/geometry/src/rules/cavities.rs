//! The closed cavities of a body, which are its surfaces that face inwards.

use std::array::from_fn;

use osteon_core::manufacture::{Kept, Rule};
use osteon_core::model::{CellState, Model};

use super::tally::Tally;
use crate::body::Body;

pub fn judge(model: &Model, body: &Body) -> Kept {
    let (labels, volumes) = body.shell_volumes();
    let (whole, grid) = (volumes.iter().sum::<f64>(), &model.grid);
    let is_cavity = |shell: u32| volumes[shell as usize] * whole < 0.0;
    // A place on each cavity's wall, and whether the design has any say in that wall.
    let mut walls = vec![None; volumes.len()];
    for (&at, &shell) in body.vertices.iter().zip(&labels).filter(|it| is_cavity(*it.1)) {
        let beside = |corner: usize| {
            grid.cell_at(from_fn(|a| at[a] + ((corner >> a & 1) as f64 - 0.5) * grid.cell_size[a]))
        };
        let is_solid = (0..8).filter_map(beside).any(|it| model.states[it] == CellState::Solid);
        walls[shell as usize].get_or_insert((at, true)).1 &= is_solid;
    }
    let mut tally = Tally::default();
    for (wall, volume) in walls.into_iter().zip(&volumes) {
        wall.into_iter().for_each(|(at, is_prescribed)| tally.add(is_prescribed, volume.abs(), at));
    }
    tally.of(Rule::Drain, whole.abs())
}
