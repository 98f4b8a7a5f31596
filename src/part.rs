//! The part that is cut from a design on a grid.

use crate::Solution;

/// The design with each cell full or empty, at the same volume and without loose crumbs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolidDesign {
    /// From a solve of these cells.
    pub objective: Option<f64>,
    /// Why there is no objective, such as a load that the part does not reach.
    pub unsolved: Option<String>,
    /// Of the cells that are not void.
    pub volume_fraction: f64,
    /// The density above which a cell is full.
    pub threshold: f32,
    /// The number of loose bodies that were dropped.
    pub crumbs: usize,
}

impl Solution {
    /// How the part performs, as against the grey field.
    pub fn solid_design(&self) -> Option<SolidDesign> {
        let solid = self.design.fields()?.solid_design.as_ref()?;
        Some(SolidDesign {
            objective: solid.objective,
            unsolved: solid.cases.clone().err(),
            volume_fraction: solid.volume_fraction,
            threshold: solid.threshold,
            crumbs: solid.crumbs.count,
        })
    }
}
