//! Many steps of the series at once, by squaring the matrix of one.

use crate::Coefficient;
use crate::chain::Chain;
use crate::pace::Pace;
use crate::series::{MAX_TERMS, Series};

/// Moves a [state](crate::state) on in time, and after it its derivative by a coefficient if any.
pub struct Leaps<'a> {
    chain: &'a Chain<'a>,
    pace: &'a Pace<'a>,
    by: Option<&'a Coefficient>,
    /// The propagators of 1, 2, 4 and more steps, column by column.
    powers: Vec<Vec<f64>>,
    motion: Series,
    derivative: Series,
}

fn product(matrix: &[f64], vector: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; vector.len()];
    for (column, &factor) in matrix.chunks_exact(vector.len()).zip(vector) {
        if factor != 0.0 {
            sum.iter_mut().zip(column).for_each(|(sum, entry)| *sum += factor * entry);
        }
    }
    sum
}

impl<'a> Leaps<'a> {
    pub fn new(chain: &'a Chain, pace: &'a Pace, by: Option<&'a Coefficient>) -> Self {
        let [motion, derivative] = [(); 2].map(|()| Series::at_rest(chain.mass));
        let mut leaps = Self { chain, pace, by, powers: Vec::new(), motion, derivative };
        let size = leaps.size();
        let mut first = vec![0.0; size * size];
        for (at, column) in first.chunks_exact_mut(size).enumerate() {
            column[at] = 1.0;
            leaps.step(column, pace.step);
        }
        leaps.powers.push(first);
        for level in 1..pace.levels {
            let half = &leaps.powers[level - 1];
            leaps.powers.push(half.chunks_exact(size).flat_map(|it| product(half, it)).collect());
        }
        leaps
    }

    fn size(&self) -> usize {
        self.chain.state_size() * (1 + usize::from(self.by.is_some()))
    }

    fn step(&mut self, state: &mut [f64], length: f64) {
        let ground = self.chain.state_size() - 2;
        let (state, derivative) = state.split_at_mut(ground + 2);
        let rise = length * state[ground + 1];
        self.motion.restart(state);
        self.motion.step(self.chain, length, MAX_TERMS, [state[ground], rise]);
        if let Some(by) = self.by {
            self.derivative.restart(derivative);
            self.derivative.step_derivative(self.chain, length, &self.motion, by);
            self.derivative.finish(derivative);
        }
        self.motion.finish(state);
        state[ground] += rise;
    }

    /// The state so many steps later, within one sample.
    pub fn after(&mut self, state: &[f64], mut steps: f64) -> Vec<f64> {
        let mut later: Option<Vec<f64>> = None;
        for (level, power) in self.powers.iter().enumerate().rev() {
            let leap = (1u64 << level) as f64;
            while steps >= leap {
                later = Some(product(power, later.as_deref().unwrap_or(state)));
                steps -= leap;
            }
        }
        let mut later = later.unwrap_or_else(|| state.to_vec());
        if steps > 0.0 {
            self.step(&mut later, steps * self.pace.step);
        }
        later
    }

    /// The states at a sample and at the next, given the state that the last one ended in.
    pub fn cross(&mut self, mut state: Vec<f64>, direction: usize, sample: usize) -> [Vec<f64>; 2] {
        let ground = self.chain.state_size() - 2;
        state[ground..][..2].copy_from_slice(&self.pace.ground(direction, sample));
        let mut end = self.after(&state, self.pace.steps(sample));
        end[ground] = self.pace.record.accelerations[direction][sample + 1];
        [state, end]
    }

    /// Follows the record from rest, and shows the state at each of some ascending times.
    pub fn visit(&mut self, direction: usize, times: &[f64], mut show: impl FnMut(usize, &[f64])) {
        let samples = &self.pace.record.times;
        let (mut state, mut waiting) =
            (vec![0.0; self.size()], times.iter().enumerate().peekable());
        for sample in 0..samples.len() - 1 {
            let [start, end] = self.cross(state, direction, sample);
            let is_due = |time: f64| time <= samples[sample + 1] || sample + 2 == samples.len();
            while let Some((at, time)) = waiting.next_if(|(_, time)| is_due(**time)) {
                show(at, &self.after(&start, (time - samples[sample]) / self.pace.step));
            }
            if waiting.peek().is_none() {
                return;
            }
            state = end;
        }
    }
}
