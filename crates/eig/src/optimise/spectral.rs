//! What the optimisers need of a design with eigenvalues.

use osteon_core::error::Result;

/// Which of the lowest eigenpairs a method will use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    Count(usize),
    /// All whose weight `exp(-(lambda - lowest) / smoothing)` is not negligible.
    Weighty {
        smoothing: f64,
    },
}

/// How the length of a move is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Geometry {
    /// Half the squared distance in the user's variables, as in the paper.
    Euclidean,
    /// Any Bregman distance that suits the problem, scaled to be about 1 across the feasible set.
    Natural,
}

/// A move from one design to another.
#[derive(Clone, Copy, Debug)]
pub struct MoveSize {
    /// The gradient times the move.
    pub gain: f64,
    pub distance: f64,
    /// The largest change of a variable.
    pub change: f64,
}

/// A convex set of designs, over which the smallest eigenvalue is to be maximised.
pub trait Spectral {
    /// A design or a gradient, wherever it is stored.
    type Vector;

    /// A feasible design.
    fn start(&mut self) -> Self::Vector;
    /// Ascending, at least one, and no more than a [`Need::Count`].
    fn eigenvalues(&mut self, design: &Self::Vector, need: Need) -> Result<Vec<f64>>;
    /// The gradient of the weighted sum of the eigenvalues that were last returned.
    fn gradient(&mut self, weights: &[f64]) -> Result<Self::Vector>;
    /// The feasible design that maximises `step * gradient.design - distance(from, design)`. In
    /// the Euclidean geometry this is the projection of `from + step * gradient`.
    fn ascend(
        &mut self,
        from: &Self::Vector,
        gradient: &Self::Vector,
        step: f64,
        geometry: Geometry,
    ) -> Result<Self::Vector>;
    /// `(1 - share) a + share b`.
    fn blend(&mut self, a: &Self::Vector, b: &Self::Vector, share: f64) -> Self::Vector;
    fn measure(
        &mut self,
        gradient: &Self::Vector,
        from_and_to: [&Self::Vector; 2],
        geometry: Geometry,
    ) -> Result<MoveSize>;
    /// The Euclidean norm.
    fn norm(&mut self, vector: &Self::Vector) -> Result<f64>;

    /// Moves the problem's running average of `sum(weight v v')` by `share` towards the one of the
    /// last gradient, and returns the bound that the average proves on the best eigenvalue.
    fn certify(&mut self, _share: f64) -> Option<f64> {
        None
    }

    /// What tolerances and the smoothing are relative to; above zero.
    fn scale(&self, eigenvalue: f64) -> f64 {
        eigenvalue.abs().max(f64::MIN_POSITIVE)
    }

    /// Whether the eigenvalue is pseudoconcave and solved accurately. If not, S-APG solves once in
    /// an iteration, and shortens its step whenever the objective falls; after a large fall it
    /// drops its momentum and returns to the best design.
    fn is_well_behaved(&self) -> bool {
        true
    }

    fn copy(&mut self, vector: &Self::Vector) -> Self::Vector {
        self.blend(vector, vector, 0.0)
    }
}
