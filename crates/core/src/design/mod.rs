//! From design variables to material, and back for gradients.

pub mod filter;
pub mod multiplier;
pub mod space;

use crate::formula::Formula;
use crate::model::DesignRules;

impl DesignRules {
    /// The relative stiffness of a physical density.
    pub fn stiffness<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.penalty) * (1.0 - self.min_stiffness) + self.min_stiffness
    }

    /// The derivative of [`Self::stiffness`].
    pub fn stiffness_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.penalty - 1.0) * (self.penalty * (1.0 - self.min_stiffness))
    }
}
