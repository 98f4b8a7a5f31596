//! Where a cell's centre hides a higher stress, and how much of that the design can avoid.
//!
//! At the sharp inner corners of the design space a field's stress counts for more, which makes it
//! round them off. A part's stress is sampled so that it shows its own notches.

use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};

/// The factor at a right angle.
pub const NOTCH: f64 = 2.0;
/// By how much more than a half-space the material around a node must close in on it to be a
/// notch at all, and to be a full one. A right angle has 0.25.
const CLOSURE: [f64; 2] = [0.14, 0.22];
/// The caps of a cell that is designed, and of one at a support, whose edge stays sharp.
const CAPS: [f64; 2] = [2.0, 1.2];

pub struct Notches {
    /// On each cell's stress in a field.
    pub factors: Vec<f64>,
    /// The most by which each cell of a part is held below its limit for the sake of its peak.
    pub caps: Vec<f64>,
}

impl Notches {
    /// `room` has the shares of the design space, or is empty. A cell with a full floor is given.
    pub fn new(model: &Model, room: &[f32], floors: &[f64]) -> Self {
        let is_free = |cell: usize| model.states[cell] == CellState::Free && floors[cell] < 1.0;
        let cap = |cell| if is_free(cell) { CAPS[0] } else { 1.0 };
        let mut caps: Vec<f64> = (0..floors.len()).map(cap).collect();
        for cell in model.held_nodes().flat_map(|node| model.grid.cells_at(node)) {
            caps[cell] = caps[cell].min(CAPS[1]);
        }
        let mut factors = vec![1.0; floors.len()];
        for node in (0..model.held.len()).filter(|_| !room.is_empty()) {
            let share = (closure(model, room, node) - CLOSURE[0]) / (CLOSURE[1] - CLOSURE[0]);
            for cell in model.grid.cells_at(node).filter(|&cell| share > 0.0 && is_free(cell)) {
                factors[cell] = (1.0 + share.min(1.0) * (NOTCH - 1.0)).max(factors[cell]);
            }
        }
        Self { factors, caps }
    }

    /// The cells at the sharpest corners, unless a support is there.
    pub fn corners(&self) -> Vec<usize> {
        let is_corner = |&cell: &usize| self.factors[cell] == NOTCH && self.caps[cell] == CAPS[0];
        (0..self.caps.len()).filter(is_corner).collect()
    }
}

/// It is 0 away from the walls, and at a flat one wherever the node lies.
fn closure(Model { grid, .. }: &Model, room: &[f32], node: usize) -> f64 {
    let at = grid.node_shape().point(node);
    // The mean over the cells within some steps, with the box's outer cells repeated beyond it.
    let mean = |steps: usize| {
        let block = Shape([0, 1, 2].map(|axis| if axis < grid.dimension { 2 * steps } else { 1 }));
        let cell = |offset: [usize; 3]| {
            [0, 1, 2].map(|a| (at[a] + offset[a]).saturating_sub(steps).min(grid.cells[a] - 1))
        };
        let sum: f32 = block.points().map(|it| room[grid.cell_shape().index(cell(it))]).sum();
        f64::from(sum) / block.count() as f64
    };
    let near = mean(1);
    if (0.3..0.95).contains(&near) { 2.0 * mean(2) - near - 0.5 } else { 0.0 }
}
