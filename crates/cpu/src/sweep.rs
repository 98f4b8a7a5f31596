//! The kernels, each a pass over one plane of cells, and the sweep that joins the planes.
#![allow(unsafe_code)]

use osteon_core::element::moments::{self, Moments};
use osteon_core::element::uniform::{UniformCell, inertial_forces, modal_product};
use osteon_core::element::{Corners, Lame, to_corners_along, to_modes};
use osteon_core::unrolled;

use crate::buffer::with_scratch;
use crate::layout::Layout;
use crate::parallel;
use crate::simd::{Isa, Pack, WIDEST};

/// The two planes of a nodal vector that a plane of cells lies between.
#[derive(Clone, Copy)]
pub struct Between<'a> {
    planes: &'a [f32],
    layout: Layout,
}

impl<'a> Between<'a> {
    #[inline(always)]
    pub fn new(layout: &Layout, field: &'a [f32], plane: usize) -> Self {
        assert!(last_offset(layout) + layout.span <= layout.component);
        Self { planes: &field[plane * layout.plane()..][..2 * layout.plane()], layout: *layout }
    }

    /// The modes of the vector of cells from `at`.
    #[inline(always)]
    fn modes<S: Isa, const D: usize>(&self, isa: S, at: usize) -> Corners<Pack<S>> {
        let layout = &self.layout;
        assert!(at + Pack::<S>::LANES <= layout.span && layout.dimension == D);
        let mut values = [[Pack::splat(isa, 0.0); 8]; 3];
        unrolled!(axis component < D => {
            unrolled!(corner corner < 1 << D => {
                let start = ((corner & 1) * D + component) * layout.component + offset::<D>(layout, corner) + at;
                // SAFETY: the assertions here and in `new` keep the vector inside one of the
                // 2 D components. Checking each of the 24 loads would crowd out the arithmetic.
                let numbers = unsafe { self.planes.get_unchecked(start..start + Pack::<S>::LANES) };
                values[component][corner] = Pack::load(isa, numbers, 0);
            });
        });
        to_modes::<_, D>(&mut values);
        values
    }
}

/// From a cell to one of its corners, within the corner's plane.
#[inline(always)]
fn offset<const D: usize>(layout: &Layout, corner: usize) -> usize {
    if D == 2 { corner >> 1 } else { (corner >> 1 & 1) * layout.row + (corner >> 2) }
}

#[inline(always)]
fn last_offset(layout: &Layout) -> usize {
    if layout.dimension == 2 { 1 } else { layout.row + 1 }
}

/// Adds the modal forces that `cell` gives for each vector of cells to the nodes of two planes.
/// `material` is zero where a cell gives none, as outside a mesh; such vectors are skipped.
#[inline(always)]
fn scatter<S: Isa, const D: usize>(
    isa: S,
    layout: &Layout,
    planes: [&mut [f32]; 2],
    material: impl Fn(usize) -> Pack<S>,
    cell: impl Fn(usize) -> Corners<Pack<S>>,
) {
    let layout = *layout;
    assert!(layout.dimension == D && last_offset(&layout) + layout.span <= layout.component);
    assert!(planes.iter().all(|plane| plane.len() == D * layout.component));
    let along_row = 1 << (D - 1);
    let mut carried = [[Pack::splat(isa, 0.0); 8]; 3];
    let mut was_empty = true;
    for vector in 0..layout.span / Pack::<S>::LANES {
        let at = vector * Pack::<S>::LANES;
        // The first empty vector still takes what the one before carries over.
        let is_empty = material(at).is_zero();
        if std::mem::replace(&mut was_empty, is_empty) && is_empty {
            continue;
        }
        let mut forces = cell(at);
        // Neighbours along the row are joined first, in registers, which halves all that follows.
        to_corners_along::<_, D>(&mut forces, D - 1);
        unrolled!(axis component < D => {
            unrolled!(corner corner < along_row => {
                let far = forces[component][corner + along_row];
                forces[component][corner] = forces[component][corner] + far.after(carried[component][corner]);
                carried[component][corner] = far;
            });
        });
        unrolled!(axis axis < D - 1 => { to_corners_along::<_, D>(&mut forces, axis) });
        unrolled!(axis component < D => {
            unrolled!(corner corner < along_row => {
                let start = component * layout.component + offset::<D>(&layout, corner) + at;
                // SAFETY: the vector ends within `span` of its offset, so by the assertions above
                // inside its component.
                let nodes = unsafe { planes[corner & 1].get_unchecked_mut(start..start + Pack::<S>::LANES) };
                (Pack::load(isa, nodes, 0) + forces[component][corner]).store(nodes, 0);
            });
        });
    }
}

