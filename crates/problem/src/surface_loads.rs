//! Loads on faces of the material's surface: a pressure, or a force from a mesh that rests on it.

use std::collections::BTreeMap;

use super::contact::{self, Face};
use super::loads::Forces;
use super::picks::Tally;
use super::select::Piece;
use super::{Checked, Load, Picks, ranges, words};
use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::Model;

/// A positive pressure pushes into the material.
pub(super) fn pressure(
    index: usize,
    load: &Load,
    pressure: f64,
    model: &Model,
    picks: &mut Picks,
) -> Checked<Forces> {
    let (grid, key) = (&model.grid, format!("load.{index}.where"));
    let pressure = ranges::finite(&format!("load.{index}.pressure"), pressure)?;
    if Piece::of(&load.place, grid).0.iter().sum::<usize>() + 1 < grid.dimension {
        let message = "a pressure needs an area, but this selection is a line or a point";
        return Err(InputError::new(key, message, "give at most one axis a single value"));
    }
    let faces = contact::faces(&key, &load.place, grid, &model.states)?;
    if faces.is_empty() {
        let message = "this selection picks nothing: no face of the material's surface is in it";
        let fix =
            format!("move it to a side of the material; the grid spans {}", words::extent(grid));
        return Err(InputError::new(key, message, fix));
    }
    Ok(apply(&faces, load, grid, picks, |face| {
        let mut force = [0.0; 3];
        force[face.axis] = -face.outward * pressure * area(face, grid);
        force
    }))
}

/// Spreads a total over faces, by their area.
pub(super) fn spread(
    faces: &[Face],
    load: &Load,
    total: [f64; 3],
    grid: &Grid,
    picks: &mut Picks,
) -> Forces {
    let whole: f64 = faces.iter().map(|face| area(face, grid)).sum();
    apply(faces, load, grid, picks, |face| total.map(|part| part * area(face, grid) / whole))
}

pub(super) fn area(face: &Face, grid: &Grid) -> f64 {
    grid.cell_volume() / grid.cell_size[face.axis]
}

fn apply(
    faces: &[Face],
    load: &Load,
    grid: &Grid,
    picks: &mut Picks,
    force_on: impl Fn(&Face) -> [f64; 3],
) -> Forces {
    let (nodes, corners) = (grid.node_shape(), f64::from(1 << (grid.dimension - 1)));
    let mut forces = BTreeMap::<usize, [f64; 3]>::new();
    let (mut tally, mut total, mut gross) = (Tally::EMPTY, [0.0; 3], 0.0);
    for face in faces {
        let force = force_on(face);
        for corner in face.piece.corners() {
            let at = std::array::from_fn(|axis| face.at[axis] + corner[axis]);
            let sum = forces.entry(nodes.index(at)).or_default();
            (0..3).for_each(|axis| sum[axis] += force[axis] / corners);
            tally.add(at);
        }
        (0..3).for_each(|axis| total[axis] += force[axis]);
        gross += force.iter().map(|part| part.abs()).sum::<f64>();
    }
    // What cancels, as around a bore, should read as zero.
    let total = total.map(|part: f64| if part.abs() < 1e-10 * gross { 0.0 } else { part });
    let total = words::vector(&total[..grid.dimension]);
    let effect = format!("total force {total} in case {:?}", load.case);
    let mut pick = tally.pick(grid, Piece::NODE, effect);
    (pick.count, pick.piece) = (faces.len(), faces[0].piece.name(grid));
    picks.loads.push(pick);
    forces.into_iter().collect()
}
