//! Whether a record is followed step by step or in leaps, and how its samples divide into steps.

use crate::Record;
use crate::chain::{Chain, fastest_rate};
use crate::series::MAX_TURN;

/// The work of bounding the response over a span, in steps of the series.
pub const BOUND_WORK: f64 = 3.0;
/// So many products of a matrix's entries take as long as a step of one floor.
const PRODUCTS: f64 = 200.0;
/// Leaps are taken where they promise to be so many times quicker.
const GAIN: f64 = 3.0;
/// The rounding of a step adds up over a record, in leaps too. This many keep it under 1e-6.
const MAX_STEPS: f64 = 1e9;

/// The steps of one floor that the series alone takes for a record.
pub fn series_work(chains: &[Chain], record: &Record) -> f64 {
    let steps = record.duration() * fastest_rate(chains) / MAX_TURN;
    steps.max(record.times.len() as f64) * (chains[0].mass.len() * chains.len()) as f64
}

pub struct Pace<'a> {
    pub record: &'a Record,
    /// The mean time between samples, halved until the series can take it.
    pub step: f64,
    /// The longest leap is of `2^(levels - 1)` steps.
    pub levels: usize,
    /// About the steps of one floor that a pass in leaps takes.
    pub work: f64,
    /// The steps in every sample, if the times are even but for their rounding.
    even: Option<f64>,
}

/// The work of a leap of one chain.
pub fn leap_work(chain: &Chain) -> f64 {
    (chain.state_size() as f64).powi(2) / PRODUCTS
}

impl<'a> Pace<'a> {
    /// None if the series alone does as well.
    pub fn of(chains: &[Chain], record: &'a Record) -> Option<Self> {
        let (times, chain) = (&record.times, &chains[0]);
        let (samples, floors) = ((times.len() - 1) as f64, chain.mass.len() as f64);
        let mean = record.duration() / samples;
        let needed = mean * fastest_rate(chains) / MAX_TURN;
        if !(BOUND_WORK..=MAX_STEPS / samples).contains(&needed) {
            return None;
        }
        let steps = (needed.ceil() as u64).next_power_of_two() as f64;
        let lengths = || times.windows(2).map(|ends| ends[1] - ends[0]);
        let rounding = 4.0 * f64::EPSILON * times[0].abs().max(times[times.len() - 1].abs());
        let even = lengths().all(|length| (length - mean).abs() <= rounding).then_some(steps);
        let longest = even.unwrap_or_else(|| steps * lengths().fold(mean, f64::max) / mean);
        let levels = (longest as u64).ilog2() as usize + 1;
        let leaps = if even.is_some() { 1.0 } else { 0.5 * levels as f64 };
        let squaring = (levels * chain.state_size()) as f64 * leap_work(chain);
        let work = squaring + samples * (BOUND_WORK * floors + leaps * leap_work(chain));
        let pace =
            Self { record, step: mean / steps, levels, work: work * chains.len() as f64, even };
        (GAIN * pace.work < series_work(chains, record)).then_some(pace)
    }

    /// From a sample to the next. The last of them may be a part of one.
    pub fn steps(&self, sample: usize) -> f64 {
        let times = &self.record.times;
        self.even.unwrap_or((times[sample + 1] - times[sample]) / self.step)
    }

    /// The ground's acceleration at a sample, and its slope up to the next.
    pub fn ground(&self, direction: usize, sample: usize) -> [f64; 2] {
        let ground = &self.record.accelerations[direction];
        [ground[sample], (ground[sample + 1] - ground[sample]) / (self.steps(sample) * self.step)]
    }
}
