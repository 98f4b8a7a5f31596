//! From design variables to material, and back for gradients.

pub mod budgets;
pub mod filter;
pub mod mapping;
pub mod multiplier;
pub mod projection;
pub mod space;

use crate::backend::Tie;
use crate::formula::Formula;
use crate::model::DesignRules;

impl DesignRules {
    /// The symmetries and the extrusion, each with its axis.
    pub fn ties(&self) -> impl Iterator<Item = (Tie, usize)> {
        let mirrors = (0..3).filter(|&axis| self.symmetry[axis]).map(|axis| (Tie::Mirror, axis));
        mirrors.chain(self.extrude.map(|axis| (Tie::Extrude, axis)))
    }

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
