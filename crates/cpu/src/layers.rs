//! Builds a print layer after layer, and hands its derivative back down.

use std::array::from_fn;
use std::ops::Range;

use osteon_core::footings::STANDING;
use osteon_core::grid::Shape;
use osteon_core::manufacture::{Side, across};

use crate::simd::{Simd, with_isa};

/// The cells that are weighed at once, in registers.
const RUN: usize = 32;
/// The layers that are copied at once, so that each line of the cache is fetched once.
const BATCH: usize = 16;

type Taps = Vec<(usize, f32)>;

/// The layers of a print, from the plate up. They are copied with zeros between their rows and
/// around them, so that a tap is one offset.
pub struct Layers {
    /// Of the layers, of their rows and of a row's cells: how many, and how far apart in the field.
    counts: [usize; 3],
    strides: [usize; 3],
    base: Side,
    /// In a copy: from row to row, before the first cell, and from that to the end of the last run.
    row: usize,
    margin: usize,
    span: usize,
    /// For each footing where its taps start in a copy, with their weights.
    places: Vec<Taps>,
}

#[inline(always)]
fn weigh(taps: &Taps, layer: &[f32], at: usize) -> [f32; RUN] {
    let mut sums = [0.0; RUN];
    for &(start, weight) in taps {
        sums.iter_mut().zip(&layer[start + at..][..RUN]).for_each(|(sum, it)| *sum += weight * it);
    }
    sums
}

#[inline(always)]
fn larger(a: [f32; RUN], b: [f32; RUN]) -> [f32; RUN] {
    from_fn(|at| if a[at] > b[at] { a[at] } else { b[at] })
}

impl Layers {
    /// The side and the offsets are in the axes of `shape`.
    pub fn new(shape: Shape, build: Side, places: &[Vec<([isize; 3], f64)>]) -> Self {
        let [slow, fast] = across(build.axis);
        let axes =
            if shape.0[fast] > 1 { [build.axis, slow, fast] } else { [build.axis, fast, slow] };
        let (counts, strides) =
            (axes.map(|a| shape.0[a]), axes.map(|a| shape.0[a + 1..].iter().product()));
        let reach = |a: usize| {
            places.iter().flatten().map(|tap| tap.0[a].unsigned_abs()).max().unwrap_or(0)
        };
        let row = counts[2] + reach(axes[2]);
        let margin = reach(axes[1]) * row + reach(axes[2]);
        let flat = |&(offset, weight): &([isize; 3], f64)| {
            (
                margin.wrapping_add_signed(offset[axes[1]] * row as isize + offset[axes[2]]),
                weight as f32,
            )
        };
        let places = places.iter().map(|taps| taps.iter().map(flat).collect()).collect();
        let span = (counts[1] * row).next_multiple_of(RUN);
        Self { counts, strides, base: build.opposite(), row, margin, span, places }
    }

    fn length(&self) -> usize {
        self.span + 2 * self.margin
    }

    fn batches(&self) -> impl DoubleEndedIterator<Item = Range<usize>> {
        (0..self.counts[0]).step_by(BATCH).map(|first| first..self.counts[0].min(first + BATCH))
    }

    /// Where each row of some layers starts, in the field and in their copies.
    #[inline(always)]
    fn rows(&self, heights: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        for row in 0..self.counts[1] {
            for (copy, height) in heights.clone().enumerate() {
                let layer = self.base.layer(height, self.counts[0]) * self.strides[0];
                visit(
                    layer + row * self.strides[1],
                    copy * self.length() + self.margin + row * self.row,
                );
            }
        }
    }

    #[inline(always)]
    fn load(&self, field: &[f32], heights: Range<usize>, copies: &mut [f32]) {
        self.rows(heights, |from, to| {
            let row = &mut copies[to..][..self.counts[2]];
            match self.strides[2] {
                1 => row.copy_from_slice(&field[from..][..self.counts[2]]),
                step => {
                    row.iter_mut().enumerate().for_each(|(at, it)| *it = field[from + at * step])
                }
            }
        });
    }

    #[inline(always)]
    fn store(&self, copies: &[f32], heights: Range<usize>, field: &mut [f32]) {
        self.rows(heights, |to, from| {
            let row = &copies[from..][..self.counts[2]];
            match self.strides[2] {
                1 => field[to..][..self.counts[2]].copy_from_slice(row),
                step => row.iter().enumerate().for_each(|(at, it)| field[to + at * step] = *it),
            }
        });
    }

