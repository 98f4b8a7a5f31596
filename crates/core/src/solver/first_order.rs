//! The low-level steps of Pan, Gao and Wu: a few products with `K` that bring `u` nearer to balance.

use crate::backend::{Backend, Factor, ratio};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub enum Relaxation {
    /// Algorithm 1: along the residual `r`.
    Gradient,
    /// Algorithm 2: along `K D^-2 r`, with `D` the Jacobi diagonal.
    Jacobi,
    /// Algorithm 3: to the least residual in the Krylov space of this dimension (equation 6).
    Krylov(usize),
}

/// How far one column is from balance.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    /// `(f.u)^2 / u.K.u`, which approaches the compliance from below.
    pub energy: f64,
    /// The largest magnitude in `r = f - K u`.
    pub residual: f64,
    /// `|r| |u| / f.u`, a first-order bound on the relative error of `f.u`. Unlike the residual
    /// alone, it shows the error in a slender part's softest modes.
    pub lag: f64,
}

/// Holds work space only: nothing but `u` passes from one call to the next.
pub struct FirstOrder<B: Backend> {
    residual: B::Block,
    product: B::Block,
    direction: B::Block,
    /// `K` times the direction.
    image: B::Block,
    /// Summed apart from `u`, whose rounding would swallow the single steps.
    correction: B::Block,
    /// A step length's numerator and denominator, and the numerator of the step before.
    length: [B::Array; 3],
    /// `f.u`, `r.u`, `r.r`, `u.u` and the largest magnitude in `r`.
    sums: [B::Array; 5],
}

impl<B: Backend> FirstOrder<B> {
    pub fn new(backend: &mut B, columns: usize) -> Self {
        let [residual, product, direction, image, correction] =
            [(); 5].map(|()| backend.block(0, columns));
        Self {
            residual,
            product,
            direction,
            image,
            correction,
            length: [(); 3].map(|()| backend.scalars(columns)),
            sums: [(); 5].map(|()| backend.scalars(columns)),
        }
    }

    /// Improves `u`, starting from its best multiple.
    pub fn relax(&mut self, backend: &mut B, how: Relaxation, f: &B::Block, u: &mut B::Block) {
        let [work, energy, ..] = &mut self.sums;
        backend.dot(f, u, work);
        backend.apply(u, &mut self.residual, energy);
        backend.combine(u, Factor::ratio(1.0, work, energy), Factor::Value(0.0), f);
        let minus_multiple = Factor::ratio(-1.0, &*work, &*energy);
        backend.combine(&mut self.residual, minus_multiple, Factor::Value(1.0), f);
        match how {
            Relaxation::Gradient => self.gradient(backend, u),
            Relaxation::Jacobi => self.jacobi(backend, u),
            Relaxation::Krylov(dimension) => self.krylov(backend, dimension, u),
        }
    }

    /// Takes note of the residual of a `u` that was found otherwise.
    pub fn adopt(&mut self, backend: &mut B, f: &B::Block, u: &B::Block) {
        backend.residual(f, u, &mut self.residual);
    }

    /// Reads each column's state after [`Self::relax`] or [`Self::adopt`].
    pub fn balance(&mut self, backend: &mut B, f: &B::Block, u: &B::Block) -> Result<Vec<Balance>> {
        let r = &self.residual;
        for ((a, b), sum) in [(f, u), (r, u), (r, r), (u, u)].into_iter().zip(&mut self.sums) {
            backend.dot(a, b, sum);
        }
        backend.largest(r, &mut self.sums[4]);
        let read = backend.read_scalars(&self.sums.each_ref())?;
        if !read.iter().flatten().all(|value| value.is_finite()) {
            return Err(Error::overflow());
        }
        let column = |column| {
            let [work, excess, misfit, size, residual]: [f64; 5] =
                std::array::from_fn(|i| read[i][column]);
            let energy = ratio(work * work, work - excess).max(0.0);
            Balance { energy, residual, lag: ratio((misfit * size).sqrt(), work.abs()) }
        };
        Ok((0..read[0].len()).map(column).collect())
    }

    /// `beta` minimises the potential energy along the residual.
    fn gradient(&mut self, backend: &mut B, u: &mut B::Block) {
        let [numerator, denominator, _] = &mut self.length;
        backend.dot(&self.residual, &self.residual, numerator);
        backend.apply(&self.residual, &mut self.image, denominator);
        let beta = |sign| Factor::ratio(sign, &*numerator, &*denominator);
        backend.combine(u, Factor::Value(1.0), beta(1.0), &self.residual);
        backend.combine(&mut self.residual, Factor::Value(1.0), beta(-1.0), &self.image);
    }

    /// `beta` minimises `|r / D|` along its steepest descent.
    fn jacobi(&mut self, backend: &mut B, u: &mut B::Block) {
        let [numerator, denominator, unused] = &mut self.length;
        backend.smooth(&self.residual, None, 1.0, &mut self.image);
        backend.smooth(&self.image, None, 1.0, &mut self.product);
        backend.apply(&self.product, &mut self.direction, unused);
        backend.apply(&self.direction, &mut self.image, unused);
        backend.smooth(&self.image, None, 1.0, &mut self.product);
        backend.dot(&self.direction, &self.direction, numerator);
        backend.dot(&self.product, &self.product, denominator);
        let beta = |sign| Factor::ratio(sign, &*numerator, &*denominator);
        backend.combine(u, Factor::Value(1.0), beta(1.0), &self.direction);
        backend.combine(&mut self.residual, Factor::Value(1.0), beta(-1.0), &self.image);
    }

    /// Conjugate residuals reach the minimiser of equation 6 without the basis `r, K r, K^2 r...`,
    /// whose columns f32 cannot tell apart.
    fn krylov(&mut self, backend: &mut B, dimension: usize, u: &mut B::Block) {
        let [alignment, curvature, previous] = &mut self.length;
        for step in 0..dimension {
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
        backend.combine(u, Factor::Value(1.0), Factor::Value(1.0), &self.correction);
    }
}
