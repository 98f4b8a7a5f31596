//! The volume of the design, or of one region.

use std::rc::Rc;

use osteon_core::backend::Backend;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formula::cell;
use osteon_core::response::{Response, Volume};
use osteon_core::sums::over_cells;

/// One of the values of a [`Volume`], in cells.
pub struct Zone<B: Backend> {
    pub volume: Rc<Volume<B>>,
    pub value: usize,
    /// What a cell is in the problem's units.
    pub unit: f64,
}

impl<B: Backend, A> Response<B, A> for Zone<B> {
    fn unit(&self, _: &A) -> f64 {
        self.unit
    }

    fn values(&self, backend: &mut B, design: &Design<B>, _: &A) -> Result<Vec<f64>> {
        over_cells(backend, [cell(&design.density) * self.volume.inside(self.value)].into_iter())
    }

    fn gradient(
        &self,
        backend: &mut B,
        _: (&Design<B>, &A),
        weights: &[f64],
        [gradient, _]: [&mut B::Array; 2],
    ) {
        backend.assign(gradient, &(self.volume.inside(self.value) * weights[0]));
    }
}
