//! Closed cavities, and the holes that open them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::grid::Shape;
use crate::model::{CellState, Model};
use crate::sets::{self, EMPTY};

/// A cavity of fewer cells is filled when the part is cut.
pub const BUBBLE: usize = 30;
/// What a step through a full cell costs; one through an empty cell costs 1.
const FULL_STEP: f64 = 64.0;
/// The cells for which a hole runs on at each end, so that a thin skin cannot seal it.
const OVERRUN: usize = 2;

/// Per cell the number of its cavity, or `EMPTY`; and their sizes. A void that reaches a side of
/// the box has size 0.
pub fn cavities(model: &Model, is_empty: impl Fn(usize) -> bool) -> (Vec<u32>, Vec<usize>) {
    let shape = model.grid.cell_shape();
    let (labels, count) = sets::bodies(shape, is_empty);
    let (mut sizes, mut is_open) = (vec![0; count], vec![false; count]);
    for (at, &label) in shape.points().zip(&labels).filter(|it| *it.1 != EMPTY) {
        sizes[label as usize] += 1;
        is_open[label as usize] |= is_outer(shape, model.grid.dimension, at);
    }
    sizes.iter_mut().zip(is_open).filter(|it| it.1).for_each(|it| *it.0 = 0);
    (labels, sizes)
}

fn is_outer(shape: Shape, dimension: usize, at: [usize; 3]) -> bool {
    (0..dimension).any(|axis| at[axis] == 0 || at[axis] + 1 == shape.0[axis])
}

/// The cells along the middles of the holes. Each goes through the least material that it can.
pub fn holes(model: &Model, density: &[f64], is_kept: &dyn Fn(usize) -> bool) -> Vec<usize> {
    let shape = model.grid.cell_shape();
    // A pinhole of grey is no way out.
    let is_prescribed = |cell: usize| model.states[cell] == CellState::Void;
    let (labels, mut sizes) = cavities(model, |cell| density[cell] < 0.25 || is_prescribed(cell));
    for cell in (0..labels.len()).filter(|&it| is_prescribed(it)) {
        let size = &mut sizes[labels[cell] as usize];
        *size = if *size > 0 { BUBBLE } else { 0 };
    }
    let mut left = sizes.iter().filter(|&&size| size >= BUBBLE).count();
    if left == 0 {
        return vec![];
    }
    // Dijkstra's search from outside. A cavity that it reaches leads on as the outside does.
    let step = |cell: usize| 1 + (FULL_STEP * density[cell]) as u32;
    let (mut costs, mut parents) = (vec![u32::MAX; labels.len()], vec![EMPTY; labels.len()]);
    let (mut queue, mut holes) = (BinaryHeap::new(), vec![]);
    let is_entrance = |&cell: &usize| is_outer(shape, 3, shape.point(cell)) && !is_kept(cell);
    for cell in (0..labels.len()).filter(is_entrance) {
        costs[cell] = step(cell);
        queue.push(Reverse((costs[cell], cell)));
    }
    while let Some(Reverse((cost, cell))) = queue.pop().filter(|_| left > 0) {
        if cost > costs[cell] {
            continue;
        }
        if let Some(size) = sizes.get_mut(labels[cell] as usize).filter(|it| **it >= BUBBLE) {
            (*size, left, costs[cell]) = (0, left - 1, 0);
            let back = |&it: &usize| Some(parents[it] as usize).filter(|_| parents[it] != EMPTY);
            let path: Vec<usize> = std::iter::successors(Some(cell), back).collect();
            let walls = (0..path.len()).filter(|&at| labels[path[at]] == EMPTY);
            let near = walls.flat_map(|at| at.saturating_sub(OVERRUN)..=at + OVERRUN);
            holes.extend(near.filter_map(|at| path.get(at)));
            parents[cell] = EMPTY;
        }
        for next in shape.neighbours(cell).filter(|&next| !is_kept(next)) {
            if costs[cell] + step(next) < costs[next] {
                (costs[next], parents[next]) = (costs[cell] + step(next), cell as u32);
                queue.push(Reverse((costs[next], next)));
            }
        }
    }
    holes
}
