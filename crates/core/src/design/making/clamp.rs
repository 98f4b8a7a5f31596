//! Keeps each cell's level between two bounds of its own.

use crate::backend::Backend;
use crate::design::stage::{Pass, Stage};
use crate::formula::{cell, current};

/// Beyond any level.
pub const UNBOUNDED: [f64; 2] = [-1.0, 4.0];

pub struct Clamp<B: Backend> {
    bounds: [B::Array; 2],
    /// 1 where the design is between them.
    slope: B::Array,
}

impl<B: Backend> Clamp<B> {
    pub fn new(backend: &mut B, bounds: [&[f64]; 2]) -> Self {
        let bounds = bounds.map(|values| {
            let mut cells = backend.cells();
            backend.write_cells(&mut cells, values);
            cells
        });
        Self { bounds, slope: backend.cells() }
    }
}

impl<B: Backend> Stage<B> for Clamp<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        let [low, high] = &self.bounds;
        backend.assign(field, &current().max(cell(low)).min(cell(high)));
    }

    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        let ([low, high], level) = (&self.bounds, || cell(&*field));
        backend.assign(&mut self.slope, &(cell(low).less(level()) * level().less(cell(high))));
        self.forward(backend, pass, field);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * cell(&self.slope)));
    }
}
