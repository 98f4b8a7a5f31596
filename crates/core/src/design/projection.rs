//! Heaviside projection (Wang, Lazarov and Sigmund 2011, at a threshold of one half).

use super::stage::{Pass, Stage};
use crate::backend::Backend;
use crate::formula::{Formula, cell, constant, current};

/// Below this the projection is the identity to 1e-4, and its formula would cancel in f32.
const LINEAR: f64 = 0.05;
/// Keeps exponentials, and the slopes made from them, well inside f32.
const LARGEST_EXPONENT: f64 = 25.0;
/// A move spans at most this much of the step's width, which is one over the sharpness.
const MOVE: f64 = 0.8;

/// Maps `lowest..=1` onto itself, by a step that is written as a logistic function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    pub sharpness: f64,
    lowest: f64,
}

impl Projection {
    pub fn new(sharpness: f64, lowest: f64) -> Self {
        Self { sharpness, lowest }
    }

    pub fn is_linear(self) -> bool {
        self.sharpness < LINEAR
    }

    /// The largest move over which the volume stays near its tangent.
    pub fn move_limit(self) -> f64 {
        (MOVE / self.sharpness).min(1.0)
    }

    /// The logistic function at the low end.
    fn foot(self) -> f64 {
        1.0 / (1.0 + self.sharpness.min(LARGEST_EXPONENT).exp())
    }

    fn exponent<A>(self, filtered: Formula<'_, A>) -> Formula<'_, A> {
        let (middle, width) = (0.5 * (1.0 + self.lowest), 1.0 - self.lowest);
        let exponent = (filtered - middle) * (-2.0 * self.sharpness / width);
        exponent.max(-LARGEST_EXPONENT).min(LARGEST_EXPONENT)
    }

    pub fn apply<A>(self, filtered: Formula<'_, A>) -> Formula<'_, A> {
        if self.is_linear() {
            return filtered;
        }
        let logistic = constant(1.0) / (self.exponent(filtered).exp() + 1.0);
        let rise = (logistic - self.foot()).max(0.0) / (1.0 - 2.0 * self.foot());
        rise * (1.0 - self.lowest) + self.lowest
    }

    /// The derivative of [`Self::apply`].
    pub fn slope<A>(self, filtered: Formula<'_, A>) -> Formula<'_, A> {
        if self.is_linear() {
            return constant(1.0);
        }
        let growth = self.exponent(filtered).exp();
        let scale = 2.0 * self.sharpness / (1.0 - 2.0 * self.foot());
        growth.clone() / (growth + 1.0).power(2.0) * scale
    }

    /// [`Self::apply`] on the host.
    pub fn value(self, filtered: f64) -> f64 {
        let mut value = [0.0; 3];
        self.apply::<Vec<f64>>(constant(filtered)).evaluate(0, 1, &[0.0], &mut value);
        value[0]
    }

    /// The inverse of [`Self::value`].
    pub fn undo(self, density: f64) -> f64 {
        if self.is_linear() {
            return density;
        }
        let width = 1.0 - self.lowest;
        let rise = ((density - self.lowest) / width).clamp(0.0, 1.0);
        let logistic = self.foot() + rise * (1.0 - 2.0 * self.foot());
        self.lowest + width * (0.5 + (logistic / (1.0 - logistic)).ln() / (2.0 * self.sharpness))
    }
}

/// The projection as a link of the chain.
pub(super) struct ProjectionStage<B: Backend> {
    pub lowest: f64,
    /// The projection's derivative at the design.
    pub slope: B::Array,
}

impl<B: Backend> Stage<B> for ProjectionStage<B> {
    fn forward(&self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(field, &Projection::new(pass.sharpness, self.lowest).apply(current()));
    }

    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        let projection = Projection::new(pass.sharpness, self.lowest);
        backend.assign(&mut self.slope, &projection.slope(cell(&*field)));
        self.forward(backend, pass, field);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * cell(&self.slope)));
    }
}
