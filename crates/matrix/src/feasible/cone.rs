//! The centre of the cone `B z = 0, z >= 0`, which tells what the equalities allow.

use super::span::{Span, combine};
use crate::vector::{dot, largest, plus, product, quotient};

/// A row with no more than this share of its own repeats others.
pub const DEPENDENT: f64 = 1e-11;
const MAX_STEPS: usize = 400;

pub struct Centre {
    /// Above zero exactly where some point of the cone is.
    pub point: Vec<f64>,
    /// If the cone is only the origin: multipliers whose sum of rows is positive throughout.
    pub proof: Option<Vec<f64>>,
}

/// How still the other variables must be for some to count as held at zero.
pub const STRICT: f64 = 1e-9;

/// `sizes` is a guess at the unit of each variable, and `stillness` at least [`STRICT`].
pub fn centre(rows: &[Vec<f64>], sizes: &[f64], stillness: f64) -> Centre {
    let mut sizes = sizes.to_vec();
    loop {
        match maximise(rows, &sizes, stillness) {
            Ok(centre) => return centre,
            Err(zeros) => zeros.into_iter().for_each(|at| sizes[at] = 0.0),
        }
    }
}

/// Maximises `sum(ln z - z)` in units of `sizes`, by Newton's method on the dual. Where the cone
/// holds variables at zero, the dual runs off along a ray that proves it: they are the error.
fn maximise(all: &[Vec<f64>], sizes: &[f64], stillness: f64) -> Result<Centre, Vec<usize>> {
    let kept = Span::new(all, sizes, DEPENDENT).sources;
    let rows: Vec<_> = kept.iter().map(|&row| all[row].clone()).collect();
    let ones: Vec<f64> = sizes.iter().map(|&size| if size > 0.0 { 1.0 } else { 0.0 }).collect();
    let (mut slacks, mut step) = (vec![1.0; sizes.len()], 0);
    loop {
        let point = quotient(sizes, &slacks);
        let span = Span::new(&rows, &point, 0.0);
        let mut rest = ones.clone();
        let direction = span.multipliers(span.remove(&mut rest));
        let growth = plus(&ones, -1.0, &rest);
        let zeros: Vec<_> = (0..sizes.len()).filter(|&at| growth[at] > 0.5).collect();
        if largest(&growth) < 1e-6 || zeros.is_empty() && step >= MAX_STEPS {
            return Ok(Centre { point: product(&point, &rest), proof: None });
        }
        let is_ray =
            growth.iter().all(|&it| it > 0.5 || (-0.01 * stillness..stillness).contains(&it));
        if is_ray && !zeros.is_empty() || step >= MAX_STEPS {
            if zeros.len() < sizes.len() {
                return Err(zeros);
            }
            let mut proof = vec![0.0; all.len()];
            kept.iter().zip(direction).for_each(|(&row, value)| proof[row] = value);
            let holds = combine(all, &proof, sizes.len()).iter().all(|&sum| sum > 0.0);
            return Ok(Centre { point: vec![0.0; sizes.len()], proof: holds.then_some(proof) });
        }
        let gain = |length: f64| growth.iter().map(|it| (length * it).ln_1p()).sum::<f64>();
        let enough = 0.25 * dot(&growth, &growth);
        let mut lengths = (0..60).map(|halvings| 0.5f64.powi(halvings));
        let is_safe = |length: f64| growth.iter().all(|it| length * it > -0.9);
        let length = lengths.find(|&it| is_safe(it) && gain(it) >= it * enough).unwrap_or(0.0);
        slacks.iter_mut().zip(&growth).for_each(|(slack, it)| *slack *= 1.0 + length * it);
        step += 1;
    }
}

/// Units for the variables in which the coefficients are all near 1, whatever the user's units
/// were. A variable without a coefficient gets `None`.
pub fn balance(rows: &[Vec<f64>], length: usize) -> Vec<Option<f64>> {
    let mut logs = vec![0.0; length];
    let mut counts = vec![0.0; length];
    let entries = |row: &[f64]| -> Vec<(usize, f64)> {
        let present = row.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        present.map(|(at, value)| (at, value.abs().ln())).collect()
    };
    let rows: Vec<_> = rows.iter().map(|row| entries(row)).collect();
    rows.iter().flatten().for_each(|&(at, _)| counts[at] += 1.0);
    for _ in 0..20 {
        let mut next = vec![0.0; length];
        for row in &rows {
            let mean = row.iter().map(|&(at, log)| log + logs[at]).sum::<f64>() / row.len() as f64;
            row.iter().for_each(|&(at, log)| next[at] += (mean - log) / counts[at]);
        }
        logs = next;
    }
    logs.iter().zip(counts).map(|(log, count)| (count > 0.0).then(|| log.exp())).collect()
}
