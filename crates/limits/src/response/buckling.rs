//! The inverses of the least buckling factors, as [`Buckling`](osteon_eig::grid::buckling::Buckling)
//! lists them.

use osteon_core::backend::Backend;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::response::Response;

use crate::analyses::Analyses;

pub struct InverseFactors;

impl<B: Backend> Response<B, Analyses<'_, B>> for InverseFactors {
    fn unit(&self, _: &Analyses<B>) -> f64 {
        1.0
    }

    fn values(&self, _: &mut B, _: &Design<B>, all: &Analyses<B>) -> Result<Vec<f64>> {
        Ok(all.buckling.iter().flat_map(|buckling| buckling.values()).collect())
    }

    fn adjoint_load(
        &self,
        backend: &mut B,
        (_, all): (&Design<B>, &Analyses<B>),
        weights: &[f64],
    ) -> Option<B::Block> {
        Some(all.buckling.as_ref()?.adjoint_load(backend, weights))
    }

    fn gradient(
        &self,
        backend: &mut B,
        (design, all): (&Design<B>, &Analyses<B>),
        weights: &[f64],
        gradient_and_spare: [&mut B::Array; 2],
    ) {
        if let (Some(buckling), Some(statics)) = (&all.buckling, &all.statics) {
            buckling.gradient(backend, (design, statics), weights, gradient_and_spare);
        }
    }
}
