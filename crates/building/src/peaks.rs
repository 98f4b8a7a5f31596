//! The peaks of all criteria of one design. Each is a smooth function of the design, and the
//! continuum of times or frequencies enters the minimax problem through them.

use crate::Building;

/// Per criterion. Lower peaks join in as soon as a step has raised them.
pub const MAX_PEAKS: usize = 100;

/// A local maximum of a criterion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub criterion: usize,
    /// The record or, for a frequency response, the direction.
    pub source: usize,
    /// None for a singular value, which takes in all storeys.
    pub storey: Option<usize>,
    /// The time, or the frequency.
    pub place: f64,
    pub value: f64,
}

/// A criterion's highest peak, and the curve over time or frequency that it lies on.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub peak: Peak,
    pub points: Vec<[f64; 2]>,
}

impl Building {
    /// The peaks that reach `share` of the highest of their criterion, highest first.
    pub fn peaks(&self, variables: &[f64], share: f64) -> Vec<Peak> {
        let chains = self.chains(variables);
        let mut peaks = Vec::new();
        self.frequency_peaks(&chains, &mut peaks);
        for record in 0..self.records.len() {
            self.time_peaks(&chains, record, share, &mut peaks);
        }
        let highest = self.heights(&peaks);
        peaks.sort_by(|a, b| b.value.total_cmp(&a.value));
        let mut counts = vec![0; highest.len()];
        peaks.retain(|&Peak { criterion, value, .. }| {
            counts[criterion] += 1;
            value > 0.0 && value >= share * highest[criterion] && counts[criterion] <= MAX_PEAKS
        });
        peaks
    }

    /// The highest of each criterion's peaks.
    pub fn heights(&self, peaks: &[Peak]) -> Vec<f64> {
        let mut highest = vec![0.0; self.criteria.len()];
        for peak in peaks {
            highest[peak.criterion] = peak.value.max(highest[peak.criterion]);
        }
        highest
    }

    /// The exact derivatives of each peak's value by the variables.
    pub fn gradients(&self, variables: &[f64], peaks: &[Peak]) -> Vec<Vec<f64>> {
        let chains = self.chains(variables);
        let gradient = |peak: &Peak| match self.spectrum_of(peak.criterion) {
            Some(_) => self.frequency_gradient(&chains, peak),
            None => vec![0.0; variables.len()],
        };
        let mut gradients: Vec<_> = peaks.iter().map(gradient).collect();
        for record in 0..self.records.len() {
            self.time_gradients(&chains, record, peaks, &mut gradients);
        }
        gradients
    }

    /// One for each criterion.
    pub fn traces(&self, variables: &[f64]) -> Vec<Trace> {
        let (chains, peaks) = (self.chains(variables), self.peaks(variables, 1.0));
        let trace = |criterion: usize| {
            let Some(&peak) = peaks.iter().find(|peak| peak.criterion == criterion) else {
                let still = Peak { criterion, source: 0, storey: None, place: 0.0, value: 0.0 };
                return Trace { peak: still, points: Vec::new() };
            };
            let points = match self.spectrum_of(criterion) {
                Some(spectrum) => self.frequency_trace(&chains, spectrum, &peak),
                None => self.time_trace(&chains, &peak),
            };
            Trace { peak, points }
        };
        (0..self.criteria.len()).map(trace).collect()
    }
}
