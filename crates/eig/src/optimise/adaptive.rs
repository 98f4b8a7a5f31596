//! Adaptive smoothing with Armijo steps: Nishioka (19).

use osteon_core::error::Result;

use super::spectral::{Geometry, Spectral};
use super::stepper::{Ascent, Epoch, Run};

/// The share of the predicted gain that a step must achieve.
const ARMIJO: f64 = 0.1;
const MAX_HALVINGS: usize = 40;
/// The paper's `gamma`, for a feasible set of unit size, and its `sigma`.
const GAMMA: f64 = 1.0;
const SIGMA: f64 = 0.5;
const LEAST_SMOOTHING: f64 = 1e-9;

impl<P: Spectral> Run<'_, P> {
    pub(super) fn adaptive(&mut self) -> Result<Ascent> {
        let design = self.problem.copy(&self.state.design);
        let (geometry, size) = match self.settings.step {
            Some(_) => (Geometry::Euclidean, self.problem.norm(&design)?),
            None => (Geometry::Natural, 1.0),
        };
        let (smoothing, mut step) = (self.state.numbers.smoothing, self.state.numbers.step);
        let here = self.evaluate(&design, smoothing)?;
        let gradient = self.problem.gradient(&here.weights)?;
        self.certify((self.state.numbers.epoch.length + 1) as f64);

        // With no step that gains, the design is as stationary as rounding can tell.
        let (mut change, mut slope) = (0.0, 0.0);
        for _ in 0..MAX_HALVINGS {
            let next = self.problem.ascend(&design, &gradient, step, geometry)?;
            let moved = self.problem.measure(&gradient, [&design, &next], geometry)?;
            if self.evaluate(&next, smoothing)?.value >= here.value + ARMIJO * moved.gain {
                (change, slope) = (moved.change, size * (2.0 * moved.distance).sqrt() / step);
                self.state.design = next;
                self.state.numbers.step = if change > 0.0 { 1.5 * step } else { step };
                break;
            }
            step *= 0.5;
        }
        let (settled, scale) = (slope < GAMMA * smoothing, self.scale());
        if settled && smoothing > LEAST_SMOOTHING * scale {
            self.state.numbers.smoothing *= SIGMA;
            self.state.numbers.epoch = Epoch { length: 0, weight: 0.0, mark: 0.0 };
        }
        let converged = settled && smoothing <= self.settings.tolerance * scale;
        Ok(Ascent { eigenvalues: here.eigenvalues, change, converged })
    }
}
