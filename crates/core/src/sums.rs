//! Sums on the host and over cells.

use rayon::prelude::*;

use crate::backend::{Backend, Reduction};
use crate::error::Result;
use crate::formula::Formula;

/// Over the length of the shorter.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The same for whole fields, on all threads and in a fixed order.
pub fn long_dot(a: &[[f64; 3]], b: &[[f64; 3]]) -> f64 {
    const NODES: usize = 4096;
    let each = a.par_chunks(NODES).zip(b.par_chunks(NODES)).map(|(a, b)| {
        let add = |sums: [f64; 3], (a, b): (&[f64; 3], &[f64; 3])| {
            [0, 1, 2].map(|at| sums[at] + a[at] * b[at])
        };
        a.iter().zip(b).fold([0.0; 3], add).iter().sum::<f64>()
    });
    each.collect::<Vec<_>>().iter().sum()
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