/// A plane of cells of the full grid.
#[derive(Clone, Copy)]
pub struct FinePlane<'a> {
    pub cell: &'a UniformCell<f32>,
    pub stiffness: &'a [f32],
}

impl FinePlane<'_> {
    #[inline(always)]
    pub fn add_forces<S: Isa, const D: usize>(self, isa: S, x: Between, planes: [&mut [f32]; 2]) {
        scatter::<S, D>(
            isa,
            &x.layout,
            planes,
            #[inline(always)]
            |at| Pack::load(isa, self.stiffness, at),
            #[inline(always)]
            |at| {
                let stiffness = Pack::load(isa, self.stiffness, at);
                self.cell.forces::<_, D>(
                    #[inline(always)]
                    |value| Pack::splat(isa, value),
                    stiffness,
                    &x.modes::<S, D>(isa, at),
                )
            },
        );
    }
}

/// A number per cell of the full grid that follows from its displacements.
#[derive(Clone, Copy)]
pub enum Measure<'a> {
    /// A weight times `x.K.x` at a stiffness of 1.
    Energy(&'a UniformCell<f32>, f32),
    /// A weight times `x.M.x` at a mass of 1.
    Inertia(f32),
    /// A vector times the mean displacement.
    Work([f32; 3]),
}

impl Measure<'_> {
    #[inline(always)]
    pub fn add<S: Isa, const D: usize>(self, isa: S, x: Between, totals: &mut [f32]) {
        for at in (0..x.layout.span).step_by(Pack::<S>::LANES) {
            let modes = x.modes::<S, D>(isa, at);
            let mut total = Pack::load(isa, totals, at);
            match self {
                Self::Energy(cell, weight) => {
                    total = total
                        + cell.energy::<_, D>(
                            #[inline(always)]
                            |value| Pack::splat(isa, value),
                            Pack::splat(isa, weight),
                            &modes,
                        );
                }
                Self::Inertia(weight) => {
                    total = total
                        + modal_product::<_, D>(
                            &inertial_forces::<_, D>(Pack::splat(isa, weight), &modes),
                            &modes,
                        );
                }
                Self::Work(vector) => unrolled!(axis axis < D => {
                    total = total + Pack::splat(isa, vector[axis] / (1 << D) as f32) * modes[axis][0];
                }),
            }
            total.store(totals, at);
        }
    }
}

/// Adds the product of a plane of cells' mass matrices.
#[inline(always)]
pub fn add_inertial_forces<S: Isa, const D: usize>(
    isa: S,
    mass: &[f32],
    x: Between,
    planes: [&mut [f32]; 2],
) {
    scatter::<S, D>(
        isa,
        &x.layout,
        planes,
        #[inline(always)]
        |at| Pack::load(isa, mass, at),
        #[inline(always)]
        |at| inertial_forces::<_, D>(Pack::load(isa, mass, at), &x.modes::<S, D>(isa, at)),
    );
}

/// Where a cell's first moment lies in its plane. [`WIDEST`] cells keep each of their moments
/// side by side, and then the next, so that a sweep reads one stream.
#[inline(always)]
pub fn moment_index(dimension: usize, cell: usize) -> usize {
    cell / WIDEST * WIDEST * moments::used(dimension).len() + cell % WIDEST
}

