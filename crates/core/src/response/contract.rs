//! What every response offers.

use crate::backend::Backend;
use crate::design::Design;
use crate::error::Result;

/// A few figures of a design and of the states in an analysis `A`: one for each load case, say.
///
/// Derivatives are by the physical densities, and of a weighted sum of the figures.
/// [`Formulation`](crate::formulation::Formulation) adds the adjoint's part and pulls them back.
pub trait Response<B: Backend, A> {
    /// What a value of 1 is in the problem's units.
    fn unit(&self, analysis: &A) -> f64;

    fn values(&self, backend: &mut B, design: &Design<B>, analysis: &A) -> Result<Vec<f64>>;

    /// If the values are smooth stand-ins for peaks: those peaks, as of the last values.
    fn peaks(&self) -> Option<Vec<f64>> {
        None
    }

    /// The derivative by the states. A self-adjoint response has no need of one.
    fn adjoint_load(
        &self,
        _backend: &mut B,
        _at: (&Design<B>, &A),
        _weights: &[f64],
    ) -> Option<B::Block> {
        None
    }

    /// The derivative at fixed states or, without an adjoint load, the whole derivative.
    /// Overwrites `spare`.
    fn gradient(
        &self,
        backend: &mut B,
        at: (&Design<B>, &A),
        weights: &[f64],
        gradient_and_spare: [&mut B::Array; 2],
    );

    /// Writes minus the whole derivative as `gain - cost`, neither of them negative, if the
    /// response knows two such terms that are smooth. Returns whether it does.
    fn split_descent(
        &self,
        _backend: &mut B,
        _at: (&Design<B>, &A),
        _weights: &[f64],
        _gain_and_cost: [&mut B::Array; 2],
    ) -> bool {
        false
    }
}
