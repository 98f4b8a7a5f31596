//! The stress limits' part in an update.

use osteon_core::analysis::Statics;
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formulation::differentiate;
use osteon_core::model::Model;
use osteon_core::response::Response;

use crate::gauge::adjoints_state;
use crate::mma::Bound;
use crate::notches::Notches;
use crate::pace::Pace;
use crate::response::Overstress;

/// The curvature that a move expects of the terms, over that which they would have as one square.
const CURVATURE: f64 = 1.5;
/// The most by which a move may expect their gradient to grow.
const GROWTH: f64 = 4.0;
/// The usage from which a peak counts against a part.
const NOTCHED: f64 = 1.03;
/// The share by which the aim follows a part's peak, and the aim's range.
const STEERING: f64 = 0.3;
const AIMS: [f64; 2] = [0.9, 1.5];

pub struct Lagrangian<B: Backend> {
    terms: Overstress<B>,
    adjoints: Option<B::Block>,
    value: f64,
    gradient: B::Array,
}

impl<B: Backend> Lagrangian<B> {
    pub fn new(backend: &mut B, model: &Model, statics: &Statics<B>, notches: &Notches) -> Self {
        let terms = Overstress::new(backend, model, statics, notches);
        Self { terms, adjoints: None, value: 0.0, gradient: backend.cells() }
    }

    /// Sets the gradient and moves the multipliers. Returns a scalar for each case, with its
    /// largest usage of a limit. Overwrites `spare`.
    pub fn differentiate(
        &mut self,
        backend: &mut B,
        (design, statics): (&Design<B>, &mut Statics<B>),
        pace: &Pace,
        spare: &mut B::Array,
    ) -> Result<Vec<B::Array>> {
        let Self { terms, adjoints, value, gradient } = self;
        (terms.penalty, terms.hiding) = (pace.penalty, pace.hiding);
        *value = terms.values(backend, design, statics)?[0];
        differentiate(backend, (&*terms, adjoints), (design, statics), &[1.0], [gradient, spare])?;
        terms.learn(backend, pace.rate);
        Ok(terms.most(backend))
    }

    /// The terms as one square, whose multiplier is 1 where nothing moves. A move then stops where
    /// it would have relieved the stresses. A mere gradient would let one hot cell throw all
    /// variables to their move limits.
    pub fn bound(&self) -> Bound<'_, B::Array> {
        let size = 2.0 * self.value / CURVATURE + 1e-9;
        let tolerance = 0.05 * size;
        Bound { value: size, gradient: &self.gradient, tolerance, price: GROWTH, softness: size }
    }

    /// Takes a part that has just been cut and solved. Returns what its notches count against it,
    /// as a share of the objective, so that the best part is not one that only hides them.
    pub fn sample(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        statics: &Statics<B>,
    ) -> Result<f64> {
        self.terms.cap(backend, statics);
        self.terms.measure(backend, design, statics);
        let most = self.terms.most(backend);
        let most =
            backend.read_scalars(&Vec::from_iter(&most))?.concat().into_iter().fold(0.0, f64::max);
        Ok((most / self.terms.aim - NOTCHED).clamp(0.0, 1.0))
    }

    /// Moves the stress that cells are held to, so that the part's peak comes to the `wanted` usage.
    pub fn steer(&mut self, usage: f64, wanted: f64) {
        if (0.5..1.1).contains(&usage) {
            let aim = self.terms.aim * (wanted / usage).powf(STEERING);
            self.terms.aim = aim.clamp(AIMS[0], AIMS[1]);
        }
    }

    /// `shape` is that of a block of adjoints.
    pub fn state(&mut self, backend: &mut B, state: &mut State, cases: usize) -> Result<()> {
        self.terms.state(backend, state)?;
        adjoints_state(backend, state, &mut self.adjoints, cases)
    }
}
