//! An orthonormal basis of the equalities' rows, after each variable is given a weight.

use crate::vector::{add, dot, product};

/// `C W = R Q`, without the rows that depend on earlier ones.
pub struct Span {
    /// The rows of `Q`.
    pub basis: Vec<Vec<f64>>,
    /// The row of `C` that each came from.
    pub sources: Vec<usize>,
    /// The rows of `R`, up to the diagonal.
    triangle: Vec<Vec<f64>>,
    rows: usize,
}

impl Span {
    /// A row is dependent if no more than the share `negligible` of it is new.
    pub fn new(rows: &[Vec<f64>], weights: &[f64], negligible: f64) -> Self {
        let mut span = Self { basis: vec![], sources: vec![], triangle: vec![], rows: rows.len() };
        for (source, row) in rows.iter().enumerate() {
            let mut row = product(row, weights);
            let whole = dot(&row, &row).sqrt();
            let mut parts = span.remove(&mut row);
            let new = dot(&row, &row).sqrt();
            if new > negligible * whole {
                row.iter_mut().for_each(|value| *value /= new);
                parts.push(new);
                span.basis.push(row);
                span.sources.push(source);
                span.triangle.push(parts);
            }
        }
        span
    }

    /// Takes from a vector what lies in the span, and returns that in the basis.
    pub fn remove(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut parts = vec![0.0; self.basis.len()];
        // Twice is enough for Gram-Schmidt.
        for _ in 0..2 {
            for (row, part) in self.basis.iter().zip(&mut parts) {
                let overlap = dot(row, vector);
                add(vector, -overlap, row);
                *part += overlap;
            }
        }
        parts
    }

    /// The multipliers of the rows of `C W` that give this sum of the basis.
    pub fn multipliers(&self, mut parts: Vec<f64>) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.rows];
        for (at, row) in self.triangle.iter().enumerate().rev() {
            multipliers[self.sources[at]] = parts[at] / row[at];
            add(&mut parts, -multipliers[self.sources[at]], row);
        }
        multipliers
    }

    /// In the basis, the shortest `z` with `C W z = sums`.
    pub fn reach(&self, sums: &[f64]) -> Vec<f64> {
        let mut parts = Vec::new();
        for (row, &source) in self.triangle.iter().zip(&self.sources) {
            parts.push((sums[source] - dot(row, &parts)) / row[parts.len()]);
        }
        parts
    }
}

/// `sum(factors[k] rows[k])`, of this length.
pub fn combine(rows: &[Vec<f64>], factors: &[f64], length: usize) -> Vec<f64> {
    let mut sum = vec![0.0; length];
    rows.iter().zip(factors).for_each(|(row, &factor)| add(&mut sum, factor, row));
    sum
}
