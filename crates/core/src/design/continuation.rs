//! How the sharpness and the material law change during a run.
//!
//! A robust design starts with a linear law, whose problem is nearly convex, so that its layout
//! depends little on the start. Once it is sharp, faint material loses its stiffness: what a cut
//! would remove must hold nothing up.

use super::making::approaches;
use crate::formula::Formula;
use crate::model::{DesignRules, Model, SolverSettings};

/// The shares of a run at which the sharpness starts to rise and is reached.
const RISE: [f64; 2] = [0.15, 0.5];
const ROBUST_RISE: [f64; 2] = [0.15, 0.7];
const FIRST_ROBUST_SHARPNESS: f64 = 4.0;
/// Under a softer step, the shadows of a mould or a tool would fill the box with haze.
const FIRST_SHADED_SHARPNESS: f64 = 8.0;
/// Below this density, the stiffness of a settled design falls by two more powers.
const FAINT: f64 = 0.3;
/// A derivative of the stiffness, over a full cell's, that no strain makes up for.
const IDLE_SLOPE: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub struct Continuation {
    /// The first and the last.
    pub sharpness: [f64; 2],
    pub penalty: [f64; 2],
    /// The iterations in which the sharpness starts to rise and is reached.
    pub rise: [f64; 2],
    robust: bool,
}

impl Continuation {
    pub fn new(model: &Model) -> Self {
        let DesignRules { sharpness, penalty, robust, .. } = model.design;
        // The first-order methods' caps lie far beyond the iterations that they mostly need.
        let usual = (SolverSettings::of(model.solver.method).max_iterations / 8).max(200);
        let length = model.solver.max_iterations.min(usual) as f64;
        // Under a linear law, a design that carries only itself would vanish.
        let eases = robust && model.loaded_nodes().next().is_some();
        // Under a linear law, grey supports would cost a print nothing.
        let first_penalty: f64 =
            if model.design.manufacture.overhang.is_some() { 2.0 } else { 1.0 };
        let first_sharpness = if approaches(model).is_empty() {
            FIRST_ROBUST_SHARPNESS
        } else {
            FIRST_SHADED_SHARPNESS
        };
        Self {
            sharpness: [sharpness.min(if robust { first_sharpness } else { 1.0 }), sharpness],
            penalty: [if eases { first_penalty.min(penalty) } else { penalty }, penalty],
            rise: if robust { ROBUST_RISE } else { RISE }.map(|share| share * length),
            robust,
        }
    }

    /// The sharpness of the design that an iteration, counted from 1, ends with. It rises by a
    /// fixed factor in each.
    pub fn sharpness(self, iteration: usize) -> f64 {
        let ([start, end], [first, last]) = (self.rise, self.sharpness);
        match (iteration as f64 - start) / (end - start) {
            _ if first == last => first,
            1.0.. => last,
            share => first * (last / first).powf(share.max(0.0)),
        }
    }

    /// How much of the continuation is done in an iteration: from 0 to 1.
    pub fn progress(self, iteration: usize) -> f64 {
        (iteration as f64 / self.rise[1]).min(1.0)
    }

    /// Whether the layout of a robust design has just settled, so that it can be secured.
    pub fn secures_at(self, iteration: usize) -> bool {
        self.robust && iteration == self.rise[1].ceil() as usize
    }

    pub(super) fn law(self, rules: &DesignRules, progress: f64) -> Law {
        let [first, last] = self.penalty;
        let penalty = if progress < 1.0 { first + progress * (last - first) } else { last };
        let drops_faint = self.robust && progress == 1.0 && rules.sharpness > 0.0;
        Law { rules: DesignRules { penalty, ..rules.clone() }, drops_faint }
    }
}

/// How stiffness follows density in a design iteration.
pub(super) struct Law {
    /// With the penalty of the iteration.
    rules: DesignRules,
    drops_faint: bool,
}

impl Law {
    pub fn plain(rules: &DesignRules) -> Self {
        Self { rules: rules.clone(), drops_faint: false }
    }

    /// Below this density, more or less material changes nothing.
    pub fn idle_density(&self) -> f64 {
        IDLE_SLOPE.powf((self.rules.penalty - 1.0).recip())
    }

    pub fn stiffness<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        let (law, least) = (self.rules.stiffness(density.clone()), self.rules.min_stiffness);
        if self.drops_faint { (law - least) * strength(density) + least } else { law }
    }

    pub fn stiffness_slope<'a, A>(&self, density: Formula<'a, A>) -> Formula<'a, A> {
        let slope = self.rules.stiffness_slope(density.clone());
        if !self.drops_faint {
            return slope;
        }
        slope * strength(density.clone()) * (density.less(FAINT) * (2.0 / self.rules.penalty) + 1.0)
    }
}

fn strength<A>(density: Formula<'_, A>) -> Formula<'_, A> {
    (density / FAINT).min(1.0).power(2.0)
}
