//! The optimality-criteria move for a gradient that changes sign, as under self-weight, and for
//! budgets per region.
//!
//! A variable has a gain `A` and a cost `B`, which includes the price of its volume, and
//! would go to `x sqrt(A / B)`. That is not linear in the price, so the move is
//! `x + h (A - B)`, with `h` taken from the last price. Whatever `h` is, the move rests exactly
//! where the optimality conditions hold.

use super::budgets::{Budgets, Move};
use crate::backend::Backend;
use crate::design::Design;
use crate::formula::{cell, constant, current};

/// A variable's pace grows while it keeps its direction and falls when it turns, like the
/// asymptotes of Svanberg's method.
const FASTER: f64 = 1.15;
const SLOWER: f64 = 0.5;
const SLOWEST: f64 = 0.01;

pub struct SignedMove<B: Backend> {
    /// Per cell, the share of the full move that it makes, with the sign of its last move. This
    /// and the budgets' multipliers are all that one move hands to the next.
    pub pace: B::Array,
    /// The gradient's two parts, neither negative: set them before each move.
    pub gain: B::Array,
    pub cost: B::Array,
    /// See [`Move::ceiling`].
    ceiling: Option<f64>,
}

impl<B: Backend> SignedMove<B> {
    pub fn new(backend: &mut B, may_leave_budget: bool) -> Self {
        let mut pace = backend.cells();
        backend.assign(&mut pace, &constant(0.5));
        Self {
            pace,
            gain: backend.cells(),
            cost: backend.cells(),
            ceiling: may_leave_budget.then_some(0.0),
        }
    }

    /// Writes the variables after the move to `next`. Overwrites `gain`, and leaves `h` in
    /// `cost`.
    pub fn plan(
        &mut self,
        backend: &mut B,
        (design, budgets): (&Design<B>, &mut Budgets<B>),
        limit: f64,
        next: &mut B::Array,
    ) {
        let Self { pace, gain, cost, ceiling } = self;
        let price = budgets.multiplier(*ceiling) * cell(&budgets.slope) * -1.0;
        let (a, b) = (cell(&*gain).sqrt(), (cell(&*cost) + price).max(0.0).sqrt());
        let scale = (a.clone().max(b.clone()) * (a + b)).max(1e-20);
        let speed = cell(&*pace).max(cell(&*pace) * -1.0);
        backend.assign(next, &(speed * cell(&design.variables) / scale));
        backend.assign(gain, &((current() - cell(&*cost)) * cell(&*next)));
        std::mem::swap(cost, next);
        let (advance, reach) = (&*gain, &*cost);
        budgets.plan(
            backend,
            design,
            |volume_slope| Move {
                start: cell(&design.variables) + cell(advance),
                slope: cell(reach) * cell(volume_slope),
                limit,
                ceiling: *ceiling,
            },
            next,
        );
    }

    /// Adapts the pace to the move that is about to be accepted.
    pub fn learn(&mut self, backend: &mut B, design: &Design<B>, next: &B::Array) {
        let moved = || cell(next) - cell(&design.variables);
        let turned = (moved() * current()).less(0.0);
        let speed = current().max(current() * -1.0) * (turned * (SLOWER - FASTER) + FASTER);
        let sign = constant(1.0) - moved().less(0.0) * 2.0;
        backend.assign(&mut self.pace, &(speed.max(SLOWEST).min(1.0) * sign));
    }
}
