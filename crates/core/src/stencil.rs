//! The weights of the density filters.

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
