//! `S = L D L'`, the entries of the inverse on the same pattern, and their derivatives.
//!
//! The recurrences read the factor entry by entry, in the layout of the matrices themselves, which
//! the factors of `osteon-algebra` do not offer.

use std::ops::Range;

use osteon_algebra::Matrix;

use crate::pattern::{Pattern, Run};
use crate::vector::{add, dot};

pub struct Factor<'a> {
    pattern: &'a Pattern,
    /// `D` on the diagonal and `L` below it.
    pub values: Vec<f64>,
}

impl<'a> Factor<'a> {
    /// Unless the matrix is positive definite, the error is the column at which that shows.
    pub fn new(pattern: &'a Pattern, mut values: Vec<f64>) -> Result<Self, usize> {
        for column in 0..pattern.size() {
            let (top, end) = (pattern.starts[column], pattern.starts[column + 1]);
            let pivot = values[top];
            if !(pivot > 0.0 && pivot.is_finite()) {
                return Err(column);
            }
            let inverse = pivot.recip();
            let (below, later) = values[top + 1..].split_at_mut(end - top - 1);
            pattern.runs(
                top + 1..end,
                #[inline(always)]
                |Run { q, p, at, len }| {
                    add(&mut later[at - end..][..len], -below[q] * inverse, &below[p..][..len]);
                },
            );
            below.iter_mut().for_each(|value| *value *= inverse);
        }
        Ok(Self { pattern, values })
    }

    /// Of `own + factor * other`, if that is positive definite.
    pub fn of_sum(pattern: &'a Pattern, own: &[f64], factor: f64, other: &[f64]) -> Option<Self> {
        Self::new(pattern, own.iter().zip(other).map(|(a, b)| a + factor * b).collect()).ok()
    }

    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.pattern.starts[..self.pattern.size()].iter().map(|&at| self.values[at])
    }

    /// Takahashi's recurrence.
    pub fn inverse(&self) -> Vec<f64> {
        let (pattern, factor) = (self.pattern, &self.values);
        let mut inverse = vec![0.0; factor.len()];
        for column in (0..pattern.size()).rev() {
            let (top, end) = (pattern.starts[column], pattern.starts[column + 1]);
            let (own, later) = inverse[top + 1..].split_at_mut(end - top - 1);
            self.add_product(column, own, -1.0, later, &factor[top + 1..end]);
            let below: f64 = (top + 1..end).map(|at| factor[at] * inverse[at]).sum();
            inverse[top] = factor[top].recip() - below;
        }
        inverse
    }

    /// The entries of `S^-1 change S^-1`, by differentiating both recurrences.
    pub fn sandwich(&self, inverse: &[f64], mut change: Vec<f64>) -> Vec<f64> {
        let (pattern, factor) = (self.pattern, &self.values);
        for column in 0..pattern.size() {
            let (top, end) = (pattern.starts[column], pattern.starts[column + 1]);
            let (pivot, rate) = (factor[top], change[top]);
            (top + 1..end).for_each(|at| change[at] -= 0.5 * rate * factor[at]);
            let ((own, later), below) =
                (change[top + 1..].split_at_mut(end - top - 1), &factor[top + 1..end]);
            pattern.runs(
                top + 1..end,
                #[inline(always)]
                |Run { q, p, at, len }| {
                    let later = &mut later[at - end..][..len];
                    add(later, -below[q], &own[p..][..len]);
                    add(later, -own[q], &below[p..][..len]);
                },
            );
            (top + 1..end)
                .for_each(|at| change[at] = (change[at] - 0.5 * rate * factor[at]) / pivot);
        }
        let mut image = vec![0.0; factor.len()];
        for column in (0..pattern.size()).rev() {
            let (top, end) = (pattern.starts[column], pattern.starts[column + 1]);
            let (own, later) = image[top + 1..].split_at_mut(end - top - 1);
            self.add_product(column, own, 1.0, &inverse[end..], &change[top + 1..end]);
            self.add_product(column, own, -1.0, later, &factor[top + 1..end]);
            let below = (top + 1..end).map(|at| change[at] * inverse[at] - factor[at] * image[at]);
            image[top] = change[top] / factor[top] / factor[top] + below.sum::<f64>();
        }
        image
    }

    /// Adds `sign * matrix x` to `sum`, on the rows below a column's diagonal. The symmetric
    /// `matrix` is given from the next column on.
    fn add_product(&self, column: usize, sum: &mut [f64], sign: f64, matrix: &[f64], x: &[f64]) {
        let Range { start, end } = self.pattern.column(column);
        self.pattern.runs(
            start + 1..end,
            #[inline(always)]
            |Run { q, p, at, len }| {
                let (entries, first) = (&matrix[at - end..][..len], usize::from(p == q));
                add(&mut sum[p..][..len], sign * x[q], entries);
                sum[q] += sign * dot(&entries[first..], &x[p..][first..len]);
            },
        );
    }

    /// Replaces each column by the solution for it.
    pub fn solve(&self, columns: &mut Matrix) {
        let (pattern, width) = (self.pattern, columns.columns);
        for column in 0..pattern.size() {
            let (own, later) = columns.values[column * width..].split_at_mut(width);
            for at in pattern.column(column).skip(1) {
                let row = &mut later[(pattern.rows[at] - column - 1) * width..][..width];
                add(row, -self.values[at], own);
            }
            own.iter_mut().for_each(|value| *value /= self.values[pattern.starts[column]]);
        }
        for column in (0..pattern.size()).rev() {
            let (own, later) = columns.values[column * width..].split_at_mut(width);
            for at in pattern.column(column).skip(1) {
                let row = &later[(pattern.rows[at] - column - 1) * width..][..width];
                add(own, -self.values[at], row);
            }
        }
    }
}

/// Whether a full symmetric matrix, given by the rows of its lower triangle, is positive definite.
pub fn is_definite(size: usize, lower: &mut [f64]) -> bool {
    for i in 0..size {
        let (above, row) = lower.split_at_mut(i * size);
        for j in 0..i {
            row[j] = (row[j] - dot(&row[..j], &above[j * size..][..j])) / above[j * size + j];
        }
        row[i] = (row[i] - dot(&row[..i], &row[..i])).sqrt();
        if row[i] == 0.0 || !row[i].is_finite() {
            return false;
        }
    }
    true
}
