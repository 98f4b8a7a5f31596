//! Balls and discs, as stencils for sums of high powers.
//!
//! A sum rises with the number of taps that meet a ridge of the level. Nearly all weight lies on the
//! ball's skin, so that this number is the same all across the member that the ridge becomes.

use std::array::from_fn;

use crate::backend::Backend;
use crate::grid::{Grid, Shape};
use crate::stencil::Stencil;

/// A tap that lies a cell beyond the radius has this much less logarithm of weight. That is about
/// what a level loses over a cell, so the ball is round in spite of the lattice.
const FALL: f64 = 10.0;
/// In cells: how far the skin reaches within the radius, and beyond it.
const SKIN: [f64; 2] = [-0.8, 0.6];
/// The weight of a tap beneath the skin. Those lie on a lattice half as fine.
const BENEATH: f64 = 0.3;
/// The level is smooth, so a large ball needs only some of its cells.
const MOST_TAPS: usize = 160;
/// About so many taps meet a ridge. Sums are divided by no more.
const HITS: f64 = 4.0;

pub struct Ball {
    stencil: Stencil,
    /// What it multiplies an even field by.
    pub gain: f64,
}

impl Ball {
    /// It is flat along the axes that it does not `span`.
    pub fn new(grid: &Grid, radius: f64, spans: [bool; 3]) -> Self {
        let size = grid.cell_size;
        let reach: [usize; 3] = from_fn(|a| {
            usize::from(spans[a]) * ((radius / size[a] + SKIN[1]) as usize).min(grid.cells[a] - 1)
        });
        let tap = |offset: [isize; 3], sparseness: usize| {
            let cells = offset.iter().map(|&it| (it * it) as f64).sum::<f64>().sqrt();
            let length = (0..3).map(|a| (offset[a] as f64 * size[a]).powi(2)).sum::<f64>().sqrt();
            let beyond = if cells > 0.0 { (length - radius) * cells / length } else { f64::MIN };
            let (is_kept, weight) = match beyond {
                _ if beyond < SKIN[0] => (lies_on(offset, sparseness + 3), BENEATH),
                _ => (
                    beyond < SKIN[1] && lies_on(offset, sparseness),
                    (-FALL * beyond.max(0.0)).exp(),
                ),
            };
            is_kept.then_some((offset, weight))
        };
        let offsets = || {
            let points = Shape(reach.map(|it| 2 * it + 1)).points();
            points.map(|at| from_fn(|a| at[a] as isize - reach[a] as isize))
        };
        let mut trials =
            (0..).map(|sparseness| Vec::from_iter(offsets().filter_map(|it| tap(it, sparseness))));
        let mut taps = trials.find(|taps| taps.len() <= MOST_TAPS).unwrap_or_default();
        let whole: f64 = taps.iter().map(|tap| tap.1).sum();
        let hits = whole.min(HITS);
        taps.iter_mut().for_each(|tap| tap.1 /= hits);
        Self { stencil: Stencil { taps }, gain: whole / hits }
    }

    /// It is its own transpose.
    pub fn sum<B: Backend>(&self, backend: &mut B, cells: &mut B::Array) {
        if self.stencil.taps.len() > 1 {
            backend.convolve(&self.stencil, cells);
        }
    }
}

/// Whether an offset is on a lattice of cubic symmetry that has one in `2^sparseness` of the cells.
fn lies_on(offset: [isize; 3], sparseness: usize) -> bool {
    let [x, y, z] = offset.map(|it| it >> (sparseness / 3));
    offset.iter().all(|it| it % (1 << (sparseness / 3)) == 0)
        && match sparseness % 3 {
            0 => true,
            1 => (x + y + z) % 2 == 0,
            _ => (x + y) % 2 == 0 && (y + z) % 2 == 0,
        }
}
