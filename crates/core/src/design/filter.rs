//! The density filter.

use super::regions::mask;
use super::stage::{Pass, Stage};
use crate::backend::Backend;
use crate::formula::{cell, constant, current};
use crate::model::{CellState, Model};
use crate::stencil::Stencil;

pub struct Filter<B: Backend> {
    stencils: Vec<Stencil>,
    /// Per cell, the sum of its weights.
    total_weight: B::Array,
}

impl<B: Backend> Filter<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let mut total_weight;
        if model.design.sharpness > 0.0 {
            // Void must not count: it would keep a corner under one half, never to be filled.
            total_weight = mask(backend, model, |state| state != CellState::Void);
        } else {
            total_weight = backend.cells();
            backend.assign(&mut total_weight, &constant(1.0));
        }
        let stencils = Stencil::of_filter(&model.design, &model.grid);
        stencils.iter().for_each(|stencil| backend.convolve(stencil, &mut total_weight));
        // A cell's own weight is 1, so this changes only void cells.
        backend.assign(&mut total_weight, &current().max(1.0));
        Self { stencils, total_weight }
    }
}

impl<B: Backend> Stage<B> for Filter<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        self.stencils.iter().for_each(|stencil| backend.convolve(stencil, field));
        backend.assign(field, &(current() / cell(&self.total_weight)));
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() / cell(&self.total_weight)));
        self.stencils.iter().for_each(|stencil| backend.convolve(stencil, gradient));
    }
}
