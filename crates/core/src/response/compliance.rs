//! Each load case's compliance, `f.u`.

use super::contract::Response;
use crate::analysis::Statics;
use crate::backend::Backend;
use crate::design::Design;
use crate::error::Result;
use crate::formula::{cell, constant, current};

/// Its derivative is `2 u.df - u.dK.u`. Pan, Gao and Wu's has half of the first term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compliance {
    /// Times the case's weight, all in one unit.
    Weighted,
    /// Each in its case's own unit, so that [`Response::unit`] does not apply.
    Unweighted,
}

impl<B: Backend> Response<B, Statics<B>> for Compliance {
    fn unit(&self, statics: &Statics<B>) -> f64 {
        statics.scaled.compliance
    }

    fn values(&self, _: &mut B, _: &Design<B>, statics: &Statics<B>) -> Result<Vec<f64>> {
        Ok(self.weighted(statics, &statics.energies, 1.0))
    }

    fn gradient(
        &self,
        backend: &mut B,
        at: (&Design<B>, &Statics<B>),
        weights: &[f64],
        [gradient, spare]: [&mut B::Array; 2],
    ) {
        if self.terms(backend, at, weights, -1.0, [gradient, spare]) {
            backend.assign(gradient, &(current() - cell(&*spare)));
        }
    }

    fn split_descent(
        &self,
        backend: &mut B,
        at: (&Design<B>, &Statics<B>),
        weights: &[f64],
        [gain, cost]: [&mut B::Array; 2],
    ) -> bool {
        if !self.terms(backend, at, weights, 1.0, [gain, cost]) {
            backend.assign(cost, &constant(0.0));
        }
        // Weight on a cell that rises is a counterweight, and so a gain.
        backend.assign(gain, &(current().max(0.0) - cell(&*cost).min(0.0)));
        backend.assign(cost, &current().max(0.0));
        true
    }
}

impl Compliance {
    fn weighted<B: Backend>(self, statics: &Statics<B>, values: &[f64], factor: f64) -> Vec<f64> {
        let weights = statics.scaled.cases.iter();
        let weights = weights.map(|case| if self == Self::Weighted { case.weight } else { 1.0 });
        weights.zip(values).map(|(weight, value)| factor * weight * value).collect()
    }

    /// Writes `u.dK.u` and, if there is self-weight, `2 u.df`. Returns whether there is.
    fn terms<B: Backend>(
        self,
        backend: &mut B,
        (design, statics): (&Design<B>, &Statics<B>),
        weights: &[f64],
        sign: f64,
        [stiffening, loading]: [&mut B::Array; 2],
    ) -> bool {
        let factors = self.weighted(statics, weights, sign);
        backend.cell_energy(&statics.displacements, &factors, stiffening);
        backend.assign(stiffening, &(current() * design.stiffness_slope()));
        let Some(self_weight) = &statics.self_weight else { return false };
        let factors = self.weighted(statics, weights, 2.0 * sign);
        self_weight.work_slope(backend, design, &statics.displacements, &factors, loading);
        true
    }
}
