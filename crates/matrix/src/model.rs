//! A symmetric matrix that is affine in its variables, whose smallest eigenvalue is to be
//! maximised: Angeris (2).

use osteon_core::eigen::{EigenMethod, EigenSettings};

/// Row, column and value in the upper triangle. Repeats add up.
pub type Entry = (usize, usize, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct AffineMatrix {
    pub size: usize,
    /// The constant, then one for each variable.
    pub terms: Vec<Vec<Entry>>,
    /// `None` is the identity.
    pub mass: Option<Vec<Entry>>,
    /// A coefficient for each variable, and what their sum equals.
    pub equalities: Vec<(Vec<f64>, f64)>,
    pub solver: MatrixSettings,
    /// What the matrix discretises, if anything. Its equality is the last one.
    pub schrodinger: Option<Schrodinger>,
}

impl AffineMatrix {
    pub fn variables(&self) -> usize {
        self.terms.len() - 1
    }
}

/// One particle between two walls.
#[derive(Clone, Debug, PartialEq)]
pub struct Schrodinger {
    /// The wave function is zero at both ends.
    pub interval: [f64; 2],
    pub elements: usize,
    /// The degree of an element's polynomials.
    pub order: usize,
    /// `hbar^2 / (2 m)`.
    pub kinetic: f64,
    pub potentials: Potentials,
}

/// Candidates that are linear between their samples.
#[derive(Clone, Debug, PartialEq)]
pub struct Potentials {
    /// Ascending, at least two. A place that stands twice is a jump.
    pub places: Vec<f64>,
    /// Each one's name, and its value at each place.
    pub candidates: Vec<(String, Vec<f64>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixMethod {
    Barrier,
    AlternatingProjections,
    SApg,
}

impl MatrixMethod {
    pub const ALL: [Self; 3] = [Self::Barrier, Self::AlternatingProjections, Self::SApg];

    pub fn name(self) -> &'static str {
        match self {
            Self::Barrier => "barrier",
            Self::AlternatingProjections => "alternating-projections",
            Self::SApg => "s-apg",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct MatrixSettings {
    pub method: MatrixMethod,
    /// The cap and the tolerance hold for every method, the rest for S-APG.
    pub eigen: EigenSettings,
}

impl MatrixSettings {
    pub fn new(method: MatrixMethod) -> Self {
        let (max_iterations, tolerance) = match method {
            MatrixMethod::Barrier => (500, 1e-7),
            MatrixMethod::AlternatingProjections => (50_000, 1e-3),
            MatrixMethod::SApg => (10_000, 1e-3),
        };
        let default = EigenSettings::new(EigenMethod::SApg);
        Self { method, eigen: EigenSettings { max_iterations, tolerance, ..default } }
    }
}

/// The result of a run, besides its outcome.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixDesign {
    pub x: Vec<f64>,
    /// An eigenvector of the smallest eigenvalue, with `v.M.v = 1`.
    pub mode: Vec<f64>,
}
