//! The methods `multigrid` and `oc`: optimality-criteria steps after inexact or exact solves.

use super::Compliance;
use super::signed_update::SignedUpdate;
use super::stopping::Plateau;
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::design::space::{DesignSpace, Move};
use crate::error::Result;
use crate::formula::{cell, constant, current};
use crate::model::{Method, Model};
use crate::run::{Optimiser, Progress};
use crate::solver::conjugate_gradient::{ConjugateGradient, Goal};

pub(super) const MOVE_LIMIT: f64 = 0.2;
pub(super) const EXACT: Goal = Goal::gain(1e-10, 2000);

enum Update<B: Backend> {
    /// More material is always better. Holds the move's slope.
    Plain(B::Array),
    Signed(SignedUpdate<B>),
}

pub struct OptimalityCriteria<B: Backend> {
    solver: ConjugateGradient<B>,
    goal: Goal,
    move_limit: f64,
    plateau: Plateau,
    update: Update<B>,
    next: B::Array,
}

impl<B: Backend> OptimalityCriteria<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        Self {
            solver: ConjugateGradient::new(backend, model.cases.len()),
            goal: match model.solver.method {
                Method::Multigrid => Goal::gain(1e-4, 100),
                _ => EXACT,
            },
            move_limit: model.solver.move_limit.unwrap_or(MOVE_LIMIT),
            plateau: Plateau::new(model.solver.tolerance),
            update: match model.has_gravity() {
                true => Update::Signed(SignedUpdate::new(backend)),
                false => Update::Plain(backend.cells()),
            },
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
        compliance.set_design(backend, space, &mut self.next);
        backend.coarsen();
        let solved = self.solver.solve(
            backend,
            &compliance.forces,
            &mut compliance.displacements,
            self.goal,
        )?;
        let objective = compliance.objective(&solved.energies);

        let limit = self.move_limit;
        match &mut self.update {
            Update::Plain(slope) => {
                // Each variable grows with the root of its gain per volume.
                compliance.descent(backend, space, slope, &mut self.next);
                let gain_per_volume = current().max(0.0) / cell(&space.volume_slope).max(1e-20);
                backend.assign(slope, &(cell(&space.variables) * gain_per_volume.sqrt()));
                let step =
                    Move { start: constant(0.0), slope: cell(&*slope), limit, ceiling: None };
                space.plan(backend, |_| step, &mut self.next);
            }
            Update::Signed(update) => {
                compliance.split_descent(backend, space, &mut update.gain, &mut update.burden);
                update.plan(backend, space, limit, &mut self.next);
            }
        }
        space.accept(backend, &mut self.next);

        Ok(Progress {
            objective,
            measures: space.measures(backend)?,
            converged: self.plateau.reached(objective) && solved.reached_goal,
            details: vec![("solver_steps", solved.steps as f64)],
        })
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        if let Update::Signed(update) = &mut self.update {
            state.cells("pace", backend, &mut update.pace)?;
        }
        self.solver.state(state)?;
        self.plateau.state(state)
    }

    fn v_cycles(&self) -> u64 {
        self.solver.v_cycles
    }
}
