//! Plain data that mirrors a problem file. Nothing here has been validated.

use std::sync::Arc;

use super::VibrationSpec;
use osteon_core::model::{DesignRules, Material, SolverSettings};
use osteon_geometry::mesh::Mesh;

/// The load case of a load that names none.
pub const DEFAULT_CASE: &str = "main";

#[derive(Clone, Debug, PartialEq)]
pub struct GridProblem {
    pub grid: GridSpec,
    pub material: Material,
    pub design: DesignRules,
    pub supports: Vec<Support>,
    pub loads: Vec<Load>,
    pub regions: Vec<Region>,
    /// By case name; a case that is not listed weighs 1.
    pub weights: Vec<(String, f64)>,
    pub solver: SolverSettings,
    /// Present if the objective is the frequency, whose settings are its own.
    pub vibration: Option<VibrationSpec>,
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
}

#[derive(Clone, Debug, PartialEq)]
pub struct Support {
    pub place: Selection,
    /// Per axis; `None` holds all that the grid has.
    pub fix: Option<[bool; 3]>,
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
    /// Self-weight, which has no place. It acts in the load's case or in all.
    Gravity {
        acceleration: Vec<f64>,
        every_case: bool,
    },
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

/// A `where`: the intersection of its conditions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub axes: [Option<Condition>; 3],
    pub sphere: Option<Sphere>,
    pub cylinder: Option<Cylinder>,
    pub mesh: Option<Arc<Mesh>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Min,
    Max,
    /// The grid plane nearest to this coordinate.
    At(f64),
    /// Both ends included.
    Range(f64, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sphere {
    pub center: Vec<f64>,
    pub radius: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cylinder {
    pub axis: usize,
    /// In the two other axes, in xyz order.
    pub center: Vec<f64>,
    pub radius: f64,
}
