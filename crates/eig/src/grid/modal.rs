//! Modal analysis: the lowest modes of a design.

use osteon_core::analysis::{Accuracy, Analysis, Convergence};
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::eigen::{EigenScheme, EigenSettings};
use osteon_core::error::Result;
use osteon_core::model::Model;
use osteon_core::monitor::Monitor;
use osteon_core::report::Report;
use osteon_core::solver::conjugate_gradient;
use osteon_core::units::Scaled;
use osteon_core::vibration;

use super::quotient::THOROUGH_SOLVE;
use super::verified::no_modes;
use super::{material, report};
use crate::grid_pencil::{GridPencil, Workspace};
use crate::optimise::Need;
use crate::solver::{Eigensolver, Goal};

/// An eigenvalue counts until this many smoothings above the lowest.
const WINDOW: f64 = 8.0;
/// The eigensolver takes one more step after it has met this residual.
const RESIDUAL: f64 = 0.02;
/// The eigensolver corrects its own errors, so a rough solve with the stiffness is mostly enough.
const ROUGH_SOLVE: conjugate_gradient::Goal = conjugate_gradient::Goal::gain(1e-2, 10);

pub struct Modal<'a, B: Backend> {
    model: &'a Model,
    pub scaled: Scaled,
    /// Which modes the next solve is for, with any smoothing in the problem's units.
    pub need: Need,
    /// Set once an audit has found a mode that the usual solves missed.
    pub is_wary: bool,
    /// All that the last solve found, in the solver's units. The highest may be rough.
    pub eigenvalues: Vec<f64>,
    /// Its vectors are the modes, and the next warm start.
    pub solver: Eigensolver<B::Block>,
    workspace: Workspace<B>,
    scheme: EigenScheme,
}

impl<'a, B: Backend> Modal<'a, B> {
    /// `epsilon` is the back end's rounding unit.
    pub fn new(backend: &mut B, model: &'a Model, settings: &EigenSettings, epsilon: f64) -> Self {
        let scheme = settings.eigensolver.unwrap_or(EigenScheme::Lobpcg);
        let width = vibration::block_width(settings, model.grid.dimension);
        Self {
            model,
            scaled: Scaled::new(model),
            need: Need::Count(1),
            is_wary: false,
            eigenvalues: Vec::new(),
            solver: Eigensolver::new(scheme, width),
            workspace: Workspace::new(backend, width, None, epsilon),
            scheme,
        }
    }

    /// The eigensolver's goal, and that of its solves with the stiffness: none for one V-cycle.
    fn goals(&self, accuracy: Accuracy) -> (Goal, Option<conjugate_gradient::Goal>) {
        let usual = (self.scheme == EigenScheme::Lanczos).then_some(ROUGH_SOLVE);
        match accuracy {
            Accuracy::Usual if self.solver.vectors.is_none() => (Goal::new(1, 1e-2, 100), usual),
            Accuracy::Usual if self.is_wary => (Goal::new(1, RESIDUAL, 2), Some(ROUGH_SOLVE)),
            // What a few steps from the last design's modes miss is made good on the next design.
            Accuracy::Usual => (Goal::new(1, RESIDUAL, 3), usual),
            // Noise reveals modes of another symmetry or in another place. Real solves reveal those
            // of thin members, which a V-cycle takes for far stiffer than they are.
            Accuracy::Audit => {
                (Goal { stir: 1.0, ..Goal::new(1, RESIDUAL, 20) }, Some(THOROUGH_SOLVE))
            }
            Accuracy::Exact => (Goal::new(1, 1e-7, 100), Some(THOROUGH_SOLVE)),
        }
    }
}

impl<B: Backend> Analysis<B> for Modal<'_, B> {
    fn set_design(&mut self, backend: &mut B, design: &Design<B>, spare: &mut B::Array) {
        let material = (design.stiffness_everywhere(), &design.density);
        material::set(backend, (&design.rules, &self.scaled), material, spare);
    }

    fn solve(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence> {
        let (goal, solve) = self.goals(accuracy);
        let Self { model, workspace, solver, scaled, .. } = self;
        workspace.set_solve(backend, solve);
        let (count, smoothing) = match self.need {
            Need::Count(count) => (count, f64::INFINITY),
            Need::Weighty { smoothing } => (solver.width() - 1, smoothing / scaled.eigenvalue),
        };
        let goal = Goal { count, window: WINDOW * smoothing, smoothing, ..goal };
        let found = solver.solve(&mut GridPencil { backend, model, workspace }, goal)?;
        self.eigenvalues = found.eigenvalues;
        let (reached_goal, steps) = (found.converged, found.steps);
        match self.eigenvalues.is_empty() {
            true => Err(no_modes()),
            false => Ok(Convergence { reached_goal, steps, ..Convergence::default() }),
        }
    }

    /// A design must have been solved.
    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        if state.has("solver.v_cycles") {
            state.count("solver.v_cycles", &mut self.workspace.v_cycles)?;
        }
        let width = self.solver.width();
        state.block("modes", backend, self.solver.vectors.as_mut().ok_or_else(no_modes)?, width)
    }

    fn v_cycles(&self) -> u64 {
        self.workspace.v_cycles
    }

    fn verify(
        self,
        backend: &mut B,
        model: &Model,
        density: Vec<f32>,
        monitor: &Monitor,
    ) -> Result<Report> {
        let v_cycles = self.v_cycles();
        drop((self.solver, self.workspace));
        report::report(backend, (model, &self.scaled), density, v_cycles, monitor)
    }
}
