//! Peaks of the response to a record, Polak's (1.2), and their gradients.

use crate::chain::Chain;
use crate::series::{MAX_TURN, Series, terms_for};
use crate::{Building, Criterion, Peak, Record};

/// A step is searched for a change from rising to falling in this many parts.
const PARTS: usize = 6;
const BISECTIONS: usize = 24;

struct Step {
    start: f64,
    length: f64,
    is_last: bool,
}

pub fn fastest_rate(chains: &[Chain]) -> f64 {
    chains.iter().map(Chain::fastest_rate).fold(0.0, f64::max)
}

/// Follows the motion in every direction through a record.
fn integrate(chains: &[Chain], record: &Record, mut visit: impl FnMut(&Step, &[Series])) {
    let rate = fastest_rate(chains);
    let mut motion: Vec<_> = chains.iter().map(|chain| Series::at_rest(chain.mass)).collect();
    let (mut longest, mut terms) = (0.0, 0);
    for (sample, ends) in record.times.windows(2).enumerate() {
        let count = ((ends[1] - ends[0]) * rate / MAX_TURN).ceil().max(1.0);
        let length = (ends[1] - ends[0]) / count;
        if length > longest {
            (longest, terms) = (length, terms_for(length * rate));
        }
        for part in (0..count as usize).map(|part| part as f64) {
            for ((series, chain), ground) in
                motion.iter_mut().zip(chains).zip(&record.accelerations)
            {
                let rise = (ground[sample + 1] - ground[sample]) / count;
                series.step(chain, length, terms, [ground[sample] + part * rise, rise]);
            }
            let is_last = sample + 2 == record.times.len() && part + 1.0 == count;
            visit(&Step { start: ends[0] + part * length, length, is_last }, &motion);
        }
    }
}

/// The size of a floor's response over the directions, and whether it is growing.
fn size(motion: &[Series], criterion: &Criterion, storey: usize, share: f64) -> (f64, bool) {
    let parts =
        criterion.directions.iter().map(|&d| motion[d].at(criterion.response, storey, share));
    let (square, growth) = parts.fold((0.0, 0.0), |(square, growth), (value, slope)| {
        (square + value * value, growth + value * slope)
    });
    (square.sqrt(), growth >= 0.0)
}

impl Building {
    /// Adds the peaks under one record, leaving out some that are below `share` of the highest
    /// of their criterion.
    pub(crate) fn time_peaks(
        &self,
        chains: &[Chain],
        source: usize,
        share: f64,
        peaks: &mut Vec<Peak>,
    ) {
        let mut highest = self.heights(peaks);
        let timed = (0..self.criteria.len()).filter(|&index| self.spectrum_of(index).is_none());
        let storeys =
            |index: usize| self.criteria[index].storeys.iter().map(move |&s| (index, s, true));
        let mut watched: Vec<(usize, usize, bool)> = timed.flat_map(storeys).collect();
        if watched.is_empty() {
            return;
        }
        integrate(chains, &self.records[source], |step, motion| {
            for (index, storey, was_growing) in &mut watched {
                let (criterion, storey) = (&self.criteria[*index], *storey);
                let bounds = criterion
                    .directions
                    .iter()
                    .map(|&d| motion[d].bound(criterion.response, storey));
                if bounds.map(|bound| bound * bound).sum::<f64>().sqrt() <= share * highest[*index]
                {
                    *was_growing = true;
                    continue;
                }
                let size = |at: f64| size(motion, criterion, storey, at);
                let mut add = |at: f64| {
                    let (value, place) = (size(at).0, step.start + at * step.length);
                    highest[*index] = highest[*index].max(value);
                    peaks.push(Peak {
                        criterion: *index,
                        source,
                        storey: Some(storey),
                        place,
                        value,
                    });
                };
                for part in 1..=PARTS {
                    let [mut low, mut high] = [part - 1, part].map(|end| end as f64 / PARTS as f64);
                    let is_growing = size(high).1;
                    if *was_growing && !is_growing {
                        for _ in 0..BISECTIONS {
                            let middle = 0.5 * (low + high);
                            *(if size(middle).1 { &mut low } else { &mut high }) = middle;
                        }
                        add(low);
                    }
                    *was_growing = is_growing;
                }
                if step.is_last && *was_growing {
                    add(1.0);
                }
            }
        });
    }

    /// Fills in the gradients of the peaks under one record. A peak's time moves with the design,
    /// but to first order that does not change its height.
    pub(crate) fn time_gradients(
        &self,
        chains: &[Chain],
        source: usize,
        peaks: &[Peak],
        gradients: &mut [Vec<f64>],
    ) {
        let is_here =
            |peak: &Peak| peak.source == source && self.spectrum_of(peak.criterion).is_none();
        let mut waiting: Vec<usize> = (0..peaks.len()).filter(|&i| is_here(&peaks[i])).collect();
        waiting.sort_by(|&a, &b| peaks[b].place.total_cmp(&peaks[a].place));
        if waiting.is_empty() {
            return;
        }
        let mut derivatives = Vec::new();
        for (variable, by) in self.variables().enumerate() {
            let rest = |direction| (variable, by, direction, Series::at_rest(&self.mass));
            derivatives.extend(by.directions.clone().map(rest));
        }
        integrate(chains, &self.records[source], |step, motion| {
            if waiting.is_empty() {
                return;
            }
            for (_, by, direction, series) in &mut derivatives {
                series.step_derivative(&chains[*direction], step.length, &motion[*direction], by);
            }
            let is_due =
                |i: &mut usize| step.is_last || peaks[*i].place <= step.start + step.length;
            while let Some(index) = waiting.pop_if(is_due) {
                let peak = &peaks[index];
                let criterion = &self.criteria[peak.criterion];
                let share = (peak.place - step.start) / step.length;
                let at = |series: &Series| {
                    series.at(criterion.response, peak.storey.unwrap_or(0), share).0
                };
                for (variable, _, direction, series) in &derivatives {
                    if criterion.directions.contains(direction) {
                        gradients[index][*variable] +=
                            at(&motion[*direction]) * at(series) / peak.value;
                    }
                }
            }
        });
    }

    /// The history that a peak belongs to: signed in one direction, and the size in several.
    pub(crate) fn time_trace(&self, chains: &[Chain], peak: &Peak) -> Vec<[f64; 2]> {
        let (criterion, storey) = (&self.criteria[peak.criterion], peak.storey.unwrap_or(0));
        let record = &self.records[peak.source];
        let spacing = record.duration() / 20_000.0;
        let mut points: Vec<[f64; 2]> = Vec::new();
        integrate(chains, record, |step, motion| {
            let mut time = record.times[0] + points.len() as f64 * spacing;
            while time <= step.start + step.length && points.len() <= 20_000 {
                let share = (time - step.start) / step.length;
                let value = match criterion.directions[..] {
                    [only] => motion[only].at(criterion.response, storey, share).0,
                    _ => size(motion, criterion, storey, share).0,
                };
                points.push([time, value]);
                time += spacing;
            }
        });
        points
    }
}
