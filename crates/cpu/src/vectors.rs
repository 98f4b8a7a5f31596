//! Loops over arrays whose length is a whole number of vectors. The first array sets the length.

use osteon_core::element::Lane;

use crate::band::Chunks;
use crate::simd::{Isa, Pack, WIDEST};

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

/// Of two planes with components of this length. The sum does not depend on which zeros are left out.
#[inline(always)]
pub fn dot<S: Isa>(isa: S, chunks: Chunks, component: usize, a: &[f32], b: &[f32]) -> f64 {
    let (lanes, zero, mut total) = (Pack::<S>::LANES, Pack::splat(isa, 0.0), 0.0);
    for (a, b) in a.chunks_exact(component).zip(b.chunks_exact(component)) {
        let (mut sums, mut run) = ([zero; 4], 0);
        for start in chunks.starts() {
            if start / RUN != run {
                total += (sums[0] + sums[1] + (sums[2] + sums[3])).total();
                (sums, run) = ([zero; 4], start / RUN);
            }
            let (a, b) = (&a[start..][..WIDEST], &b[start..][..WIDEST]);
            for at in 0..WIDEST / lanes {
                sums[at] = Pack::load(isa, a, at * lanes)
                    .times_plus(Pack::load(isa, b, at * lanes), sums[at]);
            }
        }
        total += (sums[0] + sums[1] + (sums[2] + sums[3])).total();
    }
    total
}

/// Copies rows of any length, each side with its own stride. A call of the library's copy would
/// cost more than a row.
#[inline(always)]
pub fn copy_rows<S: Isa>(isa: S, len: usize, to: (&mut [f32], usize), from: (&[f32], usize)) {
    let lanes = Pack::<S>::LANES;
    for (target, source) in to.0.chunks_exact_mut(to.1).zip(from.0.chunks_exact(from.1)) {
        let (target, source, mut at) = (&mut target[..len], &source[..len], 0);
        if len < lanes {
            target.copy_from_slice(source);
            continue;
        }
        while at < len {
            let first = at.min(len - lanes);
            Pack::load(isa, source, first).store(target, first);
            at += lanes;
        }
    }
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
