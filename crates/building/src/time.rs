//! Peaks of the response to a record, Polak's (1.2), and their gradients.

use crate::chain::{Chain, fastest_rate};
use crate::crests::{crests, may_exceed, size};
use crate::leaps::Leaps;
use crate::pace::Pace;
use crate::search::Search;
use crate::series::{MAX_TURN, Series, terms_for};
use crate::{Building, Peak, Record};

const TRACE_SPANS: usize = 20_000;

struct Step {
    start: f64,
    length: f64,
    is_last: bool,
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
        if let Some(pace) = Pace::of(chains, &self.records[source]) {
            Search::new(chains, &pace, f64::INFINITY).run(self, source, share, peaks);
            return;
        }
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
                if !may_exceed(motion, criterion, storey, share * highest[*index]) {
                    *was_growing = true;
                    continue;
                }
                let mut add = |at: f64| {
                    let value = size(motion, criterion, storey, at).0;
                    let place = step.start + at * step.length;
                    highest[*index] = highest[*index].max(value);
                    peaks.push(Peak {
                        criterion: *index,
                        source,
                        storey: Some(storey),
                        place,
                        value,
                    });
                };
                crests(motion, criterion, storey, was_growing, &mut add);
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
        if let Some(pace) = Pace::of(chains, &self.records[source]) {
            waiting.reverse();
            return self.leap_gradients(chains, &pace, peaks, &waiting, gradients);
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

    /// As above, for the `chosen` peaks in the order of their times. One variable is followed at
    /// a time, since each has large propagators of its own.
    fn leap_gradients(
        &self,
        chains: &[Chain],
        pace: &Pace,
        peaks: &[Peak],
        chosen: &[usize],
        gradients: &mut [Vec<f64>],
    ) {
        let times: Vec<f64> = chosen.iter().map(|&index| peaks[index].place).collect();
        for (variable, by) in self.variables().enumerate() {
            for direction in by.directions.clone() {
                let chain = &chains[direction];
                Leaps::new(chain, pace, Some(by)).visit(direction, &times, |at, state| {
                    let peak = &peaks[chosen[at]];
                    let (criterion, storey) =
                        (&self.criteria[peak.criterion], peak.storey.unwrap_or(0));
                    if criterion.directions.contains(&direction) {
                        let [value, derivative] =
                            chain.response_and_derivative(state, by, criterion.response, storey);
                        gradients[chosen[at]][variable] += value * derivative / peak.value;
                    }
                });
            }
        }
    }

    /// The history that a peak belongs to: signed in one direction, and the size in several.
    pub(crate) fn time_trace(&self, chains: &[Chain], peak: &Peak) -> Vec<[f64; 2]> {
        let (criterion, storey) = (&self.criteria[peak.criterion], peak.storey.unwrap_or(0));
        let record = &self.records[peak.source];
        let spacing = record.duration() / TRACE_SPANS as f64;
        if let Some(pace) = Pace::of(chains, record) {
            let times: Vec<_> =
                (0..=TRACE_SPANS).map(|at| record.times[0] + at as f64 * spacing).collect();
            let mut values = vec![0.0f64; times.len()];
            for &direction in &criterion.directions {
                let chain = &chains[direction];
                Leaps::new(chain, &pace, None).visit(direction, &times, |at, state| {
                    let value = chain.responses(state, criterion.response)[storey];
                    let is_signed = criterion.directions.len() == 1;
                    values[at] = if is_signed { value } else { values[at].hypot(value) };
                });
            }
            return times.into_iter().zip(values).map(Into::into).collect();
        }
        let mut points: Vec<[f64; 2]> = Vec::new();
        integrate(chains, record, |step, motion| {
            let mut time = record.times[0] + points.len() as f64 * spacing;
            while time <= step.start + step.length && points.len() <= TRACE_SPANS {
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
