//! The low-level steps of Pan, Gao and Wu: a few products with `K` that bring `u` nearer to balance.

use super::conjugate_residual::ConjugateResidual;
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
    columns: usize,
    residual: B::Block,
    /// `K` times the step's direction.
    image: B::Block,
    /// What only one kind of step needs, from its first use on.
    jacobi: Option<[B::Block; 2]>,
    krylov: Option<ConjugateResidual<B>>,
    /// A step length's numerator and denominator.
    length: [B::Array; 2],
    /// `f.u`, `r.u`, `r.r`, `u.u` and the largest magnitude in `r`.
    sums: [B::Array; 5],
}

impl<B: Backend> FirstOrder<B> {
    pub fn new(backend: &mut B, columns: usize) -> Self {
        Self {
            columns,
            residual: backend.block(0, columns),
            image: backend.block(0, columns),
            jacobi: None,
            krylov: None,
            length: [(); 2].map(|()| backend.scalars(columns)),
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
        let [numerator, denominator] = &mut self.length;
        backend.dot(&self.residual, &self.residual, numerator);
        backend.apply(&self.residual, &mut self.image, denominator);
        let beta = |sign| Factor::ratio(sign, &*numerator, &*denominator);
        backend.combine(u, Factor::Value(1.0), beta(1.0), &self.residual);
        backend.combine(&mut self.residual, Factor::Value(1.0), beta(-1.0), &self.image);
    }

    /// `beta` minimises `|r / D|` along its steepest descent.
    fn jacobi(&mut self, backend: &mut B, u: &mut B::Block) {
        let [numerator, denominator] = &mut self.length;
        let blocks = || [(); 2].map(|()| backend.block(0, self.columns));
        let [direction, spare] = self.jacobi.get_or_insert_with(blocks);
        backend.smooth(&self.residual, None, 1.0, &mut self.image);
        backend.smooth(&self.image, None, 1.0, spare);
        backend.apply(spare, direction, numerator);
        backend.apply(direction, &mut self.image, numerator);
        backend.smooth(&self.image, None, 1.0, spare);
        backend.dot(direction, direction, numerator);
        backend.dot(spare, spare, denominator);
        let beta = |sign| Factor::ratio(sign, &*numerator, &*denominator);
        backend.combine(u, Factor::Value(1.0), beta(1.0), direction);
        backend.combine(&mut self.residual, Factor::Value(1.0), beta(-1.0), &self.image);
    }

    fn krylov(&mut self, backend: &mut B, dimension: usize, u: &mut B::Block) {
        let krylov = self.krylov.get_or_insert_with(|| ConjugateResidual::new(backend, dimension));
        for column in 0..self.columns {
            let pick: Vec<f64> =
                (0..self.columns).map(|other| f64::from(other == column)).collect();
            backend.mix(&mut krylov.residual, 0.0, &self.residual, &pick);
            krylov.run(backend);
            backend.mix(u, 1.0, &krylov.correction, &pick);
            backend.mix(&mut self.image, f64::from(column > 0), &krylov.residual, &pick);
        }
        std::mem::swap(&mut self.residual, &mut self.image);
    }
}
