//! The methods `multigrid`, `oc` and `minimax`: optimality-criteria steps after inexact or exact
//! solves.

use super::Compliance;
use super::stopping::Plateau;
use super::update::Update;
use super::worst_case::WorstCase;
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::design::space::DesignSpace;
use crate::error::Result;
use crate::model::{Method, Model, Objective};
use crate::run::{Optimiser, Progress};
use crate::solver::conjugate_gradient::{ConjugateGradient, Goal};

pub(super) const MOVE_LIMIT: f64 = 0.2;
pub(super) const EXACT: Goal = Goal::gain(1e-10, 2000);

pub struct OptimalityCriteria<B: Backend> {
    solver: ConjugateGradient<B>,
    goal: Goal,
    move_limit: f64,
    plateau: Plateau,
    update: Update<B>,
    worst_case: Option<WorstCase<B>>,
    next: B::Array,
}

impl<B: Backend> OptimalityCriteria<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        Self {
            solver: ConjugateGradient::new(backend, model.cases.len()),
            goal: match model.solver.method {
                Method::Multigrid | Method::Minimax => Goal::gain(1e-4, 100),
                _ => EXACT,
            },
            move_limit: model.solver.move_limit.unwrap_or(MOVE_LIMIT),
            plateau: Plateau::new(model.solver.tolerance),
            update: Update::new(backend, model),
            worst_case: (model.objective == Objective::WorstCompliance)
                .then(|| WorstCase::new(backend, model)),
            next: backend.cells(),
        }
    }
}

impl<B: Backend> Optimiser<B> for OptimalityCriteria<B> {
    fn step(
        &mut self,
        backend: &mut B,
        space: &mut DesignSpace<B>,
        compliance: &mut Compliance<B>,
    ) -> Result<Progress> {
        backend.enter("operators");
        compliance.set_design(backend, space, &mut self.next);
        backend.coarsen();
        backend.enter("solves");
        let solved = self.solver.solve(
            backend,
            &compliance.forces,
            &mut compliance.displacements,
            self.goal,
        )?;
        backend.enter("gradients");
        let mut objective = compliance.objective(&solved.energies);
        let mut details = vec![("solver_steps", solved.steps as f64)];
        let mut is_level = true;

        let Self { update, next, move_limit, .. } = self;
        if let Some(worst_case) = &mut self.worst_case {
            let values = compliance.weighted(&solved.energies);
            objective = compliance.unit * values.iter().copied().fold(0.0, f64::max);
            worst_case.differentiate(backend, space, compliance);
            let trials = worst_case.plan(backend, space, &values, (update, *move_limit), next)?;
            let imbalance = worst_case.imbalance(&values);
            is_level = self.plateau.allows(imbalance);
            details.extend([("imbalance", imbalance), ("trials", trials as f64)]);
        } else {
            match update {
                Update::Plain(gain) => compliance.descent(backend, space, gain, next),
                Update::Signed(signed) => {
                    compliance.split_descent(backend, space, &mut signed.gain, &mut signed.burden);
                }
            }
            backend.enter("updates");
            update.plan(backend, space, *move_limit, next);
        }
        if let Update::Signed(signed) = update {
            signed.learn(backend, space, next);
        }
        space.accept(backend, &mut self.next);

        Ok(Progress {
            objective,
            measures: space.measures(backend)?,
            converged: self.plateau.reached(objective) && solved.reached_goal && is_level,
            details,
        })
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        if let Update::Signed(update) = &mut self.update {
            state.cells("pace", backend, &mut update.pace)?;
        }
        if let Some(worst_case) = &mut self.worst_case {
            state.numbers("shares", &mut worst_case.shares)?;
        }
        self.solver.state(state)?;
        self.plateau.state(state)
    }

    fn v_cycles(&self) -> u64 {
        self.solver.v_cycles
    }
}
