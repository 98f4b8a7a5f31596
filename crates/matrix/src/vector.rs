//! Operations on slices.

pub use osteon_core::sums::dot;

/// `sum += factor * other`, as far as both reach.
#[inline(always)]
pub fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    let len = sum.len().min(other.len());
    let (sums, last_sums) = sum[..len].as_chunks_mut::<4>();
    let (others, last_others) = other[..len].as_chunks::<4>();
    // Reading four before writing any lets short loops vectorise too.
    for (sum, other) in sums.iter_mut().zip(others) {
        *sum = std::array::from_fn(|at| sum[at] + factor * other[at]);
    }
    last_sums.iter_mut().zip(last_others).for_each(|(sum, other)| *sum += factor * other);
}

/// `own + factor * other`.
pub fn plus(own: &[f64], factor: f64, other: &[f64]) -> Vec<f64> {
    let mut sum = own.to_vec();
    add(&mut sum, factor, other);
    sum
}

pub fn scaled(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|value| factor * value).collect()
}

pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

pub fn quotient(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a / b).collect()
}

/// The largest magnitude.
pub fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
