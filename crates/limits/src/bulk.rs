//! Keeps a part under its greatest thickness.
//!
//! Where the level is high all through a ball, the ball fits. So the eroded level is held under the
//! surface's in each cell, by an augmented Lagrangian.

use osteon_core::backend::{Backend, Reduction};
use osteon_core::checkpoint::State;
use osteon_core::design::making::{Ball, Nearest, Swelling};
use osteon_core::design::{Design, Pass, Stage};
use osteon_core::error::Result;
use osteon_core::formula::{cell, current};
use osteon_core::model::{CellState, Model};

/// The most that the eroded level may be. It lies under one half, so that a hole is no pinprick.
const CORE: f64 = 0.3;
/// In cells: how much further the ball reaches to see that level beside a member. It is under half a
/// cell, as a shallow slit has its surface where its level is lowest.
const BEYOND: f64 = 0.3;
/// In cells of material, per square of the excess, at the start and the end of the continuation.
const PENALTY: [f64; 2] = [1.0, 60.0];
/// While the excess is over the first, the penalty then grows by the second in each iteration.
const FITS: f64 = 0.08;
const GROWTH: f64 = 1.04;
const MOST_GROWTH: f64 = 100.0;
/// The share of the way that the multipliers move.
const RATE: f64 = 0.1;

pub struct Bulk<B: Backend> {
    erosion: Swelling<B>,
    /// 1 on the free cells around which a ball has room, and -1 on the solid ones.
    kinds: B::Array,
    multipliers: B::Array,
    /// By how much the penalty has grown beyond that.
    growth: f64,
    /// The most by which the eroded level was too high, and its place on the device.
    excess: f64,
    most: B::Array,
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
        let radius = if values.contains(&1.0) { radius + BEYOND * finest } else { 0.0 };
        let erosion = Swelling::erosion(backend, Ball::new(grid, radius, [true; 3]));
        Self {
            erosion,
            kinds,
            multipliers: backend.cells(),
            growth: 1.0,
            excess: 0.0,
            most: backend.scalars(1),
            gradient: backend.cells(),
        }
    }

    /// Whether no ball fits, or pressing harder would not help.
    pub fn is_settled(&self) -> bool {
        self.excess < FITS || self.growth == MOST_GROWTH
    }

    /// Sets the gradient, where a cell costs `price`, and moves the multipliers.
    pub fn differentiate(&mut self, backend: &mut B, design: &Design<B>, price: f64) -> Result<()> {
        let (Self { erosion, kinds, multipliers, growth, excess, most, gradient }, Some(level)) =
            (self, &design.level)
        else {
            return Ok(());
        };
        let is_solid = || cell(&*kinds).less(0.0);
        backend.assign(gradient, &cell(level).max(is_solid()));
        erosion.linearise(
            backend,
            &Pass { variables: &design.variables, sharpness: 0.0, progress: 0.0 },
            gradient,
        );
        if design.progress > 0.5 {
            backend.reduce(
                Reduction::Largest,
                &((cell(&*gradient) - CORE).max(0.0) * cell(&*kinds).max(0.0)),
                most,
            );
            *excess = backend.read_scalars(&[most])?[0][0];
            *growth = (*growth * if *excess < FITS { 1.0 } else { GROWTH }).min(MOST_GROWTH);
        }
        let penalty = *growth * PENALTY[0] * (PENALTY[1] / PENALTY[0]).powf(design.progress);
        let pressure = ((current() - CORE) * penalty + cell(&*multipliers)).max(0.0);
        backend.assign(gradient, &(pressure * cell(&*kinds).max(0.0)));
        backend.assign(multipliers, &(current() * (1.0 - RATE) + cell(&*gradient) * RATE));
        erosion.pull_back(backend, gradient);
        backend.assign(gradient, &(current() * (is_solid() * -price + price)));
        design.pull_back_from_level(backend, gradient);
        Ok(())
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.number("bulk.growth", &mut self.growth)?;
        state.cells("bulk", backend, &mut self.multipliers)
    }
}
