//! A response's values as one number for the optimiser: the logarithm of how much they use of
//! their bounds. In that form a design that is far off is no harder than one that is near.

use osteon_core::analysis::Analysis;
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formulation::differentiate;
use osteon_core::response::Response;

/// A value that is 1% under the largest has this many percent less weight in the gradient.
const SHARPNESS: f64 = 20.0;
/// The share of that weight which is carried over to the next iteration, and the most that is.
const LEARNING: f64 = 0.15;
const MOST_LEANING: f64 = 6.0;
/// A value with less weight is left out of the gradient.
const NEGLIGIBLE: f64 = 1e-4;
/// A cut that is further from what was expected shows a jump, and no trend.
const MOST_DRIFT: f64 = 0.1;

/// How several values become one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blend {
    Sum,
    /// Their geometric mean.
    Mean,
    /// The largest, of values that keep their places. Their weights are learnt, so that those which
    /// compete become equal.
    Worst,
    /// The largest, of values that change places, as eigenvalues do. Equal ones get equal weights,
    /// so the gradient does not depend on which modes stand for them (Nishioka and Kanno).
    WorstMode,
}

pub struct Gauge<B: Backend> {
    /// A value uses `(value * scale)^power`. One with a scale of 0 is left out.
    scales: Vec<f64>,
    power: f64,
    blend: Blend,
    /// The logarithms of the learnt weights.
    leanings: Vec<f64>,
    /// The part's usage over the gauge's own, at the last cut.
    pub calibration: f64,
    /// The gauge's own, at the last reading. It is 0 if no value counts.
    pub usage: f64,
    /// The usage that the part would have had, at the reading before the last.
    expected: f64,
    /// The logarithm of how much more than that the last cuts have used.
    drift: f64,
    /// The derivative of the usage's logarithm by each value.
    slopes: Vec<f64>,
    adjoints: Option<B::Block>,
    pub gradient: B::Array,
}

impl<B: Backend> Gauge<B> {
    pub fn new(backend: &mut B, scales: Vec<f64>, power: f64, blend: Blend) -> Self {
        Self {
            leanings: vec![0.0; scales.len()],
            scales,
            power,
            blend,
            calibration: 1.0,
            usage: 0.0,
            expected: 0.0,
            drift: 0.0,
            slopes: vec![],
            adjoints: None,
            gradient: backend.cells(),
        }
    }

    pub fn read<A>(
        &mut self,
        backend: &mut B,
        response: &dyn Response<B, A>,
        (design, analysis): (&Design<B>, &A),
    ) -> Result<()> {
        self.expected = self.usage * self.calibration;
        let values = response.values(backend, design, analysis)?;
        let peaks = response.peaks().unwrap_or_else(|| values.clone());
        let usage = |(peak, scale): (&f64, &f64)| match peak * scale {
            product if product > 0.0 => product.powf(self.power),
            _ => 0.0,
        };
        let usages: Vec<f64> = peaks.iter().zip(&self.scales).map(usage).collect();
        let (most, counted) =
            (usages.iter().copied().fold(0.0, f64::max), || usages.iter().filter(|&&it| it > 0.0));
        let sharpness;
        (self.usage, sharpness) = match self.blend {
            _ if most == 0.0 => (0.0, 0.0),
            Blend::Sum => (usages.iter().sum(), 1.0),
            Blend::Mean => {
                ((counted().map(|it| it.ln()).sum::<f64>() / counted().count() as f64).exp(), 0.0)
            }
            Blend::Worst | Blend::WorstMode => (most, SHARPNESS),
        };
        let mut weights = vec![0.0; usages.len()];
        for (index, usage) in usages.iter().enumerate().filter(|it| *it.1 > 0.0) {
            let below = sharpness * (usage / most).ln();
            weights[index] = (below + self.leanings[index]).exp();
            if self.blend == Blend::Worst {
                self.leanings[index] += LEARNING * below;
            }
        }
        let highest = (0..usages.len()).filter(|&it| usages[it] > 0.0).map(|it| self.leanings[it]);
        let highest = highest.reduce(f64::max).unwrap_or(0.0);
        self.leanings.iter_mut().for_each(|it| *it = (*it - highest).clamp(-MOST_LEANING, 0.0));
        let total: f64 = weights.iter().sum();
        let slope = |(weight, value): (&f64, &f64)| match weight / total {
            share if share > NEGLIGIBLE => self.power * share / value,
            _ => 0.0,
        };
        self.slopes = weights.iter().zip(&values).map(slope).collect();
        Ok(())
    }

    /// Takes the usage of a part that has just been cut and read. Between cuts the optimiser gains
    /// from the errors of the shares' ramps, so each cut uses more than was expected.
    pub fn calibrate(&mut self, usage: f64) {
        self.calibration = usage / self.usage;
        let surprise = (usage / self.expected).ln().clamp(-MOST_DRIFT, MOST_DRIFT);
        self.drift = (0.5 * (self.drift + surprise)).max(0.0);
    }

    /// The logarithm of the usage that the part would have, over `aim`.
    pub fn excess(&self, aim: f64) -> f64 {
        (self.usage * self.calibration / aim).max(1e-30).ln() + self.drift
    }

    /// Sets the gradient to that of the logarithm, times a factor. Overwrites `spare`.
    pub fn differentiate<A: Analysis<B>>(
        &mut self,
        backend: &mut B,
        response: &dyn Response<B, A>,
        at: (&Design<B>, &mut A),
        factor: f64,
        spare: &mut B::Array,
    ) -> Result<()> {
        let weights: Vec<f64> = self.slopes.iter().map(|slope| slope * factor).collect();
        differentiate(
            backend,
            (response, &mut self.adjoints),
            at,
            &weights,
            [&mut self.gradient, spare],
        )
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State, cases: usize) -> Result<()> {
        state.finite("gauge.leanings", &mut self.leanings)?;
        state.number("gauge.calibration", &mut self.calibration)?;
        state.number("gauge.usage", &mut self.usage)?;
        state.number("gauge.drift", &mut self.drift)?;
        adjoints_state(backend, state, &mut self.adjoints, cases)
    }
}

pub fn adjoints_state<B: Backend>(
    backend: &mut B,
    state: &mut State,
    adjoints: &mut Option<B::Block>,
    cases: usize,
) -> Result<()> {
    let mut count = usize::from(adjoints.is_some());
    state.count("adjoints.count", &mut count)?;
    if count == 0 {
        return Ok(());
    }
    let adjoints = adjoints.get_or_insert_with(|| backend.block(0, cases));
    state.block("adjoints", backend, adjoints, cases)
}
