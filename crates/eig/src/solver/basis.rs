//! A subspace, as blocks with their products, and the pencil projected onto it.

use osteon_algebra::{Eigen, Matrix};
use osteon_core::error::{Error, Result};

use super::Pencil;

/// The places of a block, and of `K` and `M` times it, in a member of the basis.
pub const VECTORS: usize = 0;
pub const STIFFNESS: usize = 1;
pub const MASS: usize = 2;

pub struct Basis<Block> {
    pub width: usize,
    pub members: Vec<[Block; 3]>,
    /// `V'KV` and `V'MV`, as measured: rounding and rough solves then cost speed, not accuracy.
    pub projected: [Matrix; 2],
    /// Blocks to use again, with any contents.
    pub spare: Vec<Block>,
}

impl<Block> Basis<Block> {
    pub fn new(width: usize) -> Self {
        Self { width, members: Vec::new(), projected: Default::default(), spare: Vec::new() }
    }

    pub fn take(&mut self, pencil: &mut impl Pencil<Block = Block>) -> Block {
        self.spare.pop().unwrap_or_else(|| pencil.block(self.width))
    }

    pub fn clear(&mut self) {
        self.spare.extend(self.members.drain(..).flatten());
        self.projected = Default::default();
    }

    pub fn push(&mut self, pencil: &mut impl Pencil<Block = Block>, block: Block) -> Result<()> {
        let [mut stiffness, mut mass] = [self.take(pencil), self.take(pencil)];
        pencil.stiffness(&block, &mut stiffness);
        pencil.mass(&block, &mut mass);
        self.members.push([block, stiffness, mass]);
        let (count, width) = (self.members.len(), self.width);
        let newest = &self.members[count - 1];
        let pairs: Vec<_> = [STIFFNESS, MASS]
            .iter()
            .flat_map(|&part| self.members.iter().map(move |old| [&old[VECTORS], &newest[part]]))
            .collect();
        let grams = pencil.grams(&pairs)?;
        for (old, new) in self.projected.iter_mut().zip(grams.chunks(count)) {
            *old = Matrix::from_fn(count * width, count * width, |i, j| {
                let (i, j) = (i.min(j), i.max(j));
                if j < old.rows { old[(i, j)] } else { new[i / width][(i % width, j % width)] }
            });
        }
        Ok(())
    }

    /// `sum = keep * sum + part * coefficients`, with a row for each column of the basis.
    pub fn add(
        &self,
        pencil: &mut impl Pencil<Block = Block>,
        (sum, keep): (&mut Block, f64),
        part: usize,
        coefficients: &Matrix,
    ) {
        for (index, member) in self.members.iter().enumerate() {
            let first = index * self.width;
            let rows = Matrix::from_fn(self.width, self.width, |i, j| coefficients[(first + i, j)]);
            pencil.mix(sum, if index == 0 { keep } else { 1.0 }, &member[part], &rows);
        }
    }

    /// Replaces the basis by combinations of it, a whole number of blocks.
    pub fn compress(&mut self, pencil: &mut impl Pencil<Block = Block>, coefficients: &Matrix) {
        let mut members = Vec::new();
        for first in (0..coefficients.columns).step_by(self.width) {
            let coefficients = coefficients.columns_from(first, self.width);
            members.push([VECTORS, STIFFNESS, MASS].map(|part| {
                let mut block = self.take(pencil);
                self.add(pencil, (&mut block, 0.0), part, &coefficients);
                block
            }));
        }
        self.spare.extend(std::mem::replace(&mut self.members, members).into_iter().flatten());
        for matrix in &mut self.projected {
            *matrix = coefficients.gram(&matrix.times(coefficients));
        }
    }

    /// The Ritz pairs of `M v = theta K v`, as K-orthonormal coefficients. Directions that
    /// rounding cannot tell from the others are left out, as in Stathopoulos and Wu's SVQB.
    pub fn ritz_pairs(&self, epsilon: f64) -> Result<Eigen> {
        let [stiffness, mass] = &self.projected;
        let size = stiffness.rows;
        let unit = |at: usize| stiffness[(at, at)].sqrt().recip();
        let unit: Vec<_> =
            (0..size).map(unit).map(|at| if at.is_finite() { at } else { 0.0 }).collect();
        let scaled = Matrix::from_fn(size, size, |i, j| unit[i] * stiffness[(i, j)] * unit[j]);
        let overflow = || Error::Numerical("the eigensolver overflowed; use other units".into());
        let Eigen { values, vectors } = scaled.eigen().ok_or_else(overflow)?;
        let rank = values.iter().take_while(|&&value| value > epsilon.powf(0.55)).count();
        let frame =
            Matrix::from_fn(size, rank, |i, j| unit[i] * vectors[(i, j)] / values[j].sqrt());
        let inner = frame.gram(&mass.times(&frame)).eigen().ok_or_else(overflow)?;
        Ok(Eigen { values: inner.values, vectors: frame.times(&inner.vectors) })
    }
}
