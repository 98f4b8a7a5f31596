//! Optimality-criteria steps, for the methods `multigrid`, `oc` and `minimax`.

use super::budgets::Budgets;
use super::contract::{MOVE_LIMIT, Update};
use super::criteria_move::CriteriaMove;
use super::narrow_band::NarrowBand;
use super::stopping::Plateau;
use super::worst_case::WorstCase;
use crate::analysis::Analysis;
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::error::Result;
use crate::formulation::Formulation;
use crate::model::{Model, Objective};
use crate::report::Status;
use crate::run::Step;

/// Lowers the sum of the objective's values, or the largest of them.
pub struct OptimalityCriteria<B: Backend> {
    move_limit: f64,
    plateau: Plateau,
    band: NarrowBand,
    criteria: CriteriaMove<B>,
    worst_case: Option<WorstCase<B>>,
    next: B::Array,
}

impl<B: Backend> OptimalityCriteria<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        Self {
            move_limit: model.solver.move_limit.unwrap_or(MOVE_LIMIT),
            plateau: if model.design.robust { Plateau::brief } else { Plateau::new }(
                model.solver.tolerance,
            ),
            band: NarrowBand::new(model),
            criteria: CriteriaMove::new(backend, model),
            worst_case: (model.objective == Objective::WorstCompliance)
                .then(|| WorstCase::new(backend, model)),
            next: backend.cells(),
        }
    }
}

impl<B: Backend, A: Analysis<B>> Update<B, A> for OptimalityCriteria<B> {
    fn step(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, A>,
        budgets: &mut Budgets<B>,
        iteration: usize,
    ) -> Result<Step> {
        let Self { move_limit, plateau, band, criteria, worst_case, next } = self;
        let is_sharp = formulation.design.sharpen(iteration);
        budgets.follow(backend, &formulation.design);
        let (values, solved) = band.evaluate(backend, formulation, iteration, next)?;
        let mut objective = formulation.unit() * values.iter().sum::<f64>();
        let mut details = vec![("solver_steps", solved.steps as f64)];
        let mut is_level = true;

        if let Some(worst_case) = worst_case {
            objective = formulation.unit() * values.iter().copied().fold(0.0, f64::max);
            worst_case.differentiate(backend, formulation)?;
            let at = (&formulation.design, &mut *budgets);
            let trials = worst_case.plan(backend, at, &values, (criteria, *move_limit), next)?;
            let imbalance = worst_case.imbalance(&values);
            is_level = plateau.allows(imbalance);
            details.extend([("imbalance", imbalance), ("trials", trials as f64)]);
        } else {
            let all = vec![1.0; values.len()];
            match criteria {
                CriteriaMove::Plain(gain) => formulation.descent(backend, &all, [gain, next]),
                CriteriaMove::Signed(signed) => {
                    formulation.split_descent(backend, &all, [&mut signed.gain, &mut signed.cost])
                }
            }?;
            backend.enter("updates");
            criteria.plan(backend, (&formulation.design, budgets), *move_limit, next);
        }
        let design = &mut formulation.design;
        if let CriteriaMove::Signed(signed) = criteria {
            signed.learn(backend, design, next);
        }
        design.accept(backend, next);

        let measures = design.measures(backend, &[])?;
        if design.rules.robust && !is_sharp {
            // Each step of the continuation states another problem.
            plateau.clear();
        }
        plateau.record(objective);
        let converged = plateau.is_flat() && solved.reached_goal && is_level && is_sharp;
        Ok(Step {
            objective,
            volume_fraction: Some(measures.volume_fraction),
            change: measures.change,
            details,
            ending: converged.then_some(Status::Converged),
        })
    }

    fn restart(&mut self) {
        self.plateau.clear();
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        if let CriteriaMove::Signed(signed) = &mut self.criteria {
            state.cells("pace", backend, &mut signed.pace)?;
        }
        if let Some(worst_case) = &mut self.worst_case {
            state.numbers("shares", &mut worst_case.shares)?;
        }
        self.band.state(state)?;
        self.plateau.state(state)
    }
}
