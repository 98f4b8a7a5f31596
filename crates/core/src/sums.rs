//! Sums on the host and over cells.

use crate::backend::{Backend, Reduction};
use crate::error::Result;
use crate::formula::Formula;

/// Over the length of the shorter.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Sums each formula over the cells, and reads all in one transfer.
pub fn over_cells<'a, B: Backend<Array: 'a>>(
    backend: &mut B,
    formulas: impl Iterator<Item = Formula<'a, B::Array>>,
) -> Result<Vec<f64>> {
    let sum = |formula| {
        let mut sum = backend.scalars(1);
        backend.reduce(Reduction::Sum, &formula, &mut sum);
        sum
    };
    let sums: Vec<_> = formulas.map(sum).collect();
    Ok(backend.read_scalars(&sums.iter().collect::<Vec<_>>())?.concat())
}
