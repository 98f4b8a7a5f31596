//! Restriction and prolongation, one axis after another.

use osteon_core::element::Lane;
use osteon_core::hierarchy::Axis;

use crate::buffer::with_scratch;
use crate::layout::{Layout, axes};
use crate::operator::Operator;
use crate::simd::{Isa, Pack, Simd, WIDEST, with_isa};
use crate::{parallel, vectors};

/// Rows are handled in whole vectors, which may run this far past their end.
const OVERRUN: usize = 3 * WIDEST;

/// The interpolation between a level and the finer one.
pub struct Transfer {
    fine: Layout,
    coarse: Layout,
    /// Across planes, across rows and along rows.
    axes: [Weights; 3],
}

/// Interpolates to one fine plane after another.
pub struct Prolonging<'a> {
    transfer: &'a Transfer,
    source: &'a [f32],
    /// The two coarse planes last spread to the fine rows, by the parity of their index.
    held: [usize; 2],
    scratch: &'a mut [f32],
}

impl<'a> Prolonging<'a> {
    pub fn new(transfer: &'a Transfer, source: &'a [f32], scratch: &'a mut [f32]) -> Self {
        Self { transfer, source, held: [usize::MAX; 2], scratch }
    }

    pub fn add(&mut self, operator: &Operator, plane: usize, target: &mut [f32]) {
        let Transfer { fine, coarse, axes } = self.transfer;
        let (size, [low, high]) = (fine.plane() + OVERRUN, axes[0].parents[plane]);
        let (spread, working) = self.scratch.split_at_mut(2 * size);
        with_isa!(operator.simd, isa => {
            for parent in [low.0, high.0] {
                if std::mem::replace(&mut self.held[parent % 2], parent) != parent {
                    let spread = &mut spread[parent % 2 * size..][..size];
                    self.transfer.spread(isa, coarse.plane_of(self.source, parent), working, spread);
                }
            }
            let weights = [Pack::splat(isa, low.1), Pack::splat(isa, high.1)];
            for (component, target) in target.chunks_exact_mut(fine.component).enumerate() {
                for range in operator.band.plane(plane).ranges() {
                    let first = component * fine.component + range.start;
                    let sources = [&spread[low.0 % 2 * size + first..], &spread[high.0 % 2 * size + first..]];
                    vectors::update(isa, &mut target[range], sources, #[inline(always)] |value, [low, high]| {
                        weights[0].times_plus(low, weights[1].times_plus(high, value))
                    });
                }
            }
        });
        operator.hold(plane, target);
    }
}

struct Weights {
    /// Per coarse node.
    hats: Vec<[(usize, f32); 3]>,
    /// Per fine node.
    parents: Vec<[(usize, f32); 2]>,
    /// How many of the first coarse cells are two equal fine cells.
    halved: usize,
}

impl Weights {
    fn new(axis: &Axis) -> Self {
        let round = |(node, weight): (usize, f64)| (node, weight as f32);
        let last = axis.finer_node[axis.finer_node.len() - 1];
        Self {
            hats: (0..axis.finer_node.len()).map(|node| axis.hat(node).map(round)).collect(),
            parents: (0..=last).map(|node| axis.parents(node).map(round)).collect(),
            halved: axis.split.iter().take_while(|&&split| split == 0.5).count(),
        }
    }

    #[inline(always)]
    fn restrict_row<S: Isa>(&self, isa: S, fine: &[f32], coarse: &mut [f32]) {
        let half = Pack::splat(isa, 0.5);
        let mut before = Pack::splat(isa, 0.0);
        for at in (0..self.halved).step_by(Pack::<S>::LANES) {
            let (even, odd) = Pack::load_pairs(isa, fine, 2 * at);
            half.times_plus(odd + odd.after(before), even).store(coarse, at);
            before = odd;
        }
        for (hat, value) in self.hats.iter().zip(coarse).skip(self.halved) {
            *value = hat[0].1 * fine[hat[0].0] + fine[hat[1].0] + hat[2].1 * fine[hat[2].0];
        }
    }

    #[inline(always)]
    fn prolong_row<S: Isa>(&self, isa: S, coarse: &[f32], fine: &mut [f32]) {
        let half = Pack::splat(isa, 0.5);
        for at in (0..self.halved).step_by(Pack::<S>::LANES) {
            let even = Pack::load(isa, coarse, at);
            Pack::store_pairs(even, half * (even + Pack::load(isa, coarse, at + 1)), fine, 2 * at);
        }
        for ([low, high], value) in self.parents.iter().zip(fine).skip(2 * self.halved) {
            *value = low.1 * coarse[low.0] + high.1 * coarse[high.0];
        }
    }
}

/// Sets `target` to a weighted sum of the stretches of `source` that start at multiples of `stride`.
#[inline(always)]
fn blend<S: Isa, const N: usize>(
    isa: S,
    target: &mut [f32],
    terms: [(usize, f32); N],
    source: &[f32],
    stride: usize,
) {
    let (mut weights, mut stretches) = ([0.0; N], [source; N]);
    for index in 0..N {
        weights[index] = terms[index].1;
        stretches[index] = &source[terms[index].0 * stride..];
    }
    vectors::blend(isa, target, weights, stretches);
}

