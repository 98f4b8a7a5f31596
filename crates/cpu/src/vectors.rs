//! Loops over arrays whose length is a whole number of vectors. The first array sets the length.

use osteon_core::element::Lane;

use crate::simd::{Isa, Pack};

/// Runs of this length are summed in f32, and their sums in f64.
pub const RUN: usize = 1024;

/// Sets each vector of `target` from itself and the matching vectors of `sources`.
#[inline(always)]
pub fn update<S: Isa, const N: usize>(
    isa: S,
    target: &mut [f32],
    sources: [&[f32]; N],
    function: impl Fn(Pack<S>, [Pack<S>; N]) -> Pack<S>,
) {
    let len = target.len();
    assert!(sources.iter().all(|source| source.len() >= len));
    let mut at = 0;
    while at + Pack::<S>::LANES <= len {
        let mut values = [Pack::splat(isa, 0.0); N];
        for index in 0..N {
            values[index] = Pack::load(isa, &sources[index][..len], at);
        }
        function(Pack::load(isa, target, at), values).store(target, at);
        at += Pack::<S>::LANES;
    }
}

/// `y = keep * y + add * x`.
#[inline(always)]
pub fn combine<S: Isa>(isa: S, y: &mut [f32], keep: f32, add: f32, x: &[f32]) {
    let (keep, add) = (Pack::splat(isa, keep), Pack::splat(isa, add));
    update(
        isa,
        y,
        [x],
        #[inline(always)]
        |y, [x]| add.times_plus(x, keep * y),
    );
}

/// `y = sum of weight * x`.
#[inline(always)]
pub fn blend<S: Isa, const N: usize>(isa: S, y: &mut [f32], weights: [f32; N], xs: [&[f32]; N]) {
    update(
        isa,
        y,
        xs,
        #[inline(always)]
        |y, xs| {
            let mut sum = y.zero();
            for index in 0..N {
                sum = Pack::splat(isa, weights[index]).times_plus(xs[index], sum);
            }
            sum
        },
    );
}

/// `y = factor * a * b`.
#[inline(always)]
pub fn scaled_product<S: Isa>(isa: S, y: &mut [f32], factor: f32, a: &[f32], b: &[f32]) {
    update(
        isa,
        y,
        [a, b],
        #[inline(always)]
        |_, [a, b]| Pack::splat(isa, factor) * a * b,
    );
}

/// Reciprocals, with 0 for nodes that have no stiffness.
#[inline(always)]
pub fn invert(values: &mut [f32]) {
    for value in values {
        *value = if *value > 1e-30 { 1.0 / *value } else { 0.0 };
    }
}

#[inline(always)]
pub fn dot<S: Isa>(isa: S, a: &[f32], b: &[f32]) -> f64 {
    let lanes = Pack::<S>::LANES;
    let mut total = 0.0;
    for (a, b) in a.chunks(RUN).zip(b.chunks(RUN)) {
        // Two sums in turn hide the latency of an addition.
        let (mut sum, mut other) = (Pack::splat(isa, 0.0), Pack::splat(isa, 0.0));
        for (a, b) in a.chunks_exact(lanes).zip(b.chunks_exact(lanes)) {
            (sum, other) = (other, Pack::load(isa, a, 0).times_plus(Pack::load(isa, b, 0), sum));
        }
        total += (sum + other).total();
    }
    total
}

/// Of at most a [`RUN`].
#[inline(always)]
pub fn sum<S: Isa>(isa: S, values: &[f32]) -> f64 {
    let mut sum = Pack::splat(isa, 0.0);
    for values in values.chunks_exact(Pack::<S>::LANES) {
        sum = sum + Pack::load(isa, values, 0);
    }
    sum.total()
}

/// Magnitudes order like their bits, and a maximum of integers vectorises.
#[inline(always)]
pub fn largest(values: &[f32]) -> f32 {
    f32::from_bits(values.iter().fold(0, |largest, value| value.abs().to_bits().max(largest)))
}
