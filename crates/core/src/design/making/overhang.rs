//! Removes what a printer would have to lay on air (Langelaar 2017).
//!
//! It works on the smooth level, with exact minima and maxima, so the surface at any level keeps the
//! angle between the cells too. Only the derivative is softened.

use crate::backend::Backend;
use crate::design::stage::{Pass, Stage};
use crate::footings::{Footings, STANDING};
use crate::formula::{cell, constant, current};
use crate::manufacture::Overhang;
use crate::model::{CellState, Model};
use crate::reference::scans::build_up;

/// Levels that differ by less than this over the sharpness share a derivative.
const SOFTNESS: f64 = 0.15;
const SOFTEST: f64 = 0.05;

pub struct Printing<B: Backend> {
    footings: Footings,
    /// 1 on the free cells, 0 on void, and far more on what stands by itself.
    kinds: B::Array,
    /// The level before and after, at the design.
    levels: [B::Array; 2],
    softness: f64,
}

fn kinds(model: &Model, overhang: Overhang) -> Vec<f64> {
    let (axis, layers) = (overhang.build.axis, model.occupied(overhang.build.axis));
    let kind = |(at, &state): ([usize; 3], &CellState)| match state {
        CellState::Free => 1.0,
        CellState::Void if layers.contains(&at[axis]) => 0.0,
        _ => 2.0 * STANDING,
    };
    model.grid.cell_shape().points().zip(&model.states).map(kind).collect()
}

/// The level of the most that can be printed in the design space.
pub fn printable(model: &Model, overhang: Overhang) -> Vec<f64> {
    let mut levels = kinds(model, overhang);
    build_up(model.grid.cell_shape(), &Footings::new(&model.grid, overhang), &mut levels);
    levels
}

impl<B: Backend> Printing<B> {
    pub fn new(backend: &mut B, model: &Model, overhang: Overhang) -> Self {
        let mut kinds = backend.cells();
        backend.write_cells(&mut kinds, &self::kinds(model, overhang));
        let levels = [backend.cells(), backend.cells()];
        Self { footings: Footings::new(&model.grid, overhang), kinds, levels, softness: SOFTEST }
    }

    fn mark(&self, backend: &mut B, field: &mut B::Array) {
        let stands = constant(STANDING).less(cell(&self.kinds));
        backend.assign(field, &(current().max(stands) * cell(&self.kinds)));
    }

    /// A later stage that swells the design must not coat the solid regions.
    fn unmark(&self, backend: &mut B, field: &mut B::Array) {
        backend.assign(field, &(current() * cell(&self.kinds).less(STANDING)));
    }
}

impl<B: Backend> Stage<B> for Printing<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        self.mark(backend, field);
        backend.build_up(&self.footings, field);
        self.unmark(backend, field);
    }

    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        self.softness = (SOFTNESS / pass.sharpness).min(SOFTEST);
        self.mark(backend, field);
        backend.assign(&mut self.levels[0], &cell(&*field));
        backend.build_up(&self.footings, field);
        backend.assign(&mut self.levels[1], &cell(&*field));
        self.unmark(backend, field);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.build_down(&self.footings, self.softness, self.levels.each_ref(), gradient);
        backend.assign(gradient, &(current() * cell(&self.kinds)));
    }
}
