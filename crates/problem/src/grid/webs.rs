//! The warning about a wall that ranges leave between voids, and that holds no cell's centre.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::CellState;
use osteon_core::words::AXES;
use osteon_geometry::mesh::{Loss, LostFeature, Point};

use super::lost;
use super::mask::Probes;
use super::picks::Picks;
use super::select::{Selector, in_cells, points};
use super::spec::GridProblem;
use crate::selection::{Condition, Selection};

/// In cells. Anything thinner is taken for the rounding of ranges that were meant to touch.
const THINNEST: f64 = 0.02;

/// A void region and its cells.
pub(super) struct Void<'a> {
    pub index: usize,
    pub place: &'a Selection,
    pub cells: Selector,
}

/// A flat end of a void along some axis. The outside of the box has no region.
#[derive(Clone, Copy)]
struct End<'a> {
    at: f64,
    void: Option<&'a Void<'a>>,
}

struct Search<'a> {
    problem: &'a GridProblem,
    grid: &'a Grid,
    states: &'a [CellState],
    voids: &'a [Void<'a>],
}

/// Warns of the thinnest such wall.
pub(super) fn warn(
    problem: &GridProblem,
    grid: &Grid,
    states: &[CellState],
    voids: &[Void],
    picks: &mut Picks,
) {
    let search = Search { problem, grid, states, voids };
    let mut gaps = vec![];
    for axis in 0..grid.dimension {
        for (plane, [below, above]) in search.ends(axis) {
            for (&low, &high) in below.iter().flat_map(|low| above.iter().map(move |it| (low, it)))
            {
                if high.at - low.at >= THINNEST * grid.cell_size[axis] {
                    gaps.push((high.at - low.at, axis, plane, [low, high]));
                }
            }
        }
    }
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let found = gaps.into_iter().find_map(|(thickness, axis, plane, ends)| {
        let index = ends.iter().filter_map(|end| end.void).map(|void| void.index).max()?;
        Some((thickness, axis, index, search.wall(axis, plane, ends)?))
    });
    let Some((thickness, axis, index, place)) = found else { return };
    // A range includes both its ends, so cells of just the wall's thickness may still lose it.
    let (size, name) = (lost::rounded_down(thickness), AXES[axis]);
    let fix = match problem.grid.mesh {
        Some(_) => format!("use a grid.element_size under {size}"),
        None => format!("raise grid.elements until a cell's side along {name} is under {size}"),
    };
    let wall = LostFeature { loss: Loss::Wall, place, thickness, cell_size: thickness };
    let message = lost::message(&wall, Loss::Wall, grid);
    let warning = InputError::new(format!("region.{index}.where.{name}"), message, fix);
    picks.lost_wall.get_or_insert_with(|| warning.clone());
    picks.warnings.push(warning);
}

impl<'a> Search<'a> {
    /// Per grid plane, the ends of the voids whose cells stop there, from below and from above.
    fn ends(&self, axis: usize) -> BTreeMap<usize, [Vec<End<'a>>; 2]> {
        let (grid, mut ends) = (self.grid, BTreeMap::<usize, [Vec<End>; 2]>::new());
        let mut add = |plane, side: usize, at, void| {
            ends.entry(plane).or_default()[side].push(End { at, void });
        };
        let corners = [grid.origin, grid.position(grid.cells.map(|count| count as f64))];
        let [low, high] = self.problem.grid.mesh.as_ref().map_or(corners, |it| [it.low, it.high]);
        add(0, 0, low[axis], None);
        add(grid.cells[axis], 1, high[axis], None);
        for void in self.voids {
            let Selection { axes, sphere, cylinder, mesh } = void.place;
            // Any other shape may end before its range does.
            let is_flat = sphere.is_none()
                && mesh.is_none()
                && cylinder.as_ref().is_none_or(|it| it.axis == axis);
            if let Some(Condition::Range(low, high)) = axes[axis].filter(|_| is_flat) {
                add(void.cells.bounds[axis].end, 0, high, Some(void));
                add(void.cells.bounds[axis].start, 1, low, Some(void));
            }
        }
        ends
    }

    /// A point between two ends where there should be material, and the cells have none.
    fn wall(&self, axis: usize, plane: usize, ends: [End; 2]) -> Option<Point> {
        let (grid, [low, high]) = (self.grid, ends);
        let mut bounds = grid.cells.map(|count| 0..count);
        for void in ends.iter().filter_map(|end| end.void) {
            let own = &void.cells.bounds;
            bounds = from_fn(|a| bounds[a].start.max(own[a].start)..bounds[a].end.min(own[a].end));
        }
        bounds[axis] = plane..plane + 1;
        if bounds.iter().any(|range| range.is_empty()) {
            return None;
        }
        let mut offset = [0.5; 3];
        offset[axis] = in_cells(grid, axis, 0.5 * (low.at + high.at)) - plane as f64;
        let space = self.problem.grid.mesh.as_ref();
        let space = space.map(|mesh| Probes::new(mesh, grid, &bounds, offset).inside());
        let enters_gap = |void: &&Void| match void.place.axes[axis] {
            Some(Condition::Range(from, to)) => from < high.at && to > low.at,
            _ => true,
        };
        let others: Vec<_> = self.voids.iter().filter(enters_gap).collect();
        let shape = grid.cell_shape();
        let is_lost = |&at: &[usize; 3]| {
            let is_empty_beside = |(end, step): (End, isize)| {
                let cell = shape.shifted(at, from_fn(|a| step * isize::from(a == axis)));
                cell.is_none_or(|cell| {
                    self.states[shape.index(cell)] == CellState::Void
                        && end.void.is_none_or(|void| void.cells.picks(cell))
                        && !others.iter().any(|void| void.cells.picks(cell))
                })
            };
            space.as_ref().is_none_or(|space| space.contains(at))
                && [(low, -1), (high, 0)].into_iter().all(is_empty_beside)
        };
        let lost: Vec<_> = points(bounds.clone()).filter(is_lost).collect();
        let middle = lost.get(lost.len() / 2)?;
        Some(grid.position(from_fn(|a| middle[a] as f64 + offset[a])))
    }
}
