//! Weighted sums over neighbouring cells.

use osteon_core::element::Lane;
use osteon_core::grid::Shape;

use crate::buffer::{Buffer, with_scratch};
use crate::parallel;
use crate::simd::{Isa, Pack, Simd, with_isa};

/// The most vectors, and the most numbers, summed side by side to hide the latency of each sum.
const ABREAST: usize = 8;
const RUN: usize = 64;

/// `taps` are offsets across planes, across rows and along rows, with their weights. `padded` is
/// working memory, grown as needed.
pub fn convolve(
    simd: Simd,
    shape: Shape,
    taps: &[([isize; 3], f32)],
    cells: &mut [f32],
    padded: &mut Buffer,
) {
    let [planes, rows, row] = shape.0;
    let reach = |role: usize| taps.iter().map(|tap| tap.0[role].unsigned_abs()).max().unwrap_or(0);
    // With zeros between rows and around planes, a tap is one offset in a flat array.
    let stride = row + reach(2);
    let margin = reach(1) * stride + reach(2);
    let span = (rows * stride).next_multiple_of(RUN);
    let size = span + 2 * margin;
    if padded.len() < planes * size {
        *padded = Buffer::zeros(planes * size);
    }
    parallel::planes(&mut padded[..planes * size], size, size, |plane, padded| {
        padded[..margin].fill(0.0);
        padded[margin + rows * stride..].fill(0.0);
        let source = cells[plane * rows * row..][..rows * row].chunks_exact(row);
        for (target, source) in padded[margin..].chunks_exact_mut(stride).zip(source) {
            target[..row].copy_from_slice(source);
            target[row..].fill(0.0);
        }
    });

    let padded = &padded[..];
    parallel::stretches(cells, rows * row, span * taps.len().div_ceil(4), |stretch| {
        let mut sources = Vec::with_capacity(taps.len());
        for (plane, cells) in stretch {
            let inside = |tap: &&([isize; 3], f32)| plane.wrapping_add_signed(tap.0[0]) < planes;
            let flat = |&([across, down, along], weight): &([isize; 3], f32)| {
                let offset = across * size as isize + down * stride as isize + along;
                (&padded[(plane * size + margin).wrapping_add_signed(offset)..][..span], weight)
            };
            sources.clear();
            sources.extend(taps.iter().filter(inside).map(flat));
            with_scratch(span, |sums| {
                with_isa!(simd, isa => weighted_sum(isa, &sources, sums));
                cells
                    .chunks_exact_mut(row)
                    .zip(sums.chunks(stride))
                    .for_each(|(target, sums)| target.copy_from_slice(&sums[..row]));
            });
        }
    });
}

#[inline(always)]
fn weighted_sum<S: Isa>(isa: S, taps: &[(&[f32], f32)], result: &mut [f32]) {
    let (lanes, run) = (Pack::<S>::LANES, RUN.min(ABREAST * Pack::<S>::LANES));
    for (index, result) in result.chunks_exact_mut(run).enumerate() {
        let mut sums = [Pack::splat(isa, 0.0); ABREAST];
        for &(source, weight) in taps {
            let source = &source[index * run..][..run];
            for vector in 0..run / lanes {
                sums[vector] = Pack::splat(isa, weight)
                    .times_plus(Pack::load(isa, source, vector * lanes), sums[vector]);
            }
        }
        for vector in 0..run / lanes {
            sums[vector].store(result, vector * lanes);
        }
    }
}
