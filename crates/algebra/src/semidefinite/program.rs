//! A semidefinite program and what solving it gives.

use crate::matrix::Matrix;

/// An entry of a symmetric matrix's upper triangle: row, column and value. Repeats add up.
pub type Entry = (usize, usize, f64);

/// Maximise `t` such that `constant + sum(x[i] terms[i]) - t metric` is positive semidefinite,
/// over `x >= 0` under linear equalities.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub size: usize,
    pub constant: Vec<Entry>,
    pub terms: Vec<Vec<Entry>>,
    pub metric: Vec<Entry>,
    /// The coefficients of `x`, and what their sum equals.
    pub equalities: Vec<(Vec<f64>, f64)>,
}

#[derive(Debug)]
pub struct Solution {
    pub x: Vec<f64>,
    pub t: f64,
    /// The multiplier of the matrix inequality.
    pub dual: Matrix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("the semidefinite solver was stopped")]
    Stopped,
    #[error("the semidefinite program holds a number that is not finite")]
    NotFinite,
    /// The program is infeasible, unbounded or too ill-conditioned.
    #[error("the semidefinite solver found no optimum")]
    NoOptimum,
}

/// About the most memory that solving takes, in bytes: the Schur complement with its factor, and
/// some twenty matrices of the program's size.
pub fn memory_needed(size: usize, variables: usize) -> f64 {
    8.0 * (2.0 * (variables as f64).powi(2) + 24.0 * (size as f64).powi(2))
}

impl Program {
    /// The matrix and the sign with which each of `x` and then `t` enters the inequality.
    pub(super) fn coefficients(&self) -> impl Iterator<Item = (&[Entry], f64)> {
        self.terms.iter().map(|term| (&term[..], 1.0)).chain([(&self.metric[..], -1.0)])
    }

    /// The inequality's matrix at `x` and `t`, with the constant times `weight`.
    pub(super) fn matrix(&self, weight: f64, variables: &[f64]) -> Matrix {
        let mut sum = Matrix::zeros(self.size, self.size);
        let terms = self.coefficients().zip(variables).map(|((term, sign), x)| (term, sign * x));
        for (term, factor) in terms.chain([(&self.constant[..], weight)]) {
            for &(row, column, value) in term {
                sum[(row, column)] += factor * value;
                sum[(column, row)] = sum[(row, column)];
            }
        }
        sum
    }

    /// The inner product of a symmetric matrix with each coefficient.
    pub(super) fn adjoint(&self, matrix: &Matrix) -> impl Iterator<Item = f64> {
        self.coefficients().map(|(term, sign)| sign * inner_product(term, matrix))
    }
}

fn inner_product(entries: &[Entry], symmetric: &Matrix) -> f64 {
    let count = |row, column| if row == column { 1.0 } else { 2.0 };
    entries.iter().map(|&(i, j, value)| count(i, j) * value * symmetric[(i, j)]).sum()
}
