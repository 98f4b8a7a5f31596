//! A chain's motion over one step of linear ground acceleration, as its power series. The series
//! is that of the matrix exponential, taken until its terms no longer count, so it is exact at
//! every instant of the step.

use crate::chain::Chain;
use crate::{Coefficient, Property, Response};

/// The most that a step times the fastest rate may be: under a third of the shortest period.
pub const MAX_TURN: f64 = 2.0;
pub const MAX_TERMS: usize = 24;

/// How many terms a step needs, given its length times the fastest rate.
pub fn terms_for(turn: f64) -> usize {
    let sizes = (1..MAX_TERMS).scan(1.0, |size, k| {
        *size *= turn / k as f64;
        Some(*size)
    });
    // From rest, the ground's slope reaches the displacement only in the fourth term.
    (sizes.take_while(|&size| size > 1e-12).count() + 4).min(MAX_TERMS)
}

/// Drifts carry the motion, as a stiff storey's would be lost in a difference of displacements.
#[derive(Clone, Copy, Default)]
struct Floor {
    drift: f64,
    rate: f64,
    displacement: f64,
    acceleration: f64,
}

/// In powers of the share of the step that has passed.
pub struct Series {
    floors: usize,
    terms: usize,
    /// Term by term; the first is the state at the start of the step.
    values: Vec<Floor>,
    inverse_mass: Vec<f64>,
}

impl Series {
    pub fn at_rest(mass: &[f64]) -> Self {
        let values = vec![Floor::default(); mass.len() * (MAX_TERMS + 1)];
        let inverse_mass = mass.iter().map(|mass| mass.recip()).collect();
        Self { floors: mass.len(), terms: 0, values, inverse_mass }
    }

    /// Makes the next step begin in a [state](crate::state).
    pub fn restart(&mut self, state: &[f64]) {
        self.terms = 0;
        for (i, floor) in self.values[..self.floors].iter_mut().enumerate() {
            (floor.drift, floor.rate) = (state[i], state[self.floors + i]);
        }
    }

    /// Writes the drifts and their rates at the end of the step into a state.
    pub fn finish(&mut self, state: &mut [f64]) {
        self.sum();
        for (i, floor) in self.values[..self.floors].iter().enumerate() {
            (state[i], state[self.floors + i]) = (floor.drift, floor.rate);
        }
    }

    /// Moves on to the next step, in which the ground's acceleration is `ground[0] + ground[1] t`.
    pub fn step(&mut self, chain: &Chain, length: f64, terms: usize, ground: [f64; 2]) {
        self.expand(chain, length, terms, ground, |_, _| 0.0);
    }

    /// As [`step`](Self::step), for the derivative of `motion` by a coefficient. That obeys the
    /// same equation, driven by the force that a unit of the coefficient would carry.
    pub fn step_derivative(&mut self, chain: &Chain, length: f64, motion: &Self, by: &Coefficient) {
        self.expand(chain, length, motion.terms, [0.0; 2], |term, storey| {
            match (storey == by.storey, by.property) {
                (false, _) => 0.0,
                (true, Property::Stiffness) => motion.floor(term, storey).drift,
                (true, Property::Damping) => motion.floor(term, storey).rate,
            }
        });
    }

    /// Turns the first term into the state at the end of the step.
    fn sum(&mut self) {
        let (state, later) = self.values.split_at_mut(self.floors);
        for term in later.chunks_exact(self.floors).take(std::mem::take(&mut self.terms)) {
            for (state, term) in state.iter_mut().zip(term) {
                state.drift += term.drift;
                state.rate += term.rate;
            }
        }
    }

    fn expand(
        &mut self,
        chain: &Chain,
        length: f64,
        terms: usize,
        ground: [f64; 2],
        extra_force: impl Fn(usize, usize) -> f64,
    ) {
        self.sum();
        let floors = self.floors;
        self.terms = terms;
        let (stiffness, damping) = (&chain.stiffness[..floors], &chain.damping[..floors]);
        let inverse_mass = &self.inverse_mass[..floors];
        for term in 0..terms {
            let (now, next) = self.values[term * floors..][..2 * floors].split_at_mut(floors);
            let (factor, ground) = (length / (term + 1) as f64, *ground.get(term).unwrap_or(&0.0));
            let force = |i: usize, floor: &Floor| {
                stiffness[i] * floor.drift + damping[i] * floor.rate + extra_force(term, i)
            };
            let (mut force_below, mut below, mut displacement) = (force(0, &now[0]), ground, 0.0);
            for i in 0..floors {
                let force_above = if i + 1 < floors { force(i + 1, &now[i + 1]) } else { 0.0 };
                let acceleration = (force_above - force_below) * inverse_mass[i];
                displacement += now[i].drift;
                (now[i].displacement, now[i].acceleration) = (displacement, acceleration);
                next[i].drift = factor * now[i].rate;
                next[i].rate = factor * (acceleration - below);
                (force_below, below) = (force_above, acceleration);
            }
        }
    }

    #[inline(always)]
    fn floor(&self, term: usize, storey: usize) -> &Floor {
        &self.values[term * self.floors + storey]
    }

    #[inline(always)]
    fn term(&self, response: Response, storey: usize, term: usize) -> f64 {
        let floor = self.floor(term, storey);
        match response {
            Response::Acceleration => floor.acceleration,
            Response::Displacement => floor.displacement,
            Response::Drift => floor.drift,
        }
    }

    /// No value of the response in this step is larger in size.
    #[inline(always)]
    pub fn bound(&self, response: Response, storey: usize) -> f64 {
        (0..self.terms).map(|term| self.term(response, storey, term).abs()).sum()
    }

    /// A response and its slope, at a share of the step.
    #[inline(always)]
    pub fn at(&self, response: Response, storey: usize, share: f64) -> (f64, f64) {
        (0..self.terms).rev().fold((0.0, 0.0), |(value, slope), term| {
            (value * share + self.term(response, storey, term), slope * share + value)
        })
    }
}
