//! The least that each piece of work can cost on a solid, with the present algorithm.
//!
//! Each input is read once and each result written once, in f32. A new dispatch is counted only
//! where a step needs the whole result of the one before.

use std::ops::{Add, Mul};

use osteon_core::solver::v_cycle::sweeps;
use osteon_core::stencil::Stencil;

#[derive(Clone, Copy)]
pub struct Cost {
    /// Per element, as are the operations.
    pub bytes: f64,
    pub flops: f64,
    pub dispatches: f64,
}

const CELL: f64 = 4.0;
const VECTOR: f64 = 12.0;
const MOMENTS: f64 = 23.0 * CELL;

const fn cost(bytes: f64, flops: f64, dispatches: f64) -> Cost {
    Cost { bytes, flops, dispatches }
}

/// 69 operations to the modes, 84 between them, 63 back to the nodes and 6 for the energy.
pub const PRODUCT: Cost = cost(2.0 * VECTOR + CELL, 222.0, 1.0);
pub const SMOOTHING: Cost = cost(3.0 * VECTOR + 2.0 * CELL, 228.0, 1.0);
pub const VECTOR_UPDATE: Cost = cost(3.0 * VECTOR, 9.0, 1.0);
pub const SENSITIVITIES: Cost = cost(VECTOR + CELL, 180.0, 1.0);
/// One pass to find the multiplier and one to apply it, though the first may stay in a cache.
pub const PROJECTION: Cost = cost(2.0 * CELL, 8.0, 2.0);

pub fn filter(stencils: &[Stencil]) -> Cost {
    let taps: usize = stencils.iter().map(|stencil| stencil.taps.len()).sum();
    cost(2.0 * CELL, 2.0 * taps as f64, 1.0)
}

/// The first sweep and the transfers can be part of the sweeps beside them. Operations are not
/// counted, as memory sets the limit.
pub fn v_cycle(levels: usize) -> Cost {
    let level = |level: usize| {
        let operator = if level == 0 { 2.0 * CELL } else { MOMENTS + 2.0 * VECTOR };
        let passes = 2.0 * sweeps(level) as f64;
        // The first pass has no vector to read, and the residual is stored on the next level.
        let bytes = passes * (operator + 3.0 * VECTOR) - 2.0 * VECTOR;
        cost(bytes / 8f64.powi(level as i32), 0.0, passes)
    };
    (0..levels - 1).map(level).fold(cost(0.0, 0.0, 1.0), Add::add)
}

/// A design iteration with so many steps of conjugate gradients.
pub fn iteration(levels: usize, stencils: &[Stencil], steps: f64) -> Cost {
    let operators =
        cost(3.0 * CELL + (2.0 * MOMENTS + 2.0 * VECTOR) / 7.0, 0.0, levels as f64 + 1.0);
    // The direction is renewed within the product, and one pass moves solution and residual.
    let step = v_cycle(levels) + PRODUCT + cost(8.0 * VECTOR, 0.0, 1.0);
    let design = SENSITIVITIES + filter(stencils) * 2.0 + PROJECTION;
    operators + SMOOTHING + step * steps + design
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        cost(self.bytes + other.bytes, self.flops + other.flops, self.dispatches + other.dispatches)
    }
}

impl Mul<f64> for Cost {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        cost(times * self.bytes, times * self.flops, times * self.dispatches)
    }
}
