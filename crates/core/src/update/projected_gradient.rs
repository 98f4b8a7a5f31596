//! Projected gradient steps: the high level of `fbto`, `pfbto`, `cpfbto` and `pgd` (Pan, Gao and
//! Wu). The four differ only in how the analysis solves.

use super::budgets::{Budgets, Move};
use super::contract::{MOVE_LIMIT, Update};
use super::stopping::Plateau;
use crate::analysis::{Accuracy, Analysis};
use crate::backend::{Backend, Reduction, ratio};
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::cell;
use crate::formulation::Formulation;
use crate::model::Model;
use crate::report::Status;
use crate::run::Step;

/// `alpha_k = FIRST_STEP k^-DECAY`.
const FIRST_STEP: f64 = 0.5;
const DECAY: f64 = 0.75;
/// The [lag](crate::analysis::Convergence::lag) that halves the design's step.
const LAG: f64 = 0.1;
/// The most that the estimate may differ from the objective in a converged run.
const OBJECTIVE_ERROR: f64 = 1e-3;

/// Lowers the sum of the objective's values.
pub struct ProjectedGradient<B: Backend> {
    first_step: f64,
    move_limit: f64,
    tolerance: f64,
    /// See [`Move::ceiling`].
    ceiling: Option<f64>,
    /// The `k` of the step schedule, less 1. It counts a shortened step by its share.
    steps: f64,
    /// No audit comes before this iteration.
    next_audit: usize,
    plateau: Plateau,
    descent: B::Array,
    next: B::Array,
    squared_move: B::Array,
}

impl<B: Backend> ProjectedGradient<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let settings = &model.solver;
        Self {
            first_step: settings.step.unwrap_or(FIRST_STEP),
            move_limit: settings.move_limit.unwrap_or(MOVE_LIMIT),
            tolerance: settings.tolerance,
            ceiling: model.has_gravity().then_some(0.0),
            steps: 0.0,
            next_audit: 0,
            plateau: Plateau::new(settings.tolerance),
            descent: backend.cells(),
            next: backend.cells(),
            squared_move: backend.scalars(1),
        }
    }
}

impl<B: Backend, A: Analysis<B>> Update<B, A> for ProjectedGradient<B> {
    fn step(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, A>,
        budgets: &mut Budgets<B>,
        iteration: usize,
    ) -> Result<Step> {
        let is_sharp = formulation.design.sharpen(iteration);
        budgets.follow(backend, &formulation.design);
        let (values, solved) = formulation.evaluate(backend, &mut self.next)?;
        let (unit, all) = (formulation.unit(), vec![1.0; values.len()]);
        let objective = unit * values.iter().sum::<f64>();
        formulation.descent(backend, &all, [&mut self.descent, &mut self.next])?;

        // The design must not outrun the states: its step shrinks while they lag.
        let share =
            if solved.reached_goal { 1.0 } else { 1.0 / (1.0 + (solved.lag / LAG).powi(4)) };
        let alpha = share * self.first_step * (1.0 + self.steps).powf(-DECAY);
        self.steps += share;

        // In units of the mean gain of material, the gradient is near 1 in any problem. Projecting
        // on a budget that is used up takes its mean out, as in section 4.2.
        let design = &mut formulation.design;
        let material = design.rules.volume_fraction * design.counted_cells;
        let gain = design.rules.penalty * objective / unit / material;
        let start = cell(&design.variables) + cell(&self.descent) * ratio(alpha, gain).min(1e30);
        let (limit, ceiling) = (self.move_limit, self.ceiling);
        let step = |volume_slope| Move { start, slope: cell(volume_slope) * alpha, limit, ceiling };
        budgets.plan(backend, design, step, &mut self.next);
        let moved = || cell(&self.next) - cell(&design.variables);
        backend.reduce(Reduction::Sum, &(moved() * moved()), &mut self.squared_move);
        design.accept(backend, &mut self.next);
        let measures = design.measures(backend, &[&self.squared_move])?;
        let projection_error = ratio((measures.more[0][0] / design.counted_cells).sqrt(), alpha);

        self.plateau.record(objective);
        // A move that is lost in f32's rounding proves nothing.
        let mut converged = projection_error.max(f64::from(f32::EPSILON) / alpha)
            <= self.tolerance.sqrt()
            && iteration >= self.next_audit
            && self.plateau.is_flat();
        if converged && !solved.reached_goal {
            // Neither a small residual nor an energy that creeps proves the estimate true.
            self.next_audit = iteration + iteration / 10 + 10;
            let (values, audit) = formulation.solve(backend, Accuracy::Audit)?;
            let truth = unit * values.iter().sum::<f64>();
            converged = audit.reached_goal && (truth - objective).abs() <= OBJECTIVE_ERROR * truth;
        }
        Ok(Step {
            objective,
            volume_fraction: Some(measures.volume_fraction),
            change: measures.change,
            details: vec![
                ("projection_error", projection_error),
                ("residual", solved.residual),
                ("step", alpha),
            ],
            ending: (converged && is_sharp).then_some(Status::Converged),
        })
    }

    fn state(&mut self, _: &mut B, state: &mut State) -> Result<()> {
        state.number("clock.steps", &mut self.steps)?;
        state.count("clock.next_audit", &mut self.next_audit)?;
        self.plateau.state(state)
    }
}
