//! The density filters and their adjoints.

use crate::backend::Backend;
use crate::formula::{cell, constant, current};
use crate::grid::{Grid, Shape};
use crate::model::{DesignRules, FilterKind};

/// Weights by offset in cells, equal for opposite offsets.
#[derive(Clone, Debug, PartialEq)]
pub struct Stencil {
    pub taps: Vec<([isize; 3], f64)>,
}

impl Stencil {
    /// The stencils whose product is the filter, before its weights are normalised.
    pub fn of_filter(rules: &DesignRules, grid: &Grid) -> Vec<Self> {
        let radius = rules.filter_radius;
        // An offset longer than the box meets no cell.
        let reach: [usize; 3] =
            std::array::from_fn(|axis| (radius[axis] as usize).min(grid.cells[axis] - 1));
        let squared_distance = |offset: [isize; 3]| -> f64 {
            (0..3)
                .filter(|&axis| offset[axis] != 0)
                .map(|axis| (offset[axis] as f64 / radius[axis]).powi(2))
                .sum()
        };
        let stencils = match rules.filter {
            FilterKind::Cone => {
                vec![Self::within(reach, |offset| 1.0 - squared_distance(offset).sqrt())]
            }
            FilterKind::Gaussian => (0..3)
                .map(|axis| {
                    std::array::from_fn(|other| if other == axis { reach[axis] } else { 0 })
                })
                .map(|line| Self::within(line, |offset| (-2.0 * squared_distance(offset)).exp()))
                .collect(),
        };
        stencils.into_iter().filter(|stencil| stencil.taps.len() > 1).collect()
    }

    fn within(reach: [usize; 3], weight: impl Fn([isize; 3]) -> f64) -> Self {
        let offsets = Shape(reach.map(|reach| 2 * reach + 1))
            .points()
            .map(|point| std::array::from_fn(|axis| point[axis] as isize - reach[axis] as isize));
        Self {
            taps: offsets
                .map(|offset| (offset, weight(offset)))
                .filter(|tap| tap.1 > 0.0)
                .collect(),
        }
    }
}

pub struct Filter<B: Backend> {
    stencils: Vec<Stencil>,
    /// Per cell, the sum of its weights inside the box.
    total_weight: B::Array,
}

impl<B: Backend> Filter<B> {
    pub fn new(backend: &mut B, rules: &DesignRules, grid: &Grid) -> Self {
        let mut everywhere = backend.cells();
        backend.assign(&mut everywhere, &constant(1.0));
        Self::within(backend, rules, grid, everywhere)
    }

    /// Normalises the weights over the cells where a mask is 1, not over the box.
    pub fn within(backend: &mut B, rules: &DesignRules, grid: &Grid, mask: B::Array) -> Self {
        let (stencils, mut total_weight) = (Stencil::of_filter(rules, grid), mask);
        stencils.iter().for_each(|stencil| backend.convolve(stencil, &mut total_weight));
        // A cell's own weight is 1, so this changes only cells outside the mask.
        backend.assign(&mut total_weight, &current().max(1.0));
        Self { stencils, total_weight }
    }

    pub fn apply(&self, backend: &mut B, cells: &mut B::Array) {
        self.convolve(backend, cells);
        self.normalise(backend, cells);
    }

    pub fn apply_adjoint(&self, backend: &mut B, cells: &mut B::Array) {
        self.normalise(backend, cells);
        self.convolve(backend, cells);
    }

    fn convolve(&self, backend: &mut B, cells: &mut B::Array) {
        self.stencils.iter().for_each(|stencil| backend.convolve(stencil, cells));
    }

    fn normalise(&self, backend: &mut B, cells: &mut B::Array) {
        backend.assign(cells, &(current() / cell(&self.total_weight)));
    }
}
