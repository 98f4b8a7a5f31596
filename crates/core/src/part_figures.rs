//! What is reported of a part, in the problem's units.
//!
//! A part is given by each cell's *share*, which is how much of the cell's volume it fills.

use crate::limit::Reached;
use crate::manufacture::Kept;
use crate::report::Work;

/// From this share on a cell *counts*: stresses, displacements and pieces are those of such cells.
pub const COUNTS: f32 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub struct PartFigures {
    pub volume: f64,
    /// Of the design space, less its void regions.
    pub volume_fraction: f64,
    /// Without the masses on nodes.
    pub mass: Option<f64>,
    /// The groups of cells that count, joined through faces.
    pub pieces: usize,
    /// The place of a load or mass that the part does not cover.
    pub bare_load: Option<[f64; 3]>,
    /// Or why there are no figures to trust.
    pub performance: Result<Performance, String>,
    /// One for each of the model's limits.
    pub limits: Vec<Reached>,
    /// One for each of its rules of manufacture, once the body has been judged.
    pub rules: Vec<Kept>,
    /// The work of its own solve. That varies with the part, so the run's work leaves it out.
    pub work: Work,
}

impl PartFigures {
    /// Whether the part stands, and covers all its loads and masses.
    pub fn carries(&self) -> bool {
        self.performance.is_ok() && self.bare_load.is_none()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Performance {
    /// The run's objective, for the part.
    pub objective: f64,
    /// The lowest squared circular frequencies, if the first is the objective or limited.
    pub eigenvalues: Vec<f64>,
    /// In the order of the model's cases.
    pub cases: Vec<PartCase>,
    /// The yield strength over the largest stress of any case.
    pub safety_factor: Option<f64>,
    /// The least of any case that has a limit on it, unless none of them can buckle.
    pub buckling_factor: Option<f64>,
    /// Von Mises at each cell's centre, with the solid's modulus: the largest over the cases, or
    /// that of the first mode. It is 0 in the cells that do not count.
    pub stress: Vec<f32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PartCase {
    pub name: String,
    /// Without the case's weight.
    pub compliance: f64,
    pub max_displacement: f64,
    pub max_stress: f64,
    pub max_stress_at: [f64; 3],
    /// One for each support.
    pub reactions: Vec<Reaction>,
}

/// What a support exerts on the part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reaction {
    pub force: [f64; 3],
    /// About the origin of the coordinates.
    pub moment: [f64; 3],
}