    /// Zeroes what lies between the rows of a copy, and after them.
    #[inline(always)]
    fn tidy(&self, layer: &mut [f32]) {
        let (rows, rest) = layer[self.margin..].split_at_mut(self.counts[1] * self.row);
        rows.chunks_exact_mut(self.row).for_each(|row| row[self.counts[2]..].fill(0.0));
        rest.fill(0.0);
    }

    pub fn build_up(&self, simd: Simd, cells: &mut [f32]) {
        let length = self.length();
        let mut copies = vec![0.0; (BATCH + 1) * length];
        with_isa!(simd, _ => for heights in self.batches() {
            copies.copy_within(BATCH * length.., 0);
            self.load(cells, heights.clone(), &mut copies[length..]);
            for (copy, height) in heights.clone().enumerate() {
                let (below, layer) = copies[copy * length..][..2 * length].split_at_mut(length);
                for at in (0..self.span).step_by(RUN) {
                    let mut best = [if height == 0 { f32::MAX } else { f32::MIN }; RUN];
                    for taps in &self.places {
                        best = larger(weigh(taps, below, at), best);
                    }
                    for (cell, best) in layer[self.margin + at..][..RUN].iter_mut().zip(best) {
                        let held = if best < *cell { best } else { *cell };
                        *cell = if *cell > STANDING as f32 { 1.0 } else { held };
                    }
                }
                self.tidy(layer);
            }
            self.store(&copies[length..], heights, cells);
        });
    }

    pub fn build_down(
        &self,
        simd: Simd,
        softness: f32,
        [before, after]: [&[f32]; 2],
        gradient: &mut [f32],
    ) {
        let (length, margin) = (self.length(), self.margin);
        let [mut belows, mut owns, mut layers] = [(); 3].map(|()| vec![0.0; BATCH * length]);
        // What each cell of the layer above hands to each of its footings, and the taps that collect it.
        let mut handed = vec![0.0; self.places.len() * length];
        let collected = self.places.iter().enumerate().flat_map(|(place, taps)| {
            taps.iter().map(move |&(start, weight)| (place * length + 2 * margin - start, weight))
        });
        let collected: Taps = collected.collect();
        let (mut shares, mut sums) = (vec![[0.0; RUN]; self.places.len()], vec![0.0; length]);
        with_isa!(simd, _ => for heights in self.batches().rev() {
            let lowest = usize::from(heights.start == 0);
            self.load(gradient, heights.clone(), &mut layers);
            self.load(before, heights.clone(), &mut owns);
            self.load(after, heights.start + lowest - 1..heights.end - 1, &mut belows[lowest * length..]);
            for copy in (0..heights.len()).rev() {
                let [below, own] = [&belows, &owns].map(|it| &it[copy * length..][..length]);
                let layer = &mut layers[copy * length..][..length];
                for at in (0..self.span).step_by(RUN) {
                    let more = weigh(&collected, &handed, at);
                    let (layer, own) = (&layer[margin + at..][..RUN], &own[margin + at..][..RUN]);
                    let run: [f32; RUN] = from_fn(|i| if own[i] > STANDING as f32 { 0.0 } else { layer[i] + more[i] });
                    sums[margin + at..][..RUN].copy_from_slice(&run);
                }
                self.tidy(&mut sums);
                layer.copy_from_slice(&sums);
                for at in (0..self.span).step_by(RUN).filter(|_| copy >= lowest) {
                    let (mut best, mut whole) = ([f32::MIN; RUN], [0.0; RUN]);
                    for (taps, level) in self.places.iter().zip(&mut shares) {
                        *level = weigh(taps, below, at);
                        best = larger(*level, best);
                    }
                    for share in &mut shares {
                        *share = larger(from_fn(|i| share[i] - best[i] + softness), [0.0; RUN]);
                        whole = from_fn(|i| whole[i] + share[i]);
                    }
                    let (layer, own) = (&mut layer[margin + at..][..RUN], &own[margin + at..][..RUN]);
                    for i in 0..RUN {
                        let passed = layer[i] * (0.5 + 0.5 / softness * (own[i] - best[i])).clamp(0.0, 1.0);
                        (layer[i], whole[i]) = (layer[i] - passed, passed / whole[i]);
                    }
                    for (handed, share) in handed.chunks_exact_mut(length).zip(&shares) {
                        let run: [f32; RUN] = from_fn(|i| share[i] * whole[i]);
                        handed[margin + at..][..RUN].copy_from_slice(&run);
                    }
                }
            }
            self.store(&layers, heights, gradient);
        });
    }
}
