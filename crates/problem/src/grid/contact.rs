//! The material's surface, and where a selection meets it.
//!
//! A bolt fills its hole and overlaps no material, and cells follow a curved wall only in steps. So
//! a shape also takes what lies on the surface within half a cell of it.

use osteon_core::grid::Grid;
use osteon_core::model::CellState;

use super::select::{Piece, Selector};
use crate::ranges::Checked;
use crate::selection::Selection;

/// A face between material and void, or on the box.
#[derive(Clone, Copy)]
pub(super) struct Face {
    pub piece: Piece,
    pub at: [usize; 3],
    pub axis: usize,
    /// 1 or -1: the outward normal along `axis`.
    pub outward: f64,
    /// The material behind it.
    pub cell: [usize; 3],
}

/// The faces of the surface that a selection picks. A single value admits only those in its plane.
pub(super) fn faces(
    key: &str,
    place: &Selection,
    grid: &Grid,
    states: &[CellState],
) -> Checked<Vec<Face>> {
    let (shape, given) = (grid.cell_shape(), Piece::of(place, grid));
    let mut faces = vec![];
    for axis in 0..grid.dimension {
        let mut piece = Piece::cell(grid);
        piece.0[axis] = 0;
        if given != piece && given != Piece::cell(grid) {
            continue;
        }
        let selector = Selector::new(key, place, grid, piece)?;
        for outward in [-1.0, 1.0] {
            let beyond = (given != piece).then(|| selector.moved(grid, axis, 0.5 * outward));
            for at in selector.candidates() {
                let side =
                    |step| shape.shifted(at, std::array::from_fn(|a| step * (a == axis) as isize));
                let (behind, ahead) =
                    if outward > 0.0 { (side(-1), side(0)) } else { (side(0), side(-1)) };
                let filled = |cell: &[usize; 3]| states[shape.index(*cell)] != CellState::Void;
                let Some(cell) = behind.filter(filled) else { continue };
                // The box's sides are exact; only a mesh may miss them, by the grid's rounding.
                let may_reach = ahead.is_some() || place.mesh.is_some();
                let reached =
                    || may_reach && beyond.as_ref().is_some_and(|shapes| shapes.holds(at));
                if ahead.filter(filled).is_none() && (selector.holds(at) || reached()) {
                    faces.push(Face { piece, at, axis, outward, cell });
                }
            }
        }
    }
    Ok(faces)
}

/// The faces that a mesh lies against, if it does that more than it overlaps the material.
pub(super) fn resting_faces(
    key: &str,
    place: &Selection,
    grid: &Grid,
    states: &[CellState],
) -> Checked<Option<Vec<Face>>> {
    if place.mesh.is_none() || Piece::of(place, grid) != Piece::cell(grid) {
        return Ok(None);
    }
    let cells = Selector::new(key, place, grid, Piece::cell(grid))?;
    let shape = grid.cell_shape();
    let overlap = cells.pieces().filter(|&at| states[shape.index(at)] != CellState::Void).count();
    let faces = faces(key, place, grid, states)?;
    let resting = faces.iter().filter(|face| !cells.picks(face.cell)).count();
    Ok((resting > overlap).then_some(faces))
}

/// The nodes of the material at which a selection with a mesh meets it.
pub(super) fn nodes(selector: &Selector, grid: &Grid, states: &[CellState]) -> Vec<[usize; 3]> {
    let empty =
        |piece: Piece, at| piece.cells(grid, at).all(|cell| states[cell] == CellState::Void);
    let directions = (0..grid.dimension).flat_map(|axis| [(axis, -1), (axis, 1)]);
    let moved: Vec<_> = directions
        .map(|(axis, step)| (axis, step, selector.moved(grid, axis, 0.5 * f64::from(step))))
        .collect();
    let reached = |at: [usize; 3]| {
        moved.iter().filter(|(.., shapes)| shapes.holds(at)).any(|&(axis, step, _)| {
            let edge = Piece(std::array::from_fn(|other| usize::from(other == axis)));
            let start =
                std::array::from_fn(|other| if other == axis { step.min(0) as isize } else { 0 });
            grid.node_shape().shifted(at, start).is_none_or(|start| empty(edge, start))
        })
    };
    let on_material = selector.candidates().filter(|&at| !empty(Piece::NODE, at));
    on_material.filter(|&at| selector.holds(at) || reached(at)).collect()
}
