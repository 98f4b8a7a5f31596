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

    /// `sums = keep * sums + sum(part * coefficients)` in one pass. The coefficients have a row
    /// for each column of the basis, and a column for each of the sums.
    pub fn add(
        &self,
        pencil: &mut impl Pencil<Block = Block>,
        (sums, keep): (&mut [&mut Block], f64),
        terms: &[(usize, &Matrix)],
    ) {
        let width = self.width;
        let mut sources = vec![];
        for &(part, coefficients) in terms {
            let members = self.telling_members(coefficients, pencil.epsilon());
            sources.extend(members.map(|index| (index, part, coefficients)));
        }
        let blocks: Vec<_> =
            sources.iter().map(|&(index, part, _)| &self.members[index][part]).collect();
        let matrices = (0..sums.len()).flat_map(|sum| {
            sources.iter().map(move |(index, _, all)| {
                Matrix::from_fn(width, width, |i, j| all[(index * width + i, sum * width + j)])
            })
        });
        let matrices: Vec<_> = matrices.collect();
        pencil.mix_all(sums, keep, &blocks, &matrices);
    }

    /// The first member, and those whose share of some combination is above its rounding.
    fn telling_members(&self, coefficients: &Matrix, epsilon: f64) -> impl Iterator<Item = usize> {
        let share = |i, j| coefficients[(i, j)].abs() * self.projected[0][(i, i)].abs().sqrt();
        let largest = |j| (0..coefficients.rows).map(|i| share(i, j)).fold(0.0, f64::max);
        let noise: Vec<f64> = (0..coefficients.columns).map(|j| epsilon * largest(j)).collect();
        (0..self.members.len()).filter(move |&index| {
            let mut rows = index * self.width..(index + 1) * self.width;
            index == 0 || rows.any(|i| noise.iter().enumerate().any(|(j, &it)| share(i, j) > it))
        })
    }

    /// Replaces the basis by combinations of it, a whole number of blocks.
    pub fn compress(&mut self, pencil: &mut impl Pencil<Block = Block>, coefficients: &Matrix) {
        let count = coefficients.columns / self.width;
        let mut blocks: Vec<_> = (0..count).map(|_| self.take(pencil)).collect();
        for part in [VECTORS, STIFFNESS, MASS] {
            self.add(pencil, (&mut Vec::from_iter(&mut blocks), 0.0), &[(part, coefficients)]);
            for (member, block) in self.members.iter_mut().zip(&mut blocks) {
                std::mem::swap(&mut member[part], block);
            }
        }
        self.spare.extend(self.members.drain(count..).flatten().chain(blocks));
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
