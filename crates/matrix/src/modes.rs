//! The lowest eigenpairs: densely where that is cheaper, else by the block eigensolver on a
//! matrix that a shift has made positive definite.

use osteon_algebra::Matrix;
use osteon_core::eigen::EigenScheme;
use osteon_core::error::Result;
use osteon_eig::solver::{Eigensolver, Goal, Pencil};

use crate::factor::Factor;
use crate::family::Family;
use crate::pattern::Pattern;
use crate::vector::{add, plus};

/// Columns beyond the wanted ones.
pub const GUARD: usize = 2;
/// A dense solve is cheaper than Lanczos up to this many rows per column.
const DENSE_RATIO: usize = 10;

pub struct Modes<'a> {
    family: Family<'a>,
    scheme: Option<EigenScheme>,
    /// Of the last solve, with `v.M.v = 1`: the next warm start.
    pub vectors: Matrix,
    pub products: u64,
}

impl<'a> Modes<'a> {
    pub fn new(family: Family<'a>, scheme: Option<EigenScheme>) -> Self {
        Self { family, scheme, vectors: Matrix::zeros(family.pattern.size(), 0), products: 0 }
    }

    /// Ascending eigenvalues, and whether they converged. The shift lies at least `distance`
    /// below `guess`.
    pub fn solve(
        &mut self,
        x: &[f64],
        [guess, distance]: [f64; 2],
        goal: Goal,
    ) -> Option<(Vec<f64>, bool)> {
        let Family { pattern, mass, .. } = self.family;
        let (matrix, size, width) = (self.family.matrix(x), pattern.size(), goal.count + GUARD);
        if size <= 4 * width || self.scheme.is_none() && size <= DENSE_RATIO * width {
            let [matrix, mass] = [(&matrix[..], -1.0), (mass, 1.0)].map(|(values, sign)| {
                let mut full = Matrix::zeros(size, size);
                pattern.each(|at, i, j| {
                    (full[(i, j)], full[(j, i)]) = (sign * values[at], sign * values[at])
                });
                full
            });
            let pairs = matrix.eigen_relative_to(&mass)?;
            self.vectors = pairs.vectors.columns_from(0, width);
            return Some((pairs.values.iter().take(goal.count).map(|it| -it).collect(), true));
        }
        let (shift, factor) = self.family.below(&matrix, guess, distance)?;
        let stiffness = plus(&matrix, -shift, mass);
        let mut pencil = Shifted { pattern, stiffness, mass, factor, products: &mut self.products };
        let mut solver = Eigensolver::new(self.scheme.unwrap_or(EigenScheme::Lanczos), width);
        solver.vectors = (self.vectors.columns > 0).then(|| self.vectors.columns_from(0, width));
        let found = solver.solve(&mut pencil, goal).ok()?;
        self.vectors = solver.vectors?;
        let values: Vec<_> =
            found.eigenvalues.iter().take(goal.count).map(|it| it + shift).collect();
        (!values.is_empty()).then_some((values, found.converged))
    }
}

struct Shifted<'a> {
    pattern: &'a Pattern,
    stiffness: Vec<f64>,
    mass: &'a [f64],
    factor: Factor<'a>,
    products: &'a mut u64,
}

fn multiply(pattern: &Pattern, values: &[f64], x: &Matrix, product: &mut Matrix) {
    let width = x.columns;
    product.values.fill(0.0);
    pattern.each(|at, i, j| {
        if values[at] != 0.0 {
            add(&mut product.values[i * width..][..width], values[at], x.row(j));
            if i != j {
                add(&mut product.values[j * width..][..width], values[at], x.row(i));
            }
        }
    });
}

impl Pencil for Shifted<'_> {
    type Block = Matrix;

    fn epsilon(&self) -> f64 {
        f64::EPSILON
    }

    fn block(&mut self, columns: usize) -> Matrix {
        Matrix::zeros(self.pattern.size(), columns)
    }

    fn stiffness(&mut self, x: &Matrix, product: &mut Matrix) {
        *self.products += x.columns as u64;
        multiply(self.pattern, &self.stiffness, x, product);
    }

    fn mass(&mut self, x: &Matrix, product: &mut Matrix) {
        multiply(self.pattern, self.mass, x, product);
    }

    fn solve(&mut self, b: &Matrix, x: &mut Matrix) -> Result<()> {
        x.clone_from(b);
        self.factor.solve(x);
        Ok(())
    }

    fn scatter(&mut self, forces: &mut Matrix) {
        let mut random = fastrand::Rng::with_seed(1);
        forces.values.fill_with(|| random.f64() - 0.5);
    }

    fn grams(&mut self, pairs: &[[&Matrix; 2]]) -> Result<Vec<Matrix>> {
        Ok(pairs.iter().map(|[a, b]| a.gram(b)).collect())
    }

    fn mix(&mut self, y: &mut Matrix, keep: f64, x: &Matrix, matrix: &Matrix) {
        y.mix(keep, x, matrix);
    }
}
