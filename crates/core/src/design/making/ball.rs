//! Balls and discs, as stencils for sums of high powers.

use std::array::from_fn;

use crate::backend::Backend;
use crate::grid::{Grid, Shape};
use crate::stencil::Stencil;

/// A tap that lies a cell beyond the radius has this much less logarithm of weight. That is about
/// what a level loses over a cell, so the ball is round in spite of the lattice.
const FALL: f64 = 10.0;
const FRINGE: f64 = 0.75;
/// In the finest cells. A larger ball is this one, swept by a few points at a time.
const DENSE: f64 = 2.0;
/// About so many taps meet a member's middle from its surface. Sums are divided by no more.
const HITS: f64 = 4.0;

pub struct Ball {
    /// Their product is the ball.
    pub stencils: Vec<Stencil>,
    /// What that multiplies an even field by.
    pub gain: f64,
}

impl Ball {
    /// It is flat along the axes that it does not `span`.
    pub fn new(grid: &Grid, radius: f64, spans: [bool; 3]) -> Self {
        let (size, spans) = (grid.cell_size, from_fn::<_, 3, _>(|a| spans[a] && grid.cells[a] > 1));
        let sizes = || (0..3).filter(|&a| spans[a]).map(|a| size[a]);
        let (finest, coarsest) =
            (sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max));
        let tap = |offset: [isize; 3], radius: f64| {
            let cells = offset.iter().map(|&it| (it * it) as f64).sum::<f64>().sqrt();
            let length = (0..3).map(|a| (offset[a] as f64 * size[a]).powi(2)).sum::<f64>().sqrt();
            let beyond = if cells > 0.0 { (length - radius) * cells / length } else { 0.0 };
            (beyond < FRINGE).then(|| (offset, (-FALL * beyond.max(0.0)).exp()))
        };
        let around = |reach: [usize; 3]| {
            let points = Shape(reach.map(|it| 2 * it + 1)).points();
            points.map(move |at| from_fn::<_, 3, _>(|a| at[a] as isize - reach[a] as isize))
        };
        let mut reached = radius.min((DENSE * finest).max(coarsest));
        let reach = from_fn(|a| if spans[a] { (reached / size[a] + FRINGE) as usize } else { 0 });
        let mut stencils =
            vec![Stencil { taps: around(reach).filter_map(|it| tap(it, reached)).collect() }];
        while reached < radius && coarsest > 0.0 {
            let step = (radius - reached).min(reached + finest);
            // Towards each neighbour, the first cell that reaches the radius.
            let towards = |to: [isize; 3]| {
                let norm = to.iter().map(|&it| (it * it) as f64).sum::<f64>().sqrt().max(1.0);
                let offset = |up: f64| from_fn(|a| to[a] * (step / norm / size[a] + up) as isize);
                tap(offset(0.7), step).or_else(|| tap(offset(0.0), step))
            };
            let mut taps = vec![];
            for tap in around(spans.map(usize::from)).filter_map(towards) {
                taps.extend(Some(tap).filter(|tap| !taps.contains(tap)));
            }
            stencils.push(Stencil { taps });
            reached += step;
        }
        let whole: f64 =
            stencils.iter().map(|it| it.taps.iter().map(|tap| tap.1).sum::<f64>()).product();
        stencils[0].taps.iter_mut().for_each(|tap| tap.1 /= whole.min(HITS));
        stencils.retain(|stencil| stencil.taps.len() > 1);
        Self { stencils, gain: whole / whole.min(HITS) }
    }

    pub fn sum<B: Backend>(&self, backend: &mut B, cells: &mut B::Array) {
        self.stencils.iter().for_each(|stencil| backend.convolve(stencil, cells));
    }

    /// The transpose. The box cuts the steps off, so their order matters.
    pub fn spread<B: Backend>(&self, backend: &mut B, cells: &mut B::Array) {
        self.stencils.iter().rev().for_each(|stencil| backend.convolve(stencil, cells));
    }
}
