//! The shares of a part, as they follow the level field near the one that it was cut from.
//!
//! Only the cells that the surface crosses change, each at the rate at which the surface sweeps
//! through it (Hammond and others 2025).

use super::stage::{Pass, Stage};
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::{Formula, cell, current};

/// A cell with less than this has strains that say nothing about the part.
pub const SLIVER: f64 = 1e-3;
const NAMES: [&str; 4] = ["surface.start", "surface.rate", "surface.low", "surface.high"];

/// Per cell, `[start, rate, low, high]`: its share is `clamp(start + rate * level, low, high)`.
pub type Ramps = [Vec<f64>; 4];

pub(super) struct Surface<B: Backend> {
    ramps: [B::Array; 4],
    /// The derivative at the design.
    slope: B::Array,
}

impl<B: Backend> Surface<B> {
    pub fn new(backend: &mut B) -> Self {
        Self { ramps: [(); 4].map(|()| backend.cells()), slope: backend.cells() }
    }

    pub fn set(&mut self, backend: &mut B, ramps: &Ramps) {
        self.ramps.iter_mut().zip(ramps).for_each(|(cells, all)| backend.write_cells(cells, all));
    }

    pub fn is_saved(state: &State) -> bool {
        state.is_restoring() && state.has(NAMES[0])
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let mut ramps = NAMES.iter().zip(&mut self.ramps);
        ramps.try_for_each(|(name, cells)| state.cells(name, backend, cells))
    }
}

fn unbounded<'a, A>([start, rate, ..]: &'a [A; 4], level: Formula<'a, A>) -> Formula<'a, A> {
    cell(start) + cell(rate) * level
}

impl<B: Backend> Stage<B> for Surface<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        let [.., low, high] = &self.ramps;
        backend.assign(field, &unbounded(&self.ramps, current()).max(cell(low)).min(cell(high)));
    }

    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        let ([_, rate, low, high], share) = (&self.ramps, unbounded(&self.ramps, cell(&*field)));
        let is_crossed = (cell(low) + SLIVER).less(share.clone()) * share.less(cell(high));
        backend.assign(&mut self.slope, &(is_crossed * cell(rate)));
        self.forward(backend, pass, field);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * cell(&self.slope)));
    }
}
