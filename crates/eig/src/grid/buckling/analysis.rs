//! The buckling modes of a design, kept warm from one iteration to the next.

use osteon_core::analysis::{Accuracy, Convergence, Statics};
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::eigen::EigenScheme;
use osteon_core::error::Result;
use osteon_core::formula::{cell, constant, current};
use osteon_core::model::Model;
use osteon_core::solver::conjugate_gradient;
use osteon_core::units::Scaled;
use osteon_core::vibration::BUCKLING_COLUMNS as WIDTH;

use super::pencil::{BucklingPencil, SOLVE, Stressed, softening};
use crate::grid_pencil::{GridPencil, Workspace};
use crate::solver::{Eigensolver, Goal};

/// The eigensolver takes one more step after it has met this residual.
const RESIDUAL: f64 = 0.02;
/// The modes that must converge. The rest of the block follows them.
const COUNT: usize = WIDTH - 2;

/// Its values are the largest inverse factors of each of its cases, one for each column of the block and
/// descending. They are 0 where a case has no further positive factor.
pub struct Buckling<'a, B: Backend> {
    model: &'a Model,
    cases: Vec<Case<B>>,
    moduli: B::Array,
    /// The cases take turns with its basis.
    solver: Eigensolver<B::Block>,
    workspace: Workspace<B>,
}

struct Case<B: Backend> {
    /// Its number in the model.
    column: usize,
    /// A factor in the solver's units is this many times the true one.
    strain_unit: f64,
    /// The factor up to which modes must be found, in the solver's units.
    horizon: f64,
    /// Scaled so that `v.G.v = -1`.
    modes: Option<B::Block>,
    /// Inverse factors, in the solver's units.
    inverses: [f64; WIDTH],
}

impl<'a, B: Backend> Buckling<'a, B> {
    /// For the cases that have a limit. Factors far above it may be found only roughly. `epsilon` is
    /// the back end's rounding unit.
    pub fn new(backend: &mut B, model: &'a Model, epsilon: f64) -> Self {
        let scaled = Scaled::new(model);
        let case = |&(column, factor): &(usize, f64)| {
            let strain_unit = scaled.cases[column].stress_unit / model.material.youngs_modulus;
            let horizon = 2.0 * factor * strain_unit;
            Case { column, strain_unit, horizon, modes: None, inverses: [0.0; WIDTH] }
        };
        Self {
            model,
            cases: model.buckling_cases().iter().map(case).collect(),
            moduli: backend.cells(),
            solver: Eigensolver::new(EigenScheme::Lobpcg, WIDTH),
            workspace: Workspace::new(backend, WIDTH, None, epsilon),
        }
    }

    pub fn set_design(&mut self, backend: &mut B, design: &Design<B>) {
        let moduli = softening(design.stiffness_everywhere(), cell(&design.density));
        backend.assign(&mut self.moduli, &moduli);
    }

    /// The statics must have been solved for the design, and the back end must still hold its
    /// stiffness and coarse levels.
    pub fn solve(
        &mut self,
        backend: &mut B,
        statics: &Statics<B>,
        accuracy: Accuracy,
    ) -> Result<Convergence> {
        let Self { model, cases, moduli, solver, workspace } = self;
        let mut all = Convergence { reached_goal: true, ..Convergence::default() };
        for case in cases {
            let (goal, solve) = case.goals(accuracy);
            workspace.set_solve(backend, solve);
            let stressed = Stressed { moduli, state: (&statics.displacements, case.column) };
            let pencil =
                &mut BucklingPencil::new(GridPencil { backend, model, workspace }, &stressed);
            solver.vectors = case.modes.take();
            let found = pencil.search(solver, goal, (case.horizon, 1))?;
            case.modes = solver.vectors.take();
            case.inverses =
                std::array::from_fn(|at| found.eigenvalues.get(at).map_or(0.0, |it| it.recip()));
            all.reached_goal &= found.converged || case.inverses[0] * case.horizon < 1.0;
            all.steps += found.steps;
        }
        if accuracy == Accuracy::Audit {
            // The analysis of a part may follow, and needs as much memory again.
            *solver = Eigensolver::new(EigenScheme::Lobpcg, WIDTH);
            workspace.set_solve(backend, None);
        }
        Ok(all)
    }

