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

#[derive(Clone, Copy, Default)]
struct Floor {
    displacement: f64,
    velocity: f64,
    /// Absolute, while the other two are from the ground.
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
                (true, Property::Stiffness) => motion.across(term, storey).0,
                (true, Property::Damping) => motion.across(term, storey).1,
            }
        });
    }

    fn expand(
        &mut self,
        chain: &Chain,
        length: f64,
        terms: usize,
        ground: [f64; 2],
        extra_force: impl Fn(usize, usize) -> f64,
    ) {
        let floors = self.floors;
        let (state, later) = self.values.split_at_mut(floors);
        for term in later.chunks_exact(floors).take(self.terms) {
            for (state, term) in state.iter_mut().zip(term) {
                state.displacement += term.displacement;
                state.velocity += term.velocity;
            }
        }
        self.terms = terms;
        let (stiffness, damping) = (&chain.stiffness[..floors], &chain.damping[..floors]);
        let inverse_mass = &self.inverse_mass[..floors];
        for term in 0..terms {
            let (now, next) = self.values[term * floors..][..2 * floors].split_at_mut(floors);
            let (factor, ground) = (length / (term + 1) as f64, *ground.get(term).unwrap_or(&0.0));
            let mut force_above = 0.0;
            for i in (0..floors).rev() {
                let below = if i == 0 { Floor::default() } else { now[i - 1] };
                let force = stiffness[i] * (now[i].displacement - below.displacement)
                    + damping[i] * (now[i].velocity - below.velocity)
                    + extra_force(term, i);
                now[i].acceleration = (force_above - force) * inverse_mass[i];
                next[i].displacement = factor * now[i].velocity;
                next[i].velocity = factor * (now[i].acceleration - ground);
                force_above = force;
            }
        }
    }

    /// A term of a storey's drift, and of its rate.
    #[inline(always)]
    fn across(&self, term: usize, storey: usize) -> (f64, f64) {
        let at = term * self.floors + storey;
        let below = if storey == 0 { Floor::default() } else { self.values[at - 1] };
        (
            self.values[at].displacement - below.displacement,
            self.values[at].velocity - below.velocity,
        )
    }

    #[inline(always)]
    fn term(&self, response: Response, storey: usize, term: usize) -> f64 {
        match response {
            Response::Acceleration => self.values[term * self.floors + storey].acceleration,
            Response::Displacement => self.values[term * self.floors + storey].displacement,
            Response::Drift => self.across(term, storey).0,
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
