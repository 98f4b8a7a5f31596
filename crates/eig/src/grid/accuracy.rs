//! How well the optimiser's designs are solved.

use osteon_core::eigen::EigenScheme;
use osteon_core::solver::conjugate_gradient;

use crate::solver::Goal;

/// The eigensolver takes one more step after it has met this residual.
const RESIDUAL: f64 = 0.02;
/// The eigensolver corrects its own errors, so this is mostly enough.
const ROUGH_SOLVE: conjugate_gradient::Goal = conjugate_gradient::Goal::gain(1e-2, 10);
pub const THOROUGH_SOLVE: conjugate_gradient::Goal = conjugate_gradient::Goal::gain(1e-4, 100);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Accuracy {
    /// A few steps from the last design's modes. What they miss is made good on the next design.
    Usual,
    /// Once an audit has found a mode that was missed.
    Wary,
    /// Noise reveals modes of another symmetry or in another place. Real solves reveal those of
    /// thin members, which a V-cycle takes for far stiffer than they are.
    Audit,
}

impl Accuracy {
    pub fn goal(self) -> Goal {
        match self {
            Self::Usual => Goal::new(1, RESIDUAL, 3),
            Self::Wary => Goal::new(1, RESIDUAL, 2),
            Self::Audit => Goal { stir: 1.0, ..Goal::new(1, RESIDUAL, 20) },
        }
    }

    /// The goal of each solve with the stiffness, or none for one V-cycle.
    pub fn solve(self, scheme: EigenScheme) -> Option<conjugate_gradient::Goal> {
        match self {
            Self::Usual => (scheme == EigenScheme::Lanczos).then_some(ROUGH_SOLVE),
            Self::Wary => Some(ROUGH_SOLVE),
            Self::Audit => Some(THOROUGH_SOLVE),
        }
    }
}