/// A plane of cells of a coarse level.
#[derive(Clone, Copy)]
pub struct CoarsePlane<'a> {
    pub lame: Lame,
    pub moments: &'a [f32],
    pub slope_across: f32,
    /// Per cell, along the other axes.
    pub slopes: [&'a [f32]; 2],
}

impl CoarsePlane<'_> {
    #[inline(always)]
    fn cells<S: Isa, const D: usize>(&self, isa: S, at: usize) -> ([Pack<S>; 3], Moments<Pack<S>>) {
        let used = moments::used(D);
        let stored =
            &self.moments[moment_index(D, at)..][..(used.len() - 1) * WIDEST + Pack::<S>::LANES];
        let mut values = [Pack::splat(isa, 0.0); 27];
        unrolled!(moment slot < used.len() => { values[used[slot]] = Pack::load(isa, stored, slot * WIDEST) });
        let across = Pack::splat(isa, self.slope_across);
        ([across, Pack::load(isa, self.slopes[0], at), Pack::load(isa, self.slopes[1], at)], values)
    }

    #[inline(always)]
    pub fn add_forces<S: Isa, const D: usize>(self, isa: S, x: Between, planes: [&mut [f32]; 2]) {
        scatter::<S, D>(
            isa,
            &x.layout,
            planes,
            #[inline(always)]
            |at| Pack::load(isa, self.moments, moment_index(D, at)),
            #[inline(always)]
            |at| {
                let (slopes, moments) = self.cells::<S, D>(isa, at);
                moments::forces::<_, D>(self.lame, slopes, &moments, &x.modes::<S, D>(isa, at))
            },
        );
    }

    #[inline(always)]
    pub fn add_diagonal<S: Isa, const D: usize>(
        self,
        isa: S,
        layout: &Layout,
        planes: [&mut [f32]; 2],
    ) {
        scatter::<S, D>(
            isa,
            layout,
            planes,
            #[inline(always)]
            |at| Pack::load(isa, self.moments, moment_index(D, at)),
            #[inline(always)]
            |at| {
                let (slopes, moments) = self.cells::<S, D>(isa, at);
                moments::diagonal_bound::<_, D>(self.lame, slopes, &moments)
            },
        );
    }
}

/// What a sweep costs, against a pass that only updates each number.
pub const SWEEP_COST: usize = 4;

/// Lets `add` put each plane of cells' share on the two planes of nodes around it, and hands each
/// completed plane to `finish`, with its place in `result`. Returns the sum of what `finish` does.
///
/// A slab repeats the plane of cells before it, so threads share nothing and each node adds its
/// terms in one order.
pub fn sweep(
    layout: &Layout,
    result: &mut [f32],
    add: impl Fn(usize, [&mut [f32]; 2]) + Sync,
    finish: impl Fn(usize, &mut [f32], &mut [f32]) -> f64 + Sync,
) -> f64 {
    let size = layout.plane();
    let sums = parallel::slabs(result, size, SWEEP_COST * size, |first, slab| {
        with_scratch(2 * size, |scratch| {
            scratch.fill(0.0);
            let (mut lower, mut upper) = scratch.split_at_mut(size);
            if first > 0 {
                add(first - 1, [&mut *upper, &mut *lower]);
            }
            let planes = (first..).zip(slab.chunks_exact_mut(size));
            let sums = planes.map(|(plane, result)| {
                if plane + 1 < layout.planes {
                    upper.fill(0.0);
                    add(plane, [&mut *lower, &mut *upper]);
                }
                let sum = finish(plane, lower, result);
                std::mem::swap(&mut lower, &mut upper);
                sum
            });
            sums.collect::<Vec<f64>>()
        })
    });
    sums.iter().flatten().sum()
}
