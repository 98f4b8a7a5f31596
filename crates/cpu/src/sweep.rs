//! The kernels: passes over one plane of cells.
#![allow(unsafe_code)]

use osteon_core::element::moments::{self, Moments};
use osteon_core::element::uniform::UniformCell;
use osteon_core::element::{Corners, Lame, to_corners_along, to_modes};
use osteon_core::unrolled;

use crate::layout::Layout;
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
#[inline(always)]
fn scatter<S: Isa, const D: usize>(
    isa: S,
    layout: &Layout,
    planes: [&mut [f32]; 2],
    cell: impl Fn(usize) -> Corners<Pack<S>>,
) {
    let layout = *layout;
    assert!(layout.dimension == D && last_offset(&layout) + layout.span <= layout.component);
    assert!(planes.iter().all(|plane| plane.len() == D * layout.component));
    let along_row = 1 << (D - 1);
    let mut carried = [[Pack::splat(isa, 0.0); 8]; 3];
    for vector in 0..layout.span / Pack::<S>::LANES {
        let at = vector * Pack::<S>::LANES;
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

/// Adds `weight` times each cell's `x.K.x` at a stiffness of 1.
#[inline(always)]
pub fn add_energy<S: Isa, const D: usize>(
    isa: S,
    cell: &UniformCell<f32>,
    weight: f32,
    x: Between,
    energy: &mut [f32],
) {
    for at in (0..x.layout.span).step_by(Pack::<S>::LANES) {
        let added = cell.energy::<_, D>(
            #[inline(always)]
            |value| Pack::splat(isa, value),
            Pack::splat(isa, weight),
            &x.modes::<S, D>(isa, at),
        );
        (Pack::load(isa, energy, at) + added).store(energy, at);
    }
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
            |at| {
                let (slopes, moments) = self.cells::<S, D>(isa, at);
                moments::diagonal_bound::<_, D>(self.lame, slopes, &moments)
            },
        );
    }
}
