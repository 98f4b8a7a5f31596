//! How a cell's stiffness and weight follow its physical density (SIMP).

use super::surface::SLIVER;
use crate::formula::Formula;
use crate::model::DesignRules;

/// A part's empty cells are no stiffer than the default, so that they carry next to nothing.
pub const PART_VOID: f64 = 1e-6;
/// The usual void is an elastic bed for a thin member, and may double its buckling factor.
pub const SOFTEST_VOID: f64 = 1e-9;

impl DesignRules {
    /// The laws of a part, which are linear in its shares. Empty cells are no stiffer than `void`.
    pub fn of_part(&self, void: f64) -> Self {
        Self {
            penalty: 1.0,
            mass_penalty: 1.0,
            light_density: (SLIVER as f32).into(),
            min_stiffness: self.min_stiffness.clamp(SOFTEST_VOID, void),
            ..self.clone()
        }
    }

    /// The relative weight of a physical density.
    pub fn mass<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.mass_penalty)
    }

    /// The derivative of [`Self::mass`].
    pub fn mass_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.power(self.mass_penalty - 1.0) * self.mass_penalty
    }

    /// The relative mass of a physical density in a vibration.
    pub fn inertia<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        density.clone() * self.lightness(density)
    }

    /// The derivative of [`Self::inertia`].
    pub fn inertia_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        (density.clone().less(self.light_density) * 5.0 + 1.0) * self.lightness(density)
    }

    /// The fifth power of the density over `light_density`, up to 1.
    fn lightness<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        let ratio = (density / self.light_density).min(1.0);
        ratio.clone().power(3.0) * ratio.power(2.0)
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
