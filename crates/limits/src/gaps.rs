//! The gaps in a part that are too narrow for its grid, and are filled.

use osteon_core::design::surface::SLIVER;
use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};
use osteon_core::part_figures::COUNTS;

/// The level that a gap is filled to.
pub const FILLED: f64 = 0.6;
/// Under this level a gap is wide enough.
const OPEN: f64 = 0.35;
/// Two sides that are joined within so many cells are those of a wedge, which is harmless.
const WEDGE: usize = 4;

/// The cells of cracks and pinholes: near the surface's level, but far from any that is open.
/// The grid would not show their stress.
pub fn cracks(model: &Model, [level, floors]: [&[f64]; 2]) -> Vec<usize> {
    let (shape, dimension) = (model.grid.cell_shape(), model.grid.dimension);
    let is_open = |cell: usize| level[cell] < OPEN || model.states[cell] == CellState::Void;
    let is_crack = |&cell: &usize| {
        let (at, reach) = (shape.point(cell), if level[cell] > 0.5 { 2 } else { 1 });
        let is_inner =
            (0..dimension).all(|a| at[a] > 0 && at[a] + 1 < shape.0[a] || shape.0[a] < 3);
        is_inner && !around(shape, cell, 1).chain(around(shape, cell, reach)).any(is_open)
    };
    let near = |&cell: &usize| level[cell] < FILLED && floors[cell] < 1.0 && !is_open(cell);
    (0..level.len()).filter(near).filter(is_crack).collect()
}

/// The cells of gaps across which the shares touch. The grid would carry load there.
pub fn bridged(model: &Model, [level, floors]: [&[f64]; 2], shares: &[f32]) -> Vec<usize> {
    let shape = model.grid.cell_shape();
    let is_inside =
        |&cell: &usize| shares[cell] >= COUNTS && (floors[cell] == 1.0 || level[cell] > 0.5);
    let is_sliver = |&cell: &usize| {
        model.states[cell] == CellState::Free
            && f64::from(shares[cell]) > SLIVER
            && !is_inside(&cell)
    };
    let is_bridged = |&cell: &usize| {
        let beside =
            |steps: [isize; 3]| shape.shifted(shape.point(cell), steps).map(|at| shape.index(at));
        (0..model.grid.dimension).flat_map(|axis| [(axis, -1), (axis, 1)]).any(|(axis, sign)| {
            let along =
                |times: isize| beside([0, 1, 2].map(|it| isize::from(it == axis) * sign * times));
            let across =
                along(1).filter(is_sliver).map_or(along(1), |_| along(2)).filter(is_inside);
            let sides = along(-1).filter(is_inside).zip(across);
            sides.is_some_and(|(near, far)| !are_joined(shape, [near, far], cell, &is_inside))
        })
    };
    (0..level.len()).filter(is_sliver).filter(is_bridged).collect()
}

/// Through faces, within [`WEDGE`] of a cell.
fn are_joined(
    shape: Shape,
    [start, end]: [usize; 2],
    near: usize,
    is_inside: &dyn Fn(&usize) -> bool,
) -> bool {
    let mut left: Vec<usize> = around(shape, near, WEDGE).filter(is_inside).collect();
    let mut front = vec![start];
    while let Some(cell) = front.pop() {
        for next in shape.neighbours(cell) {
            if let Ok(place) = left.binary_search(&next) {
                front.insert(0, left.remove(place));
            }
        }
        if front.contains(&end) {
            return true;
        }
    }
    false
}

/// The cells within some steps of one along each axis, and itself.
pub fn around(shape: Shape, cell: usize, reach: usize) -> impl Iterator<Item = usize> {
    let at = shape.point(cell);
    let [x, y, z] =
        [0, 1, 2].map(|a| at[a].saturating_sub(reach)..(at[a] + reach + 1).min(shape.0[a]));
    let rows = x.flat_map(move |x| y.clone().map(move |y| shape.index([x, y, 0])));
    rows.flat_map(move |row| z.clone().map(move |z| row + z))
}
