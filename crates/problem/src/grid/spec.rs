//! A grid problem as its file states it. Each value is in its range; `resolve` checks the rest.

use std::sync::Arc;

use osteon_core::limit::Quantity;
use osteon_core::measure::Units;
use osteon_core::model::{DesignRules, Material, Objective, SolverSettings};
use osteon_geometry::mesh::Mesh;

use crate::file::SelectionRules;
use crate::selection::Selection;
use crate::structure::Support;

/// The load case of a load that names none.
pub const DEFAULT_CASE: &str = "main";

#[derive(Clone, Debug, PartialEq)]
pub struct GridProblem {
    /// The version of the defaults.
    pub format: usize,
    pub grid: GridSpec,
    pub units: Units,
    pub material: Material,
    pub material_name: Option<&'static str>,
    /// The file gave a modulus, or a material's name.
    pub has_modulus: bool,
    pub design: DesignRules,
    /// The file gave the filter's radius, in cells or as a length.
    pub has_filter: bool,
    pub supports: Vec<Support>,
    pub springs: Vec<(Selection, Vec<f64>)>,
    pub inertia_relief: bool,
    pub loads: Vec<Load>,
    pub masses: Vec<(Selection, f64)>,
    pub regions: Vec<Region>,
    /// By case name; a case that is not listed weighs 1.
    pub weights: Vec<(String, f64)>,
    pub objective: Objective,
    pub limits: Vec<Limit>,
    pub solver: SolverSettings,
    pub rules: SelectionRules,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct GridSpec {
    pub elements: Vec<usize>,
    pub size: Option<Vec<f64>>,
    pub origin: Option<Vec<f64>>,
    pub thickness: Option<f64>,
    /// The design space, with `element_size` instead of the keys above.
    pub mesh: Option<Arc<Mesh>>,
    pub element_size: Option<f64>,
    /// The file gave no `element_size`.
    pub is_size_chosen: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Load {
    pub place: Selection,
    pub force: Force,
    pub case: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Force {
    Total(Vec<f64>),
    PerNode(Vec<f64>),
    /// On the material's surface, and into it where positive.
    Pressure(f64),
    /// Self-weight. It has no `where`, and acts in the load's case or in all.
    Gravity {
        acceleration: Vec<f64>,
        every_case: bool,
    },
    /// Centrifugal force, which acts like gravity. The centre is in the two other axes.
    Spin {
        axis: usize,
        center: Vec<f64>,
        rpm: f64,
        every_case: bool,
    },
    Wrench(Wrench),
    /// The total of a pressure on one half of a bore.
    Bearing(Vec<f64>),
}

/// A moment, a force through a lever, or both.
#[derive(Clone, Debug, PartialEq)]
pub struct Wrench {
    pub force: Option<Vec<f64>>,
    pub at: Option<Vec<f64>>,
    pub moment: Option<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub quantity: Quantity,
    pub bound: f64,
    /// The bound was text with a unit.
    pub has_unit: bool,
    pub cases: Option<Vec<String>>,
    pub place: Option<Selection>,
    pub except: Vec<Selection>,
    pub direction: Option<Vec<f64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub place: Selection,
    pub fill: Fill,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fill {
    Void,
    Solid,
    /// Designed, to this volume fraction.
    Budget(f64),
}
