//! A validated grid problem, resolved to cells and nodes: what the algorithms take.

use crate::grid::Grid;

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub grid: Grid,
    pub material: Material,
    pub design: DesignRules,
    /// One per cell.
    pub states: Vec<CellState>,
    /// One per node: bit `a` is set where the displacement along axis `a` is held.
    pub held: Vec<u8>,
    pub cases: Vec<LoadCase>,
    pub solver: SolverSettings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    pub youngs_modulus: f64,
    pub poisson_ratio: f64,
    pub density: Option<f64>,
}

impl Default for Material {
    fn default() -> Self {
        Self { youngs_modulus: 1.0, poisson_ratio: 0.3, density: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct DesignRules {
    /// The mean physical density over the cells that are not void.
    pub volume_fraction: f64,
    pub penalty: f64,
    pub min_stiffness: f64,
    pub min_density: f64,
    pub filter: FilterKind,
    /// In cells, along each axis.
    pub filter_radius: [f64; 3],
}

impl DesignRules {
    /// The default rules for a budget.
    pub fn new(volume_fraction: f64) -> Self {
        Self {
            volume_fraction,
            penalty: 3.0,
            min_stiffness: 1e-6,
            min_density: 0.0,
            filter: FilterKind::Gaussian,
            filter_radius: [2.0; 3],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterKind {
    Gaussian,
    Cone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellState {
    Free,
    Void,
    Solid,
}

/// Loads that act together.
#[derive(Clone, Debug, PartialEq)]
pub struct LoadCase {
    pub name: String,
    pub weight: f64,
    /// Nodes in rising order, each once, with their forces. Parts along held axes do no work.
    pub forces: Vec<(usize, [f64; 3])>,
}

impl LoadCase {
    /// With a weight of 1.
    pub fn new(name: &str, forces: Vec<(usize, [f64; 3])>) -> Self {
        Self { name: name.into(), weight: 1.0, forces }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SolverSettings {
    pub method: Method,
    pub max_iterations: usize,
    /// Of the method's stopping rule; 0 runs to the cap.
    pub tolerance: f64,
    pub move_limit: Option<f64>,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self { method: Method::Multigrid, max_iterations: 200, tolerance: 1e-4, move_limit: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Multigrid,
    Oc,
}

impl Method {
    pub const ALL: &[Self] = &[Self::Multigrid, Self::Oc];

    pub fn name(self) -> &'static str {
        match self {
            Self::Multigrid => "multigrid",
            Self::Oc => "oc",
        }
    }
}
