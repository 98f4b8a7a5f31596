//! The supports that a part must touch, or it would be free to move.
//!
//! Loads that happen to balance need no such support, so nothing else would keep material there.

use osteon_algebra::Matrix;
use osteon_core::model::{CellState, Model};
use osteon_core::rigid::{Frame, freedoms, wrench};

/// A motion is free if it is held by less than this share of the most that any is.
const FREE: f64 = 1e-9;

/// Cells at the supports, each of which holds a motion that the filled cells leave free.
pub fn feet(model: &Model, is_filled: impl Fn(usize) -> bool) -> Vec<usize> {
    let (grid, mut feet) = (&model.grid, vec![]);
    let nodes = || model.held_nodes().filter(|_| !model.inertia_relief);
    let count = freedoms(grid.dimension).len();
    let mut held = Matrix::zeros(count, count);
    let touched = nodes().filter(|&node| grid.cells_at(node).any(&is_filled));
    touched.for_each(|node| hold(model, node, &mut held));
    let mut free = free_motions(&held);
    if free == 0 {
        return feet;
    }
    let filled: Vec<_> = (0..grid.cell_count()).filter(|&cell| is_filled(cell)).collect();
    let some = || filled.iter().step_by(filled.len() / 200 + 1).map(|&cell| grid.cell_centre(cell));
    let mut nearest: Vec<_> = nodes().collect();
    nearest.sort_by_cached_key(|&node| {
        let at = grid.node_position(node);
        let squares = some().map(|it| (0..3).map(|a| (it[a] - at[a]).powi(2)).sum::<f64>());
        squares.fold(f64::INFINITY, f64::min).to_bits()
    });
    for node in nearest {
        let mut more = held.clone();
        hold(model, node, &mut more);
        let left = free_motions(&more);
        let foot = grid.cells_at(node).find(|&cell| model.states[cell] != CellState::Void);
        if let Some(foot) = foot.filter(|_| left < free) {
            (held, free) = (more, left);
            feet.push(foot);
        }
    }
    feet
}

/// Adds the squares of what the node's supports and springs take of each rigid motion.
fn hold(model: &Model, node: usize, held: &mut Matrix) {
    let (at, freedoms) = (Frame::new(&model.grid).node(node), freedoms(model.grid.dimension));
    let spring = model.springs.binary_search_by_key(&node, |it| it.0).map(|it| model.springs[it].1);
    for axis in 0..model.grid.dimension {
        let unit = [0, 1, 2].map(|it| f64::from(it == axis));
        let allowed = model.allowed(node, unit);
        let is_sprung = spring.is_ok_and(|stiffness| stiffness[axis] > 0.0);
        let taken = if is_sprung { unit } else { [0, 1, 2].map(|it| unit[it] - allowed[it]) };
        let row = wrench(at, taken);
        for (place, value) in held.values.iter_mut().enumerate() {
            *value += row[freedoms[place / freedoms.len()]] * row[freedoms[place % freedoms.len()]];
        }
    }
}

fn free_motions(held: &Matrix) -> usize {
    let values = held.eigen().map_or(vec![], |eigen| eigen.values);
    let most = values.iter().copied().fold(0.0, f64::max);
    values.iter().filter(|&&value| value <= FREE * most).count()
}
