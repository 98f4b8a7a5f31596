//! A design, its analysis and its objective: the path from variables to values, and back.

use crate::analysis::{Accuracy, Analysis, Convergence};
use crate::backend::Backend;
use crate::design::Design;
use crate::error::Result;
use crate::formula::{cell, current};
use crate::response::Response;

/// Gradients are by the design variables, of a weighted sum of the objective's values, and true as
/// far as the last solve was exact.
pub struct Formulation<B: Backend, A> {
    pub design: Design<B>,
    pub analysis: A,
    pub objective: Box<dyn Response<B, A>>,
    /// The warm start of the objective's adjoint solve, if it needs one.
    adjoints: Option<B::Block>,
}

impl<B: Backend, A: Analysis<B>> Formulation<B, A> {
    pub fn new(design: Design<B>, analysis: A, objective: Box<dyn Response<B, A>>) -> Self {
        Self { design, analysis, objective, adjoints: None }
    }

    /// What a value of 1 is in the problem's units.
    pub fn unit(&self) -> f64 {
        self.objective.unit(&self.analysis)
    }

    /// Solves the design as the method usually does, and returns the objective's values.
    /// Overwrites `spare`.
    pub fn evaluate(
        &mut self,
        backend: &mut B,
        spare: &mut B::Array,
    ) -> Result<(Vec<f64>, Convergence)> {
        self.analysis.set_design(backend, &self.design, spare);
        self.solve(backend, Accuracy::Usual)
    }

    /// Solves the design that the analysis was given last.
    pub fn solve(
        &mut self,
        backend: &mut B,
        accuracy: Accuracy,
    ) -> Result<(Vec<f64>, Convergence)> {
        let convergence = self.analysis.solve(backend, accuracy)?;
        backend.enter("gradients");
        Ok((self.objective.values(backend, &self.design, &self.analysis)?, convergence))
    }

    /// Overwrites `spare`.
    pub fn gradient(
        &mut self,
        backend: &mut B,
        weights: &[f64],
        [gradient, spare]: [&mut B::Array; 2],
    ) -> Result<()> {
        let Self { design, analysis, objective, adjoints } = self;
        let response = (&**objective, adjoints);
        differentiate(backend, response, (design, analysis), weights, [gradient, spare])
    }

    /// Minus the gradient. Overwrites `spare`.
    pub fn descent(
        &mut self,
        backend: &mut B,
        weights: &[f64],
        descent_and_spare: [&mut B::Array; 2],
    ) -> Result<()> {
        let opposite: Vec<f64> = weights.iter().map(|weight| -weight).collect();
        self.gradient(backend, &opposite, descent_and_spare)
    }

    /// Minus the gradient as `gain - cost`, neither of them negative. No weight may be negative.
    pub fn split_descent(
        &mut self,
        backend: &mut B,
        weights: &[f64],
        [gain, cost]: [&mut B::Array; 2],
    ) -> Result<()> {
        let Self { design, analysis, objective, .. } = self;
        if objective.split_descent(backend, (design, analysis), weights, [gain, cost]) {
            design.pull_back(backend, gain);
            design.pull_back(backend, cost);
        } else {
            self.descent(backend, weights, [gain, cost])?;
            backend.assign(cost, &(cell(&*gain) * -1.0).max(0.0));
            backend.assign(gain, &current().max(0.0));
        }
        Ok(())
    }
}

/// The gradient by the variables of any response to a solved design, such as a limit that an update
/// holds. `adjoints` is its warm start. Overwrites `spare`.
pub fn differentiate<B: Backend, A: Analysis<B>>(
    backend: &mut B,
    (response, adjoints): (&dyn Response<B, A>, &mut Option<B::Block>),
    (design, analysis): (&Design<B>, &mut A),
    weights: &[f64],
    [gradient, spare]: [&mut B::Array; 2],
) -> Result<()> {
    response.gradient(backend, (design, analysis), weights, [gradient, spare]);
    if let Some(load) = response.adjoint_load(backend, (design, analysis), weights) {
        analysis.add_adjoint_gradient(backend, design, (&load, adjoints), [gradient, spare])?;
    }
    design.pull_back(backend, gradient);
    Ok(())
}
