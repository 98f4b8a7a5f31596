//! Passes through the cells, layer after layer.

use osteon_core::footings::STANDING;
use osteon_core::grid::Shape;
use osteon_core::manufacture::{Side, across};

use crate::parallel;
use crate::simd::{Simd, with_isa};

pub fn accumulate(shape: Shape, side: Side, cells: &mut [f32]) {
    let (count, inner) = (shape.0[side.axis], shape.0[side.axis + 1..].iter().product::<usize>());
    parallel::slabs(cells, count * inner, count * inner, |_, groups| {
        for group in groups.chunks_exact_mut(count * inner) {
            match (inner, side.is_high) {
                (1, false) => run_on(group.iter_mut()),
                (1, true) => run_on(group.iter_mut().rev()),
                (_, false) => add_on(group.chunks_exact_mut(inner)),
                (_, true) => add_on(group.chunks_exact_mut(inner).rev()),
            }
        }
    });
}

fn run_on<'a>(cells: impl Iterator<Item = &'a mut f32>) {
    cells.fold(0.0, |sum, cell| {
        *cell += sum;
        *cell
    });
}

fn add_on<'a>(layers: impl Iterator<Item = &'a mut [f32]>) {
    layers.reduce(|last, layer| {
        layer.iter_mut().zip(&*last).for_each(|(cell, last)| *cell += last);
        layer
    });
}

/// The layers of a print, from the plate up. One is copied at a time, with zeros between its rows
/// and around them, so that a tap is one offset.
pub struct Layers {
    /// Of the layers, of their rows and of a row's cells: how many, and how far apart in the field.
    counts: [usize; 3],
    strides: [usize; 3],
    base: Side,
    /// In a copy: from row to row, before the first cell, and from that to the end of the last row.
    row: usize,
    margin: usize,
    span: usize,
    /// For each footing where its taps start in a copy, with their weights.
    places: Vec<Vec<(usize, f32)>>,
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
        Self { counts, strides, base: build.opposite(), row, margin, span: counts[1] * row, places }
    }

    fn copy(&self) -> Vec<f32> {
        vec![0.0; self.span + 2 * self.margin]
    }

    /// Where each row of a layer starts, in the field and in a copy.
    #[inline(always)]
    fn rows(&self, height: usize) -> impl Iterator<Item = (usize, usize)> {
        let first = self.base.layer(height, self.counts[0]) * self.strides[0];
        (0..self.counts[1])
            .map(move |row| (first + row * self.strides[1], self.margin + row * self.row))
    }

    #[inline(always)]
    fn load(&self, field: &[f32], height: usize, copy: &mut [f32]) {
        for (from, to) in self.rows(height) {
            let row = &mut copy[to..][..self.counts[2]];
            match self.strides[2] {
                1 => row.copy_from_slice(&field[from..][..self.counts[2]]),
                step => {
                    row.iter_mut().enumerate().for_each(|(at, it)| *it = field[from + at * step])
                }
            }
        }
    }

    #[inline(always)]
    fn store(&self, copy: &[f32], height: usize, field: &mut [f32]) {
        for (to, from) in self.rows(height) {
            let row = &copy[from..][..self.counts[2]];
            match self.strides[2] {
                1 => field[to..][..self.counts[2]].copy_from_slice(row),
                step => row.iter().enumerate().for_each(|(at, it)| field[to + at * step] = *it),
            }
        }
    }

    /// Each footing's level in the layer below, and the best of them.
    #[inline(always)]
    fn weigh(&self, below: &[f32], levels: &mut [f32], best: &mut [f32]) {
        best.fill(f32::MIN);
        for (taps, level) in self.places.iter().zip(levels.chunks_exact_mut(self.span)) {
            level.fill(0.0);
            for &(start, weight) in taps {
                level.iter_mut().zip(&below[start..]).for_each(|(sum, it)| *sum += weight * it);
            }
            best.iter_mut()
                .zip(&*level)
                .for_each(|(best, &it)| *best = if it > *best { it } else { *best + 0.0 });
        }
    }

    pub fn build_up(&self, simd: Simd, cells: &mut [f32]) {
        let (mut below, mut layer) = (self.copy(), self.copy());
        let (mut levels, mut best) =
            (vec![0.0; self.places.len() * self.span], vec![f32::MAX; self.span]);
        with_isa!(simd, _ => for height in 0..self.counts[0] {
            self.load(cells, height, &mut layer);
            for (cell, &best) in layer[self.margin..].iter_mut().zip(&best) {
                *cell = if *cell > STANDING as f32 { 1.0 } else if best < *cell { best } else { *cell + 0.0 };
            }
            self.store(&layer, height, cells);
            // The gaps between the rows must hold zeros again.
            self.rows(height).for_each(|(_, at)| layer[at + self.counts[2]..at + self.row].fill(0.0));
            std::mem::swap(&mut below, &mut layer);
            self.weigh(&below, &mut levels, &mut best);
        });
    }

    pub fn build_down(
        &self,
        simd: Simd,
        softness: f32,
        [before, after]: [&[f32]; 2],
        gradient: &mut [f32],
    ) {
        let [mut below, mut own, mut layer, mut handed] = [(); 4].map(|()| self.copy());
        let mut levels = vec![0.0; self.places.len() * self.span];
        let [mut best, mut whole] = [(); 2].map(|()| vec![0.0; self.span]);
        with_isa!(simd, _ => for height in (0..self.counts[0]).rev() {
            self.load(gradient, height, &mut layer);
            self.load(before, height, &mut own);
            for ((sum, handed), &own) in layer.iter_mut().zip(&mut handed).zip(&own) {
                (*sum, *handed) = (if own > STANDING as f32 { 0.0 } else { *sum + *handed }, 0.0);
            }
            self.rows(height).for_each(|(_, at)| layer[at + self.counts[2]..at + self.row].fill(0.0));
            if height > 0 {
                self.load(after, height - 1, &mut below);
                self.weigh(&below, &mut levels, &mut best);
                whole.fill(0.0);
                for level in levels.chunks_exact_mut(self.span) {
                    for ((share, best), whole) in level.iter_mut().zip(&best).zip(&mut whole) {
                        *share = (*share - best + softness).max(0.0);
                        *whole += *share;
                    }
                }
                let cells = layer[self.margin..].iter_mut().zip(&own[self.margin..]);
                for (((sum, own), best), whole) in cells.zip(&best).zip(&mut whole) {
                    let passed = *sum * (0.5 + 0.5 / softness * (own - best)).clamp(0.0, 1.0);
                    (*sum, *whole) = (*sum - passed, passed / *whole);
                }
                for (taps, shares) in self.places.iter().zip(levels.chunks_exact(self.span)) {
                    for &(start, weight) in taps {
                        let from = shares.iter().zip(&whole);
                        handed[start..].iter_mut().zip(from).for_each(|(sum, (a, b))| *sum += weight * a * b);
                    }
                }
            }
            self.store(&layer, height, gradient);
        });
    }
}
