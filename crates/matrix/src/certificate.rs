//! Bounds from the dual. For any positive semidefinite `Z`, no feasible design has a smallest
//! eigenvalue above the largest `tr(A(x) Z) / tr(M Z)` over the feasible set.

use osteon_core::checkpoint::State;
use osteon_core::error::Result;
use rayon::prelude::*;

use crate::factor::is_definite;
use crate::family::Family;
use crate::pattern::Pattern;
use crate::vector::{dot, product, scaled};

/// What is known of the best eigenvalue.
#[derive(Clone, Debug)]
pub struct Bracket {
    /// The best design so far.
    pub x: Vec<f64>,
    /// No more than its smallest eigenvalue.
    pub reached: f64,
    /// Infinite if none is proven.
    pub bound: f64,
    /// The bound's allowance for rounding, which no method can get beneath.
    rounding: f64,
    /// Stands in for the size of an optimum that cannot be told from zero.
    least_scale: f64,
}

impl Bracket {
    pub fn new(family: Family, reached: f64) -> Self {
        let (x, least_scale) = (family.feasible.centre.clone(), 1e-3 * family.influence());
        Self { x, reached, bound: f64::INFINITY, rounding: 0.0, least_scale }
    }

    pub fn state(&mut self, state: &mut State) -> Result<()> {
        state.finite("bracket.x", &mut self.x)?;
        state.number("bracket.reached", &mut self.reached)?;
        state.number("bracket.bound", &mut self.bound)?;
        state.number("bracket.rounding", &mut self.rounding)
    }

    pub fn offer(&mut self, family: Family, x: &[f64], reached: f64) {
        if reached > self.reached && family.feasible.holds(x) {
            (self.x, self.reached) = (x.to_vec(), reached);
        }
    }

    pub fn take_bound(&mut self, other: &Self) {
        if other.bound < self.bound {
            (self.bound, self.rounding) = (other.bound, other.rounding);
        }
    }

    /// Whether the best design is within a relative tolerance of this limit.
    pub fn is_within(&self, tolerance: f64, limit: f64) -> bool {
        let least = if self.reached <= 0.0 && limit >= 0.0 { self.least_scale } else { 0.0 };
        let allowed = tolerance * self.reached.abs().max(least) + 4.0 * self.rounding;
        tolerance > 0.0 && limit - self.reached <= allowed
    }

    /// Lowers the bound if `dual`, which need not be quite semidefinite, proves a better one.
    /// Without multipliers of the equalities, the best ones are sought.
    pub fn prove(&mut self, family: Family, mut dual: Vec<f64>, multipliers: Option<&[f64]>) {
        if dual.iter().all(|value| value.is_finite()) {
            repair(family.pattern, &mut dual);
            self.accept(family, dual, multipliers);
        }
    }

    /// The same for a `dual` that is a sum of squares.
    pub fn accept(&mut self, family: Family, dual: Vec<f64>, multipliers: Option<&[f64]>) {
        let dual = family.pattern.doubled(dual);
        let mut gains = family.gather(&dual);
        let weight = -gains.pop().unwrap_or(0.0);
        let gains = scaled(weight.recip(), &gains);
        let limit = match multipliers {
            Some(all) => family.feasible.limit(&gains, &scaled(weight.recip(), all)),
            None => family.feasible.best_limit(&gains),
        };
        let bound = compensated(product(family.constant, &dual)) / weight + limit;
        let sizes = family.magnitudes(&self.x);
        let size = |at: usize| {
            (sizes[at] + family.constant[at].abs() + (bound * family.mass[at]).abs())
                * dual[at].abs()
        };
        // Rounding in a long sum grows like the root of its length.
        let long = (dual.len() as f64).sqrt() * (bound.abs() + limit.abs());
        let each = 4.0 * (0..dual.len()).map(size).sum::<f64>() / weight;
        let rounding = f64::EPSILON * (long + each);
        if weight > 0.0 && bound + rounding < self.bound && dot(&gains, &gains).is_finite() {
            (self.bound, self.rounding) = (bound + rounding, rounding);
        }
    }
}

/// Kahan's sum, as the terms of a stiff matrix cancel.
fn compensated(terms: Vec<f64>) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for term in terms {
        let (term, before) = (term + lost, sum);
        sum += term;
        lost = term - (sum - before);
    }
    sum
}

/// Raises the diagonal until every clique's block is positive semidefinite. The pattern is
/// chordal, so the entries then belong to a positive semidefinite matrix (Grone's theorem).
fn repair(pattern: &Pattern, dual: &mut [f64]) {
    let shift = |&clique: &usize| {
        let column = pattern.column(clique);
        let (top, size) = (column.start, column.len());
        let (mut block, mut sum) = (vec![0.0; size * size], 0.0);
        pattern.pairs(column, |p, q, at| {
            block[(p - top) * size + q - top] = dual[at];
            sum += dual[at].abs();
        });
        let suffices = |shift: f64| {
            let mut block = block.clone();
            block.iter_mut().step_by(size + 1).for_each(|value| *value += shift);
            is_definite(size, &mut block)
        };
        let (mut low, mut high) = (f64::EPSILON * sum / size as f64, 2.0 * sum);
        if suffices(0.0) {
            return 0.0;
        }
        for _ in 0..8 {
            let middle = low.sqrt() * high.sqrt();
            *(if suffices(middle) { &mut high } else { &mut low }) = middle;
        }
        high
    };
    let shifts: Vec<f64> = pattern.cliques.par_iter().with_min_len(256).map(shift).collect();
    let mut raised = vec![0.0; pattern.size()];
    for (&clique, shift) in pattern.cliques.iter().zip(shifts) {
        for &row in &pattern.rows[pattern.column(clique)] {
            raised[row] = shift.max(raised[row]);
        }
    }
    raised.iter().zip(&pattern.starts).for_each(|(shift, &at)| dual[at] += shift);
}
