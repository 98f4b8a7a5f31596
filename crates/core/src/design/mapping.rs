//! The map from design variables to physical densities, and its adjoint.

use super::filter::Filter;
use super::projection::Projection;
use crate::backend::{Backend, Tie};
use crate::formula::{Formula, cell, constant, current};
use crate::model::{CellState, Model};

pub struct Mapping<B: Backend> {
    filter: Filter<B>,
    ties: Vec<(Tie, usize)>,
    /// 1 on free cells, else 0; absent if all are free.
    free: Option<B::Array>,
    pub projection: Projection,
    /// The projection's slope at the design; absent without a sharpness.
    slope: Option<B::Array>,
}

impl<B: Backend> Mapping<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let any_passive = model.states.iter().any(|&state| state != CellState::Free);
        let sharpens = model.design.sharpness > 0.0;
        let filter = if sharpens {
            // Diluted by void, a corner would stay under one half, and so could never be filled.
            let mut material = mask(backend, model, CellState::Void);
            backend.assign(&mut material, &(constant(1.0) - current()));
            Filter::within(backend, &model.design, &model.grid, material)
        } else {
            Filter::new(backend, &model.design, &model.grid)
        };
        Self {
            filter,
            projection: Projection::new(0.0, 0.0),
            slope: sharpens.then(|| backend.cells()),
            ties: model.design.ties().collect(),
            free: any_passive.then(|| mask(backend, model, CellState::Free)),
        }
    }

    /// The density of the design, at which [`Self::pull_back`] then differentiates.
    pub fn apply(&mut self, backend: &mut B, variables: &B::Array, density: &mut B::Array) {
        self.smooth(backend, variables, density);
        if let Some(slope) = &mut self.slope {
            backend.assign(slope, &self.projection.slope(cell(&*density)));
        }
        self.project(backend, variables, density);
    }

    /// The density that other variables would give.
    pub fn try_out(&self, backend: &mut B, variables: &B::Array, density: &mut B::Array) {
        self.smooth(backend, variables, density);
        self.project(backend, variables, density);
    }

    fn smooth(&self, backend: &mut B, variables: &B::Array, density: &mut B::Array) {
        backend.assign(density, &cell(variables));
        self.filter.apply(backend, density);
        self.tie(backend, density);
    }

    fn project(&self, backend: &mut B, variables: &B::Array, density: &mut B::Array) {
        let projected = self.projection.apply(current()).min(1.0);
        backend.assign(density, &self.on_free(projected, cell(variables)));
    }

    /// Turns a derivative by the densities into one by the variables. Tied variables get equal
    /// derivatives, so every move that is made of these keeps them equal.
    pub fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        let mask = |backend: &mut B, gradient: &mut B::Array| {
            if let Some(free) = &self.free {
                backend.assign(gradient, &(current() * cell(free)));
            }
        };
        mask(backend, gradient);
        if let Some(slope) = &self.slope {
            backend.assign(gradient, &(current() * cell(slope)));
        }
        self.filter.apply_adjoint(backend, gradient);
        mask(backend, gradient);
        self.tie(backend, gradient);
    }

    /// `value` on free cells and `passive` on the others.
    pub fn on_free<'a>(
        &'a self,
        value: Formula<'a, B::Array>,
        passive: Formula<'a, B::Array>,
    ) -> Formula<'a, B::Array> {
        match &self.free {
            Some(free) => cell(free).choose(value, passive),
            None => value,
        }
    }

    pub fn tie(&self, backend: &mut B, cells: &mut B::Array) {
        self.ties.iter().for_each(|&(tie, axis)| backend.tie(tie, axis, cells));
    }
}

/// 1 on the cells in a state, else 0.
pub fn mask<B: Backend>(backend: &mut B, model: &Model, wanted: CellState) -> B::Array {
    let values: Vec<f64> = model.states.iter().map(|&state| f64::from(state == wanted)).collect();
    let mut cells = backend.cells();
    backend.write_cells(&mut cells, &values);
    cells
}
