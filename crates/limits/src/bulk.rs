//! Keeps a part under its greatest thickness.
//!
//! Where the level is high all through a ball, the ball fits. So the eroded level is held under the
//! surface's in each cell, by an augmented Lagrangian.

use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::making::{Ball, Nearest, Swelling};
use osteon_core::design::{Design, Pass, Stage};
use osteon_core::error::Result;
use osteon_core::formula::{cell, current};
use osteon_core::model::{CellState, Model};

/// The most that the eroded level may be. It lies under one half, so that a hole is no pinprick.
const CORE: f64 = 0.3;
/// In cells: how much further the ball must then reach to see that level beside a member.
const BEYOND: f64 = 0.6;
/// In cells of material, per square of the excess, at the start and the end of the continuation.
const PENALTY: [f64; 2] = [1.0, 60.0];
/// The share of the way that the multipliers move.
const RATE: f64 = 0.1;

pub struct Bulk<B: Backend> {
    erosion: Swelling<B>,
    /// 1 on the free cells around which a ball has room, and -1 on the solid ones.
    kinds: B::Array,
    multipliers: B::Array,
    pub gradient: B::Array,
}

impl<B: Backend> Bulk<B> {
    pub fn new(backend: &mut B, model: &Model, thickness: f64) -> Self {
        let (grid, states, radius) = (&model.grid, &model.states, 0.5 * thickness);
        let walls = Nearest::new(grid, |cell| states[cell] == CellState::Void, radius);
        let kind = |(cell, at): (usize, [usize; 3])| {
            let depth =
                |a: usize| (at[a].min(grid.cells[a] - 1 - at[a]) as f64 + 0.5) * grid.cell_size[a];
            match states[cell] {
                CellState::Solid => -1.0,
                _ => f64::from(
                    walls.of(cell).is_none() && (0..grid.dimension).all(|a| depth(a) >= radius),
                ),
            }
        };
        let (values, mut kinds) =
            (Vec::from_iter(grid.cell_shape().points().enumerate().map(kind)), backend.cells());
        backend.write_cells(&mut kinds, &values);
        let finest = grid.cell_size[..grid.dimension].iter().copied().fold(f64::INFINITY, f64::min);
        // A ball that has no room anywhere need not be built.
        let radius = if values.contains(&1.0) {
            radius + osteon_core::knob("BB", BEYOND) * finest
        } else {
            0.0
        };
        let erosion = Swelling::erosion(
            backend,
            Ball::new(grid, radius, [true; 3]).rehit(osteon_core::knob("BH", 1.0)),
        );
        Self { erosion, kinds, multipliers: backend.cells(), gradient: backend.cells() }
    }

    /// Sets the gradient, where a cell costs `price`, and moves the multipliers.
    pub fn differentiate(&mut self, backend: &mut B, design: &Design<B>, price: f64) {
        let (Self { erosion, kinds, multipliers, gradient }, Some(level)) = (self, &design.level)
        else {
            return;
        };
        let is_solid = || cell(&*kinds).less(0.0);
        backend.assign(gradient, &cell(level).max(is_solid()));
        erosion.linearise(
            backend,
            &Pass { variables: &design.variables, sharpness: 0.0, progress: 0.0 },
            gradient,
        );
        let penalty =
            PENALTY[0] * (osteon_core::knob("BP", PENALTY[1]) / PENALTY[0]).powf(design.progress);
        let pressure =
            ((current() - osteon_core::knob("BC", CORE)) * penalty + cell(&*multipliers)).max(0.0);
        backend.assign(gradient, &(pressure * cell(&*kinds).max(0.0)));
        backend.assign(multipliers, &(current() * (1.0 - RATE) + cell(&*gradient) * RATE));
        erosion.pull_back(backend, gradient);
        backend.assign(gradient, &(current() * (is_solid() * -price + price)));
        design.pull_back_from_level(backend, gradient);
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.cells("bulk", backend, &mut self.multipliers)
    }
}
