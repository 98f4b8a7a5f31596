//! The volume of the design, and of each zone of it.

use super::contract::Response;
use crate::backend::Backend;
use crate::design::Design;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current};
use crate::model::Model;
use crate::sums;

/// Its values are sums of densities: over all cells, then over each zone. The zones are the regions
/// that have a budget, followed by the free cells outside them, if there are both.
pub struct Volume<B: Backend> {
    /// Per cell, 1 more than the index of its region, or 0 outside them.
    labels: Option<B::Array>,
    regions: usize,
    pub zones: usize,
}

impl<B: Backend> Volume<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let regions = model.budgets.len();
        if regions == 0 {
            return Self { labels: None, regions, zones: 0 };
        }
        let (mut values, mut labels) = (vec![0.0; model.states.len()], backend.cells());
        for (budget, label) in model.budgets.iter().zip(1..) {
            budget.cells.iter().for_each(|&cell| values[cell as usize] = f64::from(label));
        }
        backend.write_cells(&mut labels, &values);
        let zones = regions + usize::from(model.unbudgeted_cells() > 0);
        Self { labels: Some(labels), regions, zones }
    }

    /// 1 on the cells that a value is summed over, else 0.
    pub fn inside(&self, value: usize) -> Formula<'_, B::Array> {
        let Some(labels) = self.labels.as_ref().filter(|_| value > 0) else { return constant(1.0) };
        let label = (value % (self.regions + 1)) as f64;
        cell(labels).less(label + 0.5) - cell(labels).less(label - 0.5)
    }

    /// The gradient, which depends on nothing. Missing weights are 0.
    pub fn slope(&self, backend: &mut B, weights: &[f64], gradient: &mut B::Array) {
        backend.assign(gradient, &constant(weights[0]));
        for (value, &weight) in weights.iter().enumerate().skip(1).filter(|it| *it.1 != 0.0) {
            backend.assign(gradient, &(current() + self.inside(value) * weight));
        }
    }
}

impl<B: Backend, A> Response<B, A> for Volume<B> {
    /// A cell.
    fn unit(&self, _: &A) -> f64 {
        1.0
    }

    fn values(&self, backend: &mut B, design: &Design<B>, _: &A) -> Result<Vec<f64>> {
        let volumes = (0..=self.zones).map(|value| cell(&design.density) * self.inside(value));
        sums::over_cells(backend, volumes)
    }

    fn gradient(
        &self,
        backend: &mut B,
        _: (&Design<B>, &A),
        weights: &[f64],
        [gradient, _]: [&mut B::Array; 2],
    ) {
        self.slope(backend, weights, gradient);
    }
}
