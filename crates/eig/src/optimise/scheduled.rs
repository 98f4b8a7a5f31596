//! S-APG, S-PG and the subgradient method, with the paper's schedules.

use osteon_core::eigen::EigenMethod;
use osteon_core::error::Result;

use super::spectral::{Geometry, Spectral};
use super::stepper::{Ascent, Run};

impl<P: Spectral> Run<'_, P> {
    /// Nishioka (22). Without momentum it is (20), and with a unit gradient that of Appendix B.1.
    pub(super) fn scheduled(&mut self) -> Result<Ascent> {
        let (numbers, method) = (self.state.numbers, self.settings.method);
        let count = (numbers.iteration + 1) as f64;
        let (momentum, decay) = match method {
            EigenMethod::SApg => (numbers.momentum, count),
            _ => (1.0, count.sqrt()),
        };
        let point = self.problem.blend(&self.state.design, &self.state.scout, momentum.recip());
        let smoothed = self.evaluate(&point, numbers.smoothing / decay)?;
        let gradient = self.problem.gradient(&smoothed.weights)?;
        // Early gradients fade from the bound's average.
        self.certify(count);

        let mut step = momentum * numbers.step / decay;
        if method == EigenMethod::Subgradient {
            step /= self.problem.norm(&gradient)?.max(f64::MIN_POSITIVE);
        }
        let Self { state, problem, .. } = self;
        state.scout = problem.ascend(&state.scout, &gradient, step, Geometry::Euclidean)?;
        let design = problem.blend(&state.design, &state.scout, momentum.recip());
        let moved = problem.measure(&gradient, [&state.design, &design], Geometry::Euclidean)?;
        state.design = design;
        state.numbers.momentum = 0.5 * (1.0 + (4.0 * momentum * momentum + 1.0).sqrt());
        Ok(Ascent { eigenvalues: smoothed.eigenvalues, change: moved.change, converged: false })
    }
}