    pub fn values(&self) -> Vec<f64> {
        self.cases.iter().flat_map(|case| case.inverses.map(|it| it * case.strain_unit)).collect()
    }

    /// The derivative of the weighted values by the densities, at fixed displacements. For a value
    /// `t` it is `-t v.dG.v - t^2 v.dK.v`. Missing weights are 0. Overwrites `spare`.
    pub fn gradient(
        &self,
        backend: &mut B,
        (design, statics): (&Design<B>, &Statics<B>),
        weights: &[f64],
        [gradient, spare]: [&mut B::Array; 2],
    ) {
        backend.assign(gradient, &constant(0.0));
        for (case, modes, weights) in self.weighted(weights) {
            backend.cell_geometric((&statics.displacements, case.column), modes, &weights, spare);
            backend
                .assign(gradient, &(current() + softening(cell(&*spare), cell(&design.density))));
            let weights = Vec::from_iter(weights.iter().zip(case.inverses).map(|(a, b)| a * b));
            backend.cell_energy(modes, &weights, spare);
            backend.assign(gradient, &(current() - cell(&*spare)));
        }
        backend.assign(gradient, &(current() * design.stiffness_slope()));
    }

    /// Their derivative by the displacements, with a column for each of the model's cases.
    pub fn adjoint_load(&self, backend: &mut B, weights: &[f64]) -> B::Block {
        let columns = self.model.cases.len();
        let [mut load, mut one] = [columns, 1].map(|columns| backend.block(0, columns));
        for (case, modes, weights) in self.weighted(weights) {
            backend.geometric_load(&self.moduli, modes, &weights, &mut one);
            let place = Vec::from_iter((0..columns).map(|at| f64::from(at == case.column)));
            backend.mix(&mut load, 1.0, &one, &place);
        }
        load
    }

    /// The cases that count, with their modes and each mode's weight times its value.
    fn weighted(&self, weights: &[f64]) -> impl Iterator<Item = (&Case<B>, &B::Block, Vec<f64>)> {
        self.cases.iter().zip(weights.chunks(WIDTH)).filter_map(|(case, weights)| {
            let pairs = weights.iter().zip(case.inverses);
            let weights = Vec::from_iter(pairs.map(|(weight, it)| weight * it * case.strain_unit));
            let modes = case.modes.as_ref().filter(|_| weights.iter().any(|&it| it != 0.0))?;
            Some((case, modes, weights))
        })
    }

    /// Lists the warm states.
    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.count("buckling.v_cycles", &mut self.workspace.v_cycles)?;
        for case in &mut self.cases {
            state.finite(&format!("buckling.{}.values", case.column), &mut case.inverses)?;
            let name = format!("buckling.{}.modes", case.column);
            if state.is_restoring() {
                case.modes = state.has(&name).then(|| backend.block(0, WIDTH));
            }
            if let Some(modes) = &mut case.modes {
                state.block(&name, backend, modes, WIDTH)?;
            }
        }
        Ok(())
    }

    pub fn v_cycles(&self) -> u64 {
        self.workspace.v_cycles
    }
}

impl<B: Backend> Case<B> {
    /// The eigensolver's goal, and that of its solves with the stiffness: none for one V-cycle.
    fn goals(&self, accuracy: Accuracy) -> (Goal, Option<conjugate_gradient::Goal>) {
        // Modes far above the least need only be rough.
        let rough =
            |steps| Goal { window: 0.2 / self.inverses[0], ..Goal::new(COUNT, RESIDUAL, steps) };
        match accuracy {
            // Without a mode there is nothing to follow, so the search starts anew.
            Accuracy::Usual if self.modes.is_some() && self.inverses[0] == 0.0 => {
                (Goal { stir: 1.0, ..rough(2) }, None)
            }
            // What a few steps from the last design's modes miss is made good on the next design.
            Accuracy::Usual if self.modes.is_some() => (rough(2), None),
            // Noise reveals modes of another symmetry or in another place. Real solves reveal those
            // of thin members, which a V-cycle takes for far stiffer than they are.
            Accuracy::Usual | Accuracy::Audit => (Goal { stir: 1.0, ..rough(18) }, Some(SOLVE)),
            Accuracy::Exact => (Goal::new(COUNT, 1e-7, 300), Some(SOLVE)),
        }
    }
}
