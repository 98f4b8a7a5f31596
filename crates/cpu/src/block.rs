//! Columns of nodal vectors, each with a band outside which it is zero.

use crate::band::{Band, Chunks};
use crate::buffer::Buffer;
use crate::layout::Layout;
use crate::simd::{Simd, with_isa};
use crate::{parallel, vectors};

pub struct Block {
    pub(crate) level: usize,
    layout: Layout,
    columns: Vec<Buffer>,
    bands: Vec<Band>,
}

impl Block {
    pub(crate) fn zeros(level: usize, layout: Layout, count: usize) -> Self {
        let columns = (0..count).map(|_| Buffer::sparse(layout.field())).collect();
        Self { level, layout, columns, bands: vec![Band::empty(&layout); count] }
    }

    pub(crate) fn columns(&self) -> &[Buffer] {
        &self.columns
    }

    /// For writing anywhere.
    pub(crate) fn columns_mut(&mut self) -> &mut [Buffer] {
        self.bands.iter_mut().for_each(Band::fill);
        self.columns.iter_mut().for_each(Buffer::expect_use);
        &mut self.columns
    }

    /// For writing within a band. The rest stays.
    pub(crate) fn widened_by(&mut self, band: &Band) -> &mut [Buffer] {
        (0..self.columns.len()).for_each(|at| self.set_band(at, self.bands[at].or(band)));
        &mut self.columns
    }

    /// For overwriting all of a band. The rest is cleared.
    pub(crate) fn confined_to(&mut self, band: &Band) -> &mut [Buffer] {
        (0..self.columns.len()).for_each(|column| self.confine(column, band.clone()));
        &mut self.columns
    }

    fn confine(&mut self, column: usize, band: Band) {
        let (layout, left) = (self.layout, self.bands[column].without(&band));
        within(&layout, &left, &mut self.columns[column], |_, chunks, plane| {
            for component in plane.chunks_exact_mut(layout.component) {
                chunks.ranges().for_each(|range| component[range].fill(0.0));
            }
        });
        self.set_band(column, band);
    }

    fn set_band(&mut self, column: usize, band: Band) {
        if 2 * band.breadth() > self.layout.component {
            self.columns[column].expect_use();
        }
        self.bands[column] = band;
    }

    /// Has `fill` write each plane to a row of zeros, and stores the chunks that are then not zero.
    pub(crate) fn write(&mut self, column: usize, fill: impl Fn(usize, &mut [f32]) + Sync) {
        let layout = self.layout;
        self.confine(column, Band::empty(&layout));
        let one = Layout { planes: 1, ..layout };
        let found = parallel::stretches(
            &mut self.columns[column],
            layout.plane(),
            layout.plane(),
            |planes| {
                let (mut values, mut found) = (vec![0.0; layout.plane()], vec![]);
                for (plane, stored) in planes {
                    fill(plane, &mut values);
                    let band = Band::of(&one, &values, layout.dimension);
                    for first in (0..layout.plane()).step_by(layout.component) {
                        for range in band.plane(0).ranges() {
                            stored[first..][range.clone()].copy_from_slice(&values[first..][range]);
                        }
                    }
                    found.push((plane, band));
                }
                found
            },
        );
        for (plane, band) in found.into_iter().flatten() {
            band.plane(0).starts().for_each(|node| self.bands[column].insert(plane, node));
        }
    }

    /// One column's `y = keep * y + add * x`.
    pub(crate) fn combine(&mut self, simd: Simd, column: usize, [keep, add]: [f32; 2], x: &Self) {
        let (layout, own) = (self.layout, &x.bands[column]);
        let both = self.bands[column].or(own);
        self.set_band(column, both.clone());
        let changed = if keep == 1.0 { own } else { &both };
        within(&layout, changed, &mut self.columns[column], |plane, chunks, y| {
            let x = layout.plane_of(&x.columns[column], plane).chunks_exact(layout.component);
            with_isa!(simd, isa => for (y, x) in y.chunks_exact_mut(layout.component).zip(x) {
                for range in chunks.ranges() {
                    vectors::combine(isa, &mut y[range.clone()], keep, add, &x[range]);
                }
            });
        });
    }

    pub(crate) fn dot(&self, simd: Simd, column: usize, other: &Self) -> f64 {
        let (layout, band) = (&self.layout, self.bands[column].and(&other.bands[column]));
        let sums = parallel::map(layout.planes, layout.dimension * band.breadth() + 1, |plane| {
            let [a, b] = [self, other].map(|it| layout.plane_of(&it.columns[column], plane));
            with_isa!(simd, isa => vectors::dot(isa, band.plane(plane), layout.component, a, b))
        });
        sums.iter().sum()
    }
}

/// Runs `work` on each plane of a vector, unless the band is empty.
pub fn within(
    layout: &Layout,
    band: &Band,
    values: &mut [f32],
    work: impl Fn(usize, Chunks, &mut [f32]) + Sync,
) {
    let cost = layout.dimension * band.breadth();
    if cost > 0 {
        parallel::planes(values, layout.plane(), cost, |at, plane| work(at, band.plane(at), plane));
    }
}
