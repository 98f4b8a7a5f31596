//! Weighted sums over neighbouring cells.

use osteon_core::element::Lane;
use osteon_core::grid::Shape;

use crate::buffer::with_scratch;
use crate::simd::{Isa, Pack, Simd, WIDEST, with_isa};
use crate::{parallel, vectors};

/// The most vectors, and the most numbers, summed side by side to hide the latency of each sum.
const ABREAST: usize = 8;
const RUN: usize = 64;

/// `taps` are offsets across planes, across rows and along rows, with their weights.
///
/// It works in place: each thread keeps copies of the planes within reach, with zeros between their
/// rows and around them, so that a tap is one offset.
pub fn convolve(simd: Simd, shape: Shape, taps: &[([isize; 3], f32)], cells: &mut [f32]) {
    let ([planes, rows, row], area) = (shape.0, shape.0[1] * shape.0[2]);
    let [across, down, along] =
        [0, 1, 2].map(|role| taps.iter().map(|tap| tap.0[role].unsigned_abs()).max().unwrap_or(0));
    let stride = row + along;
    let margin = (down * stride + along).next_multiple_of(WIDEST);
    let span = (rows * stride).next_multiple_of(RUN);
    let (size, kept) = (span + 2 * margin, planes.min(2 * across + 1));
    let cost = span * taps.len().div_ceil(4);
    // What a slab needs of its neighbours is saved before they change it.
    let per_slab = parallel::planes_per_slab(planes, cost);
    let saved =
        |first: usize, end: usize| cells[first.min(planes) * area..end.min(planes) * area].to_vec();
    let halos = (0..planes).step_by(per_slab).map(|first| {
        [
            saved(first.saturating_sub(across), first),
            saved(first + per_slab, first + per_slab + across),
        ]
    });
    let halos: Vec<_> = halos.collect();
    parallel::slabs(cells, area, cost, |first, cells| {
        let ([before, after], end) = (&halos[first / per_slab], first + cells.len() / area);
        let (lowest, mut flat) = (first.saturating_sub(across), Vec::with_capacity(taps.len()));
        with_scratch(kept * size + span, |scratch| {
            with_isa!(simd, isa => {
                let (copies, sums) = scratch.split_at_mut(kept * size);
                copies.fill(0.0);
                let mut next = lowest;
                for plane in first..end {
                    while next < planes.min(plane + across + 1) {
                        let source = match next {
                            _ if next < first => &before[(next - lowest) * area..],
                            _ if next < end => &cells[(next - first) * area..],
                            _ => &after[(next - end) * area..],
                        };
                        let copy = &mut copies[next % kept * size + margin..];
                        vectors::copy_rows(isa, row, (copy, stride), (&source[..area], row));
                        next += 1;
                    }
                    flat.clear();
                    for &([across, down, along], weight) in taps {
                        let source = plane.wrapping_add_signed(across);
                        if source < planes {
                            let start = (source as u32 % kept as u32) as usize * size + margin;
                            flat.push((start.wrapping_add_signed(down * stride as isize + along), weight));
                        }
                    }
                    weighted_sum(isa, copies, &flat, sums);
                    let target = &mut cells[(plane - first) * area..][..area];
                    vectors::copy_rows(isa, row, (target, row), (sums, stride));
                }
            })
        });
    });
}

#[inline(always)]
fn weighted_sum<S: Isa>(isa: S, copies: &[f32], taps: &[(usize, f32)], result: &mut [f32]) {
    let (lanes, run) = (Pack::<S>::LANES, RUN.min(ABREAST * Pack::<S>::LANES));
    for (index, result) in result.chunks_exact_mut(run).enumerate() {
        let mut sums = [Pack::splat(isa, 0.0); ABREAST];
        for &(start, weight) in taps {
            let source = &copies[start + index * run..][..run];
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
