//! Newton's equations, reduced to the Schur complement over the variables.

use super::program::{Entry, Failure, Program};
use crate::matrix::{Cholesky, Matrix};

/// The factors of `[H E'; E 0]`, where `H` is the Schur complement and `E` holds the equalities.
pub struct NewtonSystem {
    schur: Cholesky,
    /// `H^-1 E'`.
    solved: Matrix,
    /// Of `E H^-1 E'`.
    reduced: Cholesky,
}

impl NewtonSystem {
    /// `H[i, j] = <A[i], W A[j] W>` for the scaling `W`, plus `diagonal` for the bounds on `x`.
    pub fn new(
        program: &Program,
        scaling: &Matrix,
        diagonal: impl Iterator<Item = f64>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Self, Failure> {
        let count = program.terms.len() + 1;
        let mut schur = Matrix::zeros(count, count);
        for (i, (term, sign)) in program.coefficients().enumerate() {
            if is_stopped() {
                return Err(Failure::Stopped);
            }
            for (j, product) in program.adjoint(&sandwich(scaling, term)).take(i + 1).enumerate() {
                schur[(i, j)] = sign * product;
            }
        }
        diagonal.enumerate().for_each(|(at, value)| schur[(at, at)] += value);
        let schur = regularised(schur)?;
        let equalities = Matrix::from_fn(count, program.equalities.len(), |variable, at| {
            *program.equalities[at].0.get(variable).unwrap_or(&0.0)
        });
        let solved = schur.solve(equalities.clone());
        Ok(Self { reduced: regularised(equalities.gram(&solved))?, schur, solved })
    }

    /// The steps of the variables and of the equalities' multipliers.
    pub fn solve(&self, dual: &[f64], equalities: &[f64]) -> [Vec<f64>; 2] {
        let column = |values: &[f64]| Matrix::from_fn(values.len(), 1, |row, _| values[row]);
        let excess = self.solved.gram(&column(dual)).plus(-1.0, &column(equalities));
        let multipliers = self.reduced.solve(excess);
        let variables = self.schur.solve(column(dual)).plus(-1.0, &self.solved.times(&multipliers));
        [variables.values, multipliers.values]
    }
}

/// `W A W`, from only those rows of `W` that the sparse `A` touches.
fn sandwich(scaling: &Matrix, term: &[Entry]) -> Matrix {
    let mut touched: Vec<_> = term.iter().flat_map(|&(row, column, _)| [row, column]).collect();
    touched.sort_unstable();
    touched.dedup();
    let mut block = Matrix::zeros(touched.len(), touched.len());
    for &(row, column, value) in term {
        let [i, j] = [row, column].map(|at| touched.partition_point(|&known| known < at));
        block[(i, j)] += value;
        block[(j, i)] = block[(i, j)];
    }
    let rows = Matrix::from_fn(touched.len(), scaling.columns, |i, j| scaling[(touched[i], j)]);
    rows.gram(&block.times(&rows))
}

/// Raises the diagonal until the matrix has a factor. Near the optimum it is singular to rounding,
/// and repeated equalities make it singular outright.
fn regularised(mut matrix: Matrix) -> Result<Cholesky, Failure> {
    for share in [1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-6] {
        for at in 0..matrix.rows {
            let entry = &mut matrix[(at, at)];
            *entry = if *entry == 0.0 { 1.0 } else { *entry * (1.0 + share) };
        }
        if let Some(factor) = Cholesky::new(matrix.clone()) {
            return Ok(factor);
        }
    }
    Err(Failure::NoOptimum)
}
