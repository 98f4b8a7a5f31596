//! What each kind of cell does to a plane of nodes.

use std::ops::Range;

use osteon_core::element::Lame;
use osteon_core::element::moments::{self, Moments};
use osteon_core::element::uniform::{UniformCell, inertial_forces, modal_product};
use osteon_core::unrolled;

use crate::front::{Between, Front, prefetch};
use crate::simd::{Isa, Pack, WIDEST};
use crate::staged;

/// A plane of cells of the full grid.
#[derive(Clone, Copy)]
pub struct FinePlane<'a> {
    pub cell: &'a UniformCell<f32>,
    pub stiffness: &'a [f32],
}

impl FinePlane<'_> {
    #[inline(always)]
    pub fn forces<S: Isa, const D: usize>(
        self,
        isa: S,
        x: Between,
        front: &mut Front,
        result: &mut [f32],
        finish: impl FnMut(usize, usize, Pack<S>) -> Pack<S>,
    ) {
        if staged::suits(D, Pack::<S>::LANES) {
            return staged::forces(isa, *self.cell, self.stiffness, x, front, result, finish);
        }
        self.skipping_forces::<S, D>(isa, x, front, result, finish);
    }

    #[inline(always)]
    pub fn skipping_forces<S: Isa, const D: usize>(
        self,
        isa: S,
        x: Between,
        front: &mut Front,
        result: &mut [f32],
        finish: impl FnMut(usize, usize, Pack<S>) -> Pack<S>,
    ) {
        front.advance::<S, D>(
            isa,
            result,
            #[inline(always)]
            |at| {
                prefetch::<D>(self.stiffness, at);
                Pack::load(isa, self.stiffness, at)
            },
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
            finish,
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
    pub fn add<S: Isa, const D: usize>(
        self,
        isa: S,
        x: Between,
        cells: Range<usize>,
        totals: &mut [f32],
    ) {
        for at in (cells.start..cells.end.min(x.layout.span)).step_by(Pack::<S>::LANES) {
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

/// The product with a plane of cells' mass matrices.
#[inline(always)]
pub fn inertia<S: Isa, const D: usize>(
    isa: S,
    mass: &[f32],
    x: Between,
    front: &mut Front,
    result: &mut [f32],
) {
    front.advance::<S, D>(
        isa,
        result,
        #[inline(always)]
        |at| Pack::load(isa, mass, at),
        #[inline(always)]
        |at| inertial_forces::<_, D>(Pack::load(isa, mass, at), &x.modes::<S, D>(isa, at)),
        #[inline(always)]
        |_, _, force| force,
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
        unrolled!(moment slot < used.len() => {
            prefetch::<D>(stored, (used.len() + slot) * WIDEST);
            values[used[slot]] = Pack::load(isa, stored, slot * WIDEST);
        });
        let across = Pack::splat(isa, self.slope_across);
        ([across, Pack::load(isa, self.slopes[0], at), Pack::load(isa, self.slopes[1], at)], values)
    }

    #[inline(always)]
    pub fn forces<S: Isa, const D: usize>(
        self,
        isa: S,
        x: Between,
        front: &mut Front,
        result: &mut [f32],
        finish: impl FnMut(usize, usize, Pack<S>) -> Pack<S>,
    ) {
        front.advance::<S, D>(
            isa,
            result,
            #[inline(always)]
            |at| Pack::load(isa, self.moments, moment_index(D, at)),
            #[inline(always)]
            |at| {
                let (slopes, moments) = self.cells::<S, D>(isa, at);
                moments::forces::<_, D>(self.lame, slopes, &moments, &x.modes::<S, D>(isa, at))
            },
            finish,
        );
    }

    #[inline(always)]
    pub fn diagonal<S: Isa, const D: usize>(self, isa: S, front: &mut Front, result: &mut [f32]) {
        front.advance::<S, D>(
            isa,
            result,
            #[inline(always)]
            |at| Pack::load(isa, self.moments, moment_index(D, at)),
            #[inline(always)]
            |at| {
                let (slopes, moments) = self.cells::<S, D>(isa, at);
                moments::diagonal_bound::<_, D>(self.lame, slopes, &moments)
            },
            #[inline(always)]
            |_, _, force| force,
        );
    }
}