impl Transfer {
    pub fn new(fine: &Operator, coarse: &Operator) -> Self {
        Self {
            fine: fine.layout,
            coarse: coarse.layout,
            axes: axes(&coarse.level).map(Weights::new),
        }
    }

    /// Adds the restriction of a force on one fine node to `target`, which starts at its component.
    pub fn restrict_node(&self, plane: usize, in_plane: usize, force: f32, target: &mut [f32]) {
        let parents = |role: usize, at: usize| {
            let both = &self.axes[role].parents[at];
            &both[..if both[1].1 == 0.0 { 1 } else { 2 }]
        };
        let (rows, nodes) =
            (parents(1, in_plane / self.fine.row), parents(2, in_plane % self.fine.row));
        for plane in parents(0, plane) {
            for row in rows {
                for node in nodes {
                    target[plane.0 * self.coarse.plane() + row.0 * self.coarse.row + node.0] +=
                        plane.1 * row.1 * node.1 * force;
                }
            }
        }
    }

    /// The fine planes before, at and after a coarse one, with their weights.
    pub fn hat(&self, plane: usize) -> [(usize, f32); 3] {
        self.axes[0].hats[plane]
    }

    fn restricting_sizes(&self) -> [usize; 3] {
        let row = self.fine.row.next_multiple_of(WIDEST);
        [self.fine.plane(), row, self.coarse.component].map(|size| size + OVERRUN)
    }

    /// The scratch memory of [`Self::restrict_plane`].
    pub fn restricting_length(&self) -> usize {
        self.restricting_sizes().iter().sum()
    }

    pub fn restrict(&self, operator: &Operator, source: &[f32], target: &mut [f32]) {
        parallel::planes(target, self.coarse.plane(), 2 * self.fine.plane(), |plane, target| {
            with_scratch(self.restricting_length(), |scratch| {
                self.restrict_plane(operator.simd, (self.hat(plane), source), scratch, target);
            });
        });
    }

    /// The hat's planes are those of `source`.
    pub fn restrict_plane(
        &self,
        simd: Simd,
        (hat, source): ([(usize, f32); 3], &[f32]),
        scratch: &mut [f32],
        target: &mut [f32],
    ) {
        let (fine, coarse, sizes) = (&self.fine, &self.coarse, self.restricting_sizes());
        let (merged_planes, rest) = scratch.split_at_mut(sizes[0]);
        let (merged_rows, result) = rest.split_at_mut(sizes[1]);
        with_isa!(simd, isa => {
            blend(isa, &mut merged_planes[..fine.plane()], hat, source, fine.plane());
            for (component, target) in target.chunks_exact_mut(coarse.component).enumerate() {
                let rows = &merged_planes[component * fine.component..];
                for (index, &hat) in self.axes[1].hats.iter().enumerate() {
                    blend(isa, &mut merged_rows[..sizes[1] - OVERRUN], hat, rows, fine.row);
                    self.axes[2].restrict_row(isa, merged_rows, &mut result[index * coarse.row..]);
                }
                let nodes = coarse.rows * coarse.row;
                target[..nodes].copy_from_slice(&result[..nodes]);
            }
        });
    }

    /// The scratch memory of a [`Prolonging`].
    pub fn prolonging_length(&self) -> usize {
        let working = self.coarse.component + (self.coarse.rows + 1) * self.fine.row;
        2 * self.fine.plane() + working + 4 * OVERRUN
    }

    /// Adds the interpolation of `source` to `target`, within the band of `operator`'s level.
    pub fn prolong(&self, operator: &Operator, source: &[f32], target: &mut [f32]) {
        parallel::stretches(target, self.fine.plane(), 2 * self.fine.plane(), |planes| {
            with_scratch(self.prolonging_length(), |scratch| {
                let mut prolonging = Prolonging::new(self, source, scratch);
                planes.for_each(|(plane, target)| prolonging.add(operator, plane, target));
            });
        });
    }

    /// Interpolates within one coarse plane.
    #[inline(always)]
    fn spread<S: Isa>(&self, isa: S, plane: &[f32], working: &mut [f32], spread: &mut [f32]) {
        let (fine, coarse) = (&self.fine, &self.coarse);
        let (padded, long_rows) = working.split_at_mut(coarse.component + OVERRUN);
        for (component, source) in plane.chunks_exact(coarse.component).enumerate() {
            padded[..coarse.component].copy_from_slice(source);
            for row in 0..coarse.rows {
                self.axes[2].prolong_row(
                    isa,
                    &padded[row * coarse.row..],
                    &mut long_rows[row * fine.row..],
                );
            }
            let target = &mut spread[component * fine.component..];
            for (row, &parents) in self.axes[1].parents.iter().enumerate() {
                let target =
                    &mut target[row * fine.row..][..fine.row.next_multiple_of(Pack::<S>::LANES)];
                blend(isa, target, parents, long_rows, fine.row);
            }
            target[fine.rows * fine.row..fine.component].fill(0.0);
        }
    }
}
