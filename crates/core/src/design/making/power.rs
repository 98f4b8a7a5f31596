//! Smooth maxima and minima of levels, as sums of their high powers (Wadbro and Hägg 2015).

use crate::formula::Formula;

/// The power is two to this, so that it takes only products and square roots.
const SQUARINGS: usize = 6;
const POWER: f64 = (1 << SQUARINGS) as f64;
/// Levels are raised by 1, and the surface's is scaled to 1, to stay well inside f32.
const SURFACE: f64 = 1.5;
const HIGHEST: f64 = 1.2;

#[derive(Clone, Copy)]
pub struct Power {
    /// Makes up for the rise of a plateau, so that empty stays empty and the surface stays put.
    steepness: f64,
}

impl Power {
    /// For sums that multiply an even field by at most `gain`.
    pub fn new(gain: f64) -> Self {
        Self { steepness: 0.5 / (SURFACE - gain.max(1.0).powf(POWER.recip())) }
    }

    pub fn raise<A>(level: Formula<'_, A>) -> Formula<'_, A> {
        (0..SQUARINGS).fold((level.min(HIGHEST) + 1.0) * SURFACE.recip(), |it, _| it.power(2.0))
    }

    pub fn of(level: f64) -> f64 {
        ((level + 1.0) / SURFACE).powf(POWER)
    }

    /// The derivative of the logarithm of [`Self::raise`].
    pub fn rate<A>(level: Formula<'_, A>) -> Formula<'_, A> {
        level.clone().less(HIGHEST) * POWER / (level + 1.0)
    }

    /// The level that a sum stands for.
    pub fn level<A>(self, sum: Formula<'_, A>) -> Formula<'_, A> {
        let root = (0..SQUARINGS).fold(sum, |it, _| it.sqrt());
        (root - 1.0) * (SURFACE * self.steepness) + 0.5
    }

    /// The derivative of that level by the logarithm of the sum.
    pub fn slope<A>(self, level: Formula<'_, A>) -> Formula<'_, A> {
        (level + (SURFACE * self.steepness - 0.5)) * POWER.recip()
    }
}
