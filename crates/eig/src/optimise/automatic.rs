//! S-APG and S-PG that choose their own steps and smoothing, restart, and stop.
//!
//! The iteration is Nishioka (22) in the problem's natural geometry. Each step is as long as the
//! smoothed eigenvalue's quadratic model allows, and the smoothing follows the gap to the bound.

use osteon_core::eigen::EigenMethod;
use osteon_core::error::Result;

use super::smoothing::Smoothed;
use super::spectral::{Geometry, Spectral};
use super::stepper::{Ascent, Epoch, FIRST_SMOOTHING, Run};

const MAX_HALVINGS: usize = 50;
/// Differences below this share of the eigenvalue are the eigensolver's noise.
const NOISE: f64 = 1e-9;
/// The noise of a problem that is not well behaved.
const ROUGH_NOISE: f64 = 1e-4;
/// The longest step on such a problem, times the eigenvalue.
const CAUTIOUS_STEP: f64 = 10.0;
/// On such a problem the momentum is worth at most so many steps, so that old gradients fade.
const MOMENTUM: f64 = 50.0;
/// A review finds a stall if the gain since the last is under this share of the smoothing.
const STALL: f64 = 0.02;
/// Without a bound, progress is reviewed at this interval.
const REVIEW: usize = 10;
/// An epoch ends when the gap has fallen to this share of what it began with.
const RESTART: f64 = 0.15;
/// The share of the gap that smoothing, and a step's shortfall, may each account for.
const ALLOWANCE: f64 = 0.4;

impl<P: Spectral> Run<'_, P> {
    pub(super) fn automatic(&mut self) -> Result<Ascent> {
        let smoothing = self.state.numbers.smoothing;
        let mut halvings = 0;
        loop {
            let (step, sum) = (self.state.numbers.step, self.state.numbers.momentum);
            let reach = 0.5 * (step + (step * step + 4.0 * step * sum).sqrt());
            let share = reach / (sum + reach);
            let point = self.problem.blend(&self.state.design, &self.state.scout, share);
            let here = self.evaluate(&point, smoothing)?;
            let gradient = self.problem.gradient(&here.weights)?;

            let Self { state, problem, .. } = self;
            let scout = problem.ascend(&state.scout, &gradient, reach, Geometry::Natural)?;
            let moved = problem.measure(&gradient, [&state.scout, &scout], Geometry::Natural)?;
            let design = problem.blend(&state.design, &scout, share);
            let checked = problem.is_well_behaved();
            let value = if checked { self.evaluate(&design, smoothing)?.value } else { here.value };
            let promised = here.value + share * moved.gain - moved.distance / (sum + reach);
            let noise = if checked { NOISE } else { ROUGH_NOISE } * self.scale();
            // The slack is that of Nesterov's universal method.
            let slack = noise + ALLOWANCE * share * smoothing.min(self.state.numbers.gap());
            if checked && value < promised - slack && halvings < MAX_HALVINGS {
                self.state.numbers.step *= 0.5;
                halvings += 1;
                continue;
            }

            self.certify(reach);
            let change = self
                .problem
                .measure(&gradient, [&self.state.design, &design], Geometry::Euclidean)?
                .change;
            (self.state.design, self.state.scout) = (design, scout);
            let longest = if checked { 1e6 } else { CAUTIOUS_STEP } / self.scale();
            let numbers = &mut self.state.numbers;
            let fell = value < numbers.previous - noise;
            let collapsed = !checked && value < numbers.previous - smoothing;
            numbers.previous = if collapsed { f64::NEG_INFINITY } else { value };
            numbers.step = (step * if fell && !checked { 0.5 } else { 1.1 }).min(longest);
            let most = if checked { f64::INFINITY } else { MOMENTUM * numbers.step };
            numbers.momentum = (sum + reach).min(most);
            if collapsed {
                self.state.design = self.problem.copy(&self.state.best);
            }
            if collapsed || self.settings.method == EigenMethod::SPg {
                self.drop_momentum();
            }
            let proven = self.state.numbers.bound.is_finite();
            if proven {
                self.follow_gap(&here);
            }
            let converged = !proven && self.follow_progress();
            return Ok(Ascent { eigenvalues: here.eigenvalues, change, converged });
        }
    }

    fn drop_momentum(&mut self) {
        self.state.numbers.momentum = 0.0;
        self.state.scout = self.problem.copy(&self.state.design);
    }

    /// Keeps the smoothing as wide as the gap allows, and restarts when the gap has shrunk.
    fn follow_gap(&mut self, here: &Smoothed) {
        let scale = self.scale();
        let numbers = &mut self.state.numbers;
        let gap = numbers.gap().clamp(NOISE * scale, scale);
        let factor = if here.bias() > ALLOWANCE * gap { 0.9 } else { 1.02 };
        // In a long epoch it falls as 1 / k, as in the paper, so that it cannot hold a run back.
        let widest = 3.0 * gap / (1.0 + numbers.epoch.length as f64 / 300.0);
        let smoothing = (factor * numbers.smoothing).min(widest).max(0.02 * gap);
        numbers.smoothing = smoothing.min(FIRST_SMOOTHING * scale);
        numbers.epoch.mark = numbers.epoch.mark.max(gap);
        if gap <= RESTART * numbers.epoch.mark {
            numbers.epoch = Epoch { length: 0, weight: 0.0, mark: gap };
            self.drop_momentum();
        }
    }

    /// Without a bound, halves the smoothing when progress has fallen far below it. True if it was
    /// already within the tolerance.
    fn follow_progress(&mut self) -> bool {
        let scale = self.scale();
        let numbers = &mut self.state.numbers;
        if !numbers.epoch.length.is_multiple_of(REVIEW) {
            return false;
        }
        let smoothing = numbers.smoothing;
        let stalled = numbers.highest - numbers.epoch.mark <= STALL * smoothing;
        numbers.epoch.mark = numbers.highest;
        if stalled {
            numbers.smoothing = (0.5 * smoothing).max(NOISE * scale);
            numbers.previous = f64::NEG_INFINITY;
        }
        stalled && smoothing <= self.settings.tolerance * scale
    }
}
