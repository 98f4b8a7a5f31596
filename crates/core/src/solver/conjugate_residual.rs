//! The Krylov preconditioner of Pan, Gao and Wu (equation 6).
//!
//! Conjugate residuals reach its minimiser without the basis `r, K r, K^2 r...`, whose columns f32
//! cannot tell apart.

use crate::backend::{Backend, Factor};

/// Work space for one column. Load cases take turns, so that each stays in the cache for all of
/// its steps.
pub struct ConjugateResidual<B: Backend> {
    dimension: usize,
    pub residual: B::Block,
    /// Summed apart from the displacement, whose rounding would swallow the single steps.
    pub correction: B::Block,
    product: B::Block,
    direction: B::Block,
    /// `K` times the direction.
    image: B::Block,
    /// `r.K.r` of this step and of the one before, and the image's square.
    sums: [B::Array; 3],
}

impl<B: Backend> ConjugateResidual<B> {
    pub fn new(backend: &mut B, dimension: usize) -> Self {
        let [residual, correction, product, direction, image] =
            [(); 5].map(|()| backend.block(0, 1));
        let sums = [(); 3].map(|()| backend.scalars(1));
        Self { dimension, residual, correction, product, direction, image, sums }
    }

    /// Finds the correction that leaves the least of `residual`, and leaves that in it.
    pub fn run(&mut self, backend: &mut B) {
        let [alignment, previous, curvature] = &mut self.sums;
        for step in 0..self.dimension {
            std::mem::swap(alignment, previous);
            backend.apply(&self.residual, &mut self.product, alignment);
            let keep = || match step {
                0 => Factor::Value(0.0),
                _ => Factor::ratio(1.0, &*alignment, &*previous),
            };
            backend.combine(&mut self.direction, keep(), Factor::Value(1.0), &self.residual);
            backend.combine(&mut self.image, keep(), Factor::Value(1.0), &self.product);
            backend.dot(&self.image, &self.image, curvature);
            let length = |sign| Factor::ratio(sign, &*alignment, &*curvature);
            let earlier = Factor::Value(f64::from(step > 0));
            backend.combine(&mut self.correction, earlier, length(1.0), &self.direction);
            backend.combine(&mut self.residual, Factor::Value(1.0), length(-1.0), &self.image);
        }
    }
}
