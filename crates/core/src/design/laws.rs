//! How a cell's stiffness and weight follow its physical density (SIMP).

use crate::formula::Formula;
use crate::model::DesignRules;

impl DesignRules {
    /// The relative weight of a physical density.
    pub fn mass<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.mass_penalty)
    }

    /// The derivative of [`Self::mass`].
    pub fn mass_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.mass_penalty - 1.0) * self.mass_penalty
    }

    /// The relative stiffness of a physical density.
    pub fn stiffness<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.penalty) * (1.0 - self.min_stiffness) + self.min_stiffness
    }

    /// The derivative of [`Self::stiffness`].
    pub fn stiffness_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.penalty - 1.0) * (self.penalty * (1.0 - self.min_stiffness))
    }
}
