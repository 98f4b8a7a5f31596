//! The places at which a cell's centre hides a higher stress: the sharp inner corners of the design
//! space, and the edges of clamps. There the stress counts for more, so the part rounds them off.

use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};

/// The factors at a right angle, and at a clamp.
pub const NOTCH: f32 = 2.0;
pub const EDGE: f32 = 1.12;
/// By how much more than a half-space the material around a node must close in on it to be a
/// notch at all, and to be a full one. A right angle has 0.25.
const CLOSURE: [f32; 2] = [0.14, 0.22];

/// A factor on each cell's stress. `room` has the shares of the design space, or is empty.
pub fn factors(model: &Model, room: &[f32]) -> Vec<f32> {
    let (grid, mut factors) = (&model.grid, vec![1.0; model.states.len()]);
    let is_free = |&cell: &usize| model.states[cell] == CellState::Free;
    let clamped = (0..model.held.len()).filter(|&node| !model.can_move(node));
    clamped.flat_map(|node| grid.cells_at(node)).filter(is_free).for_each(|it| factors[it] = EDGE);
    if room.is_empty() {
        return factors;
    }
    // The mean over the cells within some steps of a node, with the box's faces as mirrors.
    let mean = |at: [usize; 3], steps: usize| {
        let block = Shape([0, 1, 2].map(|axis| if axis < grid.dimension { 2 * steps } else { 1 }));
        let cell = |offset: [usize; 3]| {
            [0, 1, 2].map(|a| (at[a] + offset[a]).saturating_sub(steps).min(grid.cells[a] - 1))
        };
        let sum: f32 = block.points().map(|it| room[grid.cell_shape().index(cell(it))]).sum();
        sum / block.count() as f32
    };
    for (node, at) in grid.node_shape().points().enumerate() {
        let near = mean(at, 1);
        if (0.3..0.95).contains(&near) {
            // At a flat wall this is 0, wherever the node lies.
            let closure = 2.0 * mean(at, 2) - near - 0.5;
            let share = ((closure - CLOSURE[0]) / (CLOSURE[1] - CLOSURE[0])).clamp(0.0, 1.0);
            for cell in grid.cells_at(node).filter(is_free) {
                factors[cell] = (1.0 + share * (NOTCH - 1.0)).max(factors[cell]);
            }
        }
    }
    factors
}
