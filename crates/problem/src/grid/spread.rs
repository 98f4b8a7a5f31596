//! Spreads a force, a pressure or a mass over the nodes of a selection.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::error::InputError;
use osteon_core::grid::{Grid, Shape};
use osteon_core::words;

use super::contact::{Contact, Face, Target};
use super::picks::{Pick, Picks, Tally};
use super::select::{Piece, Selector};
use crate::ranges::{Checked, refuse};
use crate::selection::Selection;

/// Nodes in rising order, each with its force.
pub(super) type Forces = Vec<(usize, [f64; 3])>;

pub(super) struct Spread {
    pub forces: Forces,
    pub total: [f64; 3],
    /// The caller fills in its effect.
    pub pick: Pick,
    /// The number of selected pieces that were left out because they touch only void.
    pub in_void: usize,
}

/// Spreads a total evenly. In all these functions, `key` is that of the `where`.
pub(super) fn total(
    key: &str,
    place: &Selection,
    total: [f64; 3],
    contact: &Contact,
    picks: &Picks,
) -> Checked<Spread> {
    let grid = contact.grid;
    let faces = match contact.target(key, place)? {
        Target::Faces(faces) => faces,
        Target::Pieces(piece) => {
            return over_pieces(key, place, piece, total, false, contact, picks);
        }
    };
    let whole: f64 = faces.iter().map(|face| area(face, grid)).sum();
    Ok(over_faces(&faces, grid, |face| total.map(|part| part * area(face, grid) / whole)))
}

pub(super) fn per_node(
    key: &str,
    place: &Selection,
    force: [f64; 3],
    contact: &Contact,
    picks: &Picks,
) -> Checked<Spread> {
    over_pieces(key, place, Piece::NODE, force, true, contact, picks)
}

/// A positive pressure pushes into the material.
pub(super) fn pressure(
    key: &str,
    place: &Selection,
    value: f64,
    contact: &Contact,
    picks: &Picks,
) -> Checked<Spread> {
    let grid = contact.grid;
    if Piece::of(place, grid).0.iter().sum::<usize>() + 1 < grid.dimension {
        let message = "a pressure needs an area, but this selection is a line or a point";
        return refuse(key, message, "give at most one axis a single value");
    }
    let faces = contact.faces(key, place)?;
    if faces.is_empty() {
        let message = "this selection picks nothing: no face of the material's surface is in it";
        let fix =
            format!("move it to a side of the material; the grid spans {}", words::extent(grid));
        return Err(picks.blame_wall(key).unwrap_or(InputError::new(key, message, fix)));
    }
    Ok(over_faces(&faces, grid, |face| {
        let push = -face.outward * value * area(face, grid);
        from_fn(|axis| if axis == face.axis { push } else { 0.0 })
    }))
}

fn area(face: &Face, grid: &Grid) -> f64 {
    grid.cell_volume() / grid.cell_size[face.axis]
}

fn over_faces(faces: &[Face], grid: &Grid, force_on: impl Fn(&Face) -> [f64; 3]) -> Spread {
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
    let nodes = tally.pick(grid, Piece::NODE, String::new());
    let pick = Pick { count: faces.len(), piece: faces[0].piece.name(grid), ..nodes };
    Spread { forces: forces.into_iter().collect(), total, pick, in_void: 0 }
}

/// `force` is the total over the selected pieces or, with `is_per_node`, the force on each node.
fn over_pieces(
    key: &str,
    place: &Selection,
    piece: Piece,
    force: [f64; 3],
    is_per_node: bool,
    contact: &Contact,
    picks: &Picks,
) -> Checked<Spread> {
    let grid = contact.grid;
    let selector = Selector::new(key, place, grid, piece)?;
    let met = (piece == Piece::NODE).then(|| contact.nodes(key, place, &selector)).transpose()?;
    let met = met.filter(|nodes| !nodes.is_empty());
    if met.is_none() && selector.pieces().next().is_none() {
        return Err(selector.nothing(key, grid));
    }

    // Count the loaded pieces at each node of the selection's bounding box.
    let start = selector.bounds.clone().map(|range| range.start);
    let window = Shape(from_fn(|axis| selector.bounds[axis].len() + piece.0[axis]));
    let corners: Vec<usize> = piece.corners().map(|corner| window.index(corner)).collect();
    let mut shares = vec![0u8; window.count()];
    let (mut tally, mut in_void) = (Tally::EMPTY, 0);
    let visit = |at: [usize; 3]| {
        if !contact.touches_material(piece, at) {
            in_void += 1;
            return;
        }
        tally.add(at);
        let lowest = window.index(from_fn(|axis| at[axis] - start[axis]));
        corners.iter().for_each(|corner| shares[lowest + corner] += 1);
    };
    match met {
        Some(nodes) => nodes.into_iter().for_each(visit),
        None => selector.pieces().for_each(visit),
    }
    if tally.count == 0 {
        let table = key.split('.').next().unwrap_or_default();
        let message = format!("this {table} lies wholly in void, cut off from every support");
        let fault = InputError::new(key, message, "move it, or shrink the void region around it");
        return Err(picks.blame_wall(key).unwrap_or(fault));
    }

    let (share, total) = match is_per_node {
        true => (1.0, force.map(|part| part * tally.count as f64)),
        false => (1.0 / (tally.count * corners.len()) as f64, force),
    };
    let loaded = window.points().zip(shares).filter(|&(_, count)| count > 0);
    let forces = loaded.map(|(at, count)| {
        let node = grid.node_shape().index(from_fn(|axis| at[axis] + start[axis]));
        (node, force.map(|part| part * share * f64::from(count)))
    });
    Ok(Spread {
        forces: forces.collect(),
        total,
        pick: tally.pick(grid, piece, String::new()),
        in_void,
    })
}
