//! Linear statics: the displacements under each load case.

use rayon::prelude::*;

use super::contract::{Accuracy, Analysis, Convergence};
use super::self_weight::SelfWeight;
use super::verified::{self, Balanced, Effort, Start};
use crate::backend::{Backend, Factor, ratio};
use crate::checkpoint::State;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::formula::{cell, current};
use crate::model::{Method, Model};
use crate::monitor::Monitor;
use crate::report::{CaseResult, Report, Status, Work};
use crate::solver::conjugate_gradient::{ConjugateGradient, Goal, Solved};
use crate::solver::exact::ExactOperator;
use crate::solver::first_order::{FirstOrder, Relaxation};
use crate::units::Scaled;

const INEXACT: Goal = Goal::gain(1e-4, 100);
const FORCED: Goal = Goal { forcing: 0.03, ..INEXACT };
/// Forcing makes a run's course turn on rounding, which on fewer cells saves too little time.
const LEAST_FORCED_CELLS: usize = 1 << 13;
const AUDIT: Goal = Goal::gain(1e-7, 200);
const EXACT: Goal = Goal::gain(1e-10, 2000);
const KRYLOV_DIMENSION: usize = 20;

/// Blocks have a column for each load case.
pub struct Statics<B: Backend> {
    pub scaled: Scaled,
    pub forces: B::Block,
    pub displacements: B::Block,
    /// Each case's `f.u` after the last solve.
    pub energies: Vec<f64>,
    pub self_weight: Option<SelfWeight<B>>,
    /// Of the usual solves, and of those for adjoints.
    pub goal: Goal,
    pub adjoint_goal: Goal,
    solver: ConjugateGradient<B>,
    /// The low level of the methods of Pan, Gao and Wu. `pgd` has no relaxation.
    first_order: Option<(FirstOrder<B>, Option<Relaxation>)>,
    /// Whether the displacements belong to a design. Relaxation cannot start without that.
    is_warm: bool,
    /// A free body's displacements as the solver has them, with its anchors at rest.
    anchored: Option<B::Block>,
}

impl<B: Backend> Statics<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let (scaled, cases, nodes) = (Scaled::new(model), model.cases.len(), model.held.len());
        let mut forces = backend.block(0, cases);
        for (column, case) in scaled.cases.iter().enumerate() {
            let mut values = vec![[0.0; 3]; nodes];
            case.forces.iter().for_each(|&(node, force)| values[node] = force);
            backend.write_column(&mut forces, column, &values);
        }
        let krylov = Relaxation::Krylov(model.solver.krylov_dimension.unwrap_or(KRYLOV_DIMENSION));
        let usual = if model.states.len() < LEAST_FORCED_CELLS { INEXACT } else { FORCED };
        let (goal, relaxation) = match model.solver.method {
            Method::Multigrid | Method::Minimax | Method::Mma => (usual, None),
            Method::Oc => (EXACT, None),
            Method::Pgd => (EXACT, Some(None)),
            Method::Fbto => (EXACT, Some(Some(Relaxation::Gradient))),
            Method::Pfbto => (EXACT, Some(Some(Relaxation::Jacobi))),
            Method::Cpfbto => (EXACT, Some(Some(krylov))),
        };
        Self {
            self_weight: model
                .has_gravity()
                .then(|| SelfWeight::new(backend, (model, &scaled), &forces)),
            scaled,
            forces,
            displacements: backend.block(0, cases),
            energies: vec![0.0; cases],
            solver: ConjugateGradient::new(backend, cases),
            goal,
            adjoint_goal: goal,
            first_order: relaxation.map(|how| (FirstOrder::new(backend, cases), how)),
            is_warm: false,
            anchored: model.inertia_relief.then(|| backend.block(0, cases)),
        }
    }

    /// Solves one physical density as it is given.
    pub fn analyze(
        backend: &mut B,
        model: &Model,
        density: Vec<f32>,
        monitor: &Monitor,
    ) -> Result<Report> {
        report(backend, (model, &Scaled::new(model)), density, (Start::Rest, 0), monitor)
    }

    fn improve(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence> {
        let was_warm = std::mem::replace(&mut self.is_warm, true);
        let relaxation = self.first_order.as_ref().and_then(|it| it.1).filter(|_| was_warm);
        let mut convergence = Convergence::default();
        if accuracy != Accuracy::Usual || relaxation.is_none() {
            convergence = self.solve_by_multigrid(backend, accuracy)?;
        }
        let Self { first_order: Some((low_level, _)), forces, displacements, scaled, .. } = self
        else {
            return Ok(convergence);
        };
        match relaxation {
            _ if accuracy != Accuracy::Usual => return Ok(convergence),
            Some(how) => low_level.relax(backend, how, forces, displacements),
            None => low_level.adopt(backend, forces, displacements),
        }
        let columns = low_level.balance(backend, forces, displacements)?;
        let weighted = || scaled.cases.iter().map(|case| case.weight).zip(&columns);
        let lags: f64 = weighted().map(|(weight, it)| weight * (it.energy * it.lag)).sum();
        let total: f64 = weighted().map(|(weight, it)| weight * it.energy).sum();
        convergence.lag = ratio(scaled.compliance * lags, scaled.compliance * total);
        convergence.residual = columns.iter().map(|column| column.residual).fold(0.0, f64::max);
        self.energies = columns.iter().map(|column| column.energy).collect();
        Ok(convergence)
    }

    fn solve_by_multigrid(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence> {
        backend.coarsen();
        backend.enter("solves");
        let Self { solver, forces, displacements, .. } = self;
        let solved = match accuracy {
            Accuracy::Usual => solver.solve(backend, forces, displacements, self.goal),
            Accuracy::Exact => solver.solve(backend, forces, displacements, EXACT),
            // On a copy, so that an audit leaves the method's course alone.
            Accuracy::Audit => {
                let mut copy = backend.block(0, self.energies.len());
                backend.combine(&mut copy, Factor::Value(0.0), Factor::Value(1.0), displacements);
                solver.solve(backend, forces, &mut copy, AUDIT)
            }
        }?;
        let Solved { reached_goal, steps, lacked, .. } = solved;
        self.energies = solved.energies;
        Ok(Convergence { reached_goal, steps, lacked, ..Convergence::default() })
    }
}

impl<B: Backend> Analysis<B> for Statics<B> {
    fn set_design(&mut self, backend: &mut B, design: &Design<B>, spare: &mut B::Array) {
        backend.enter("operators");
        backend.assign(spare, &design.stiffness());
        backend.set_stiffness(spare);
        if let Some(self_weight) = &mut self.self_weight {
            self_weight.load(backend, design, spare, &mut self.forces);
        }
    }

    fn solve(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence> {
        self.anchored.iter_mut().for_each(|it| std::mem::swap(it, &mut self.displacements));
        let convergence = self.improve(backend, accuracy)?;
        if let (Some(anchored), Some(loads)) = (&mut self.anchored, &self.self_weight) {
            backend.combine(anchored, Factor::Value(0.0), Factor::Value(1.0), &self.displacements);
            loads.centre(backend, &mut self.displacements);
        }
        Ok(convergence)
    }

    /// With `K a = load`, the derivative is `a.df - a.dK.u`.
    fn add_adjoint_gradient(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        (load, adjoints): (&B::Block, &mut Option<B::Block>),
        [gradient, spare]: [&mut B::Array; 2],
    ) -> Result<()> {
        let at = (design, &self.displacements);
        let loads = self.self_weight.as_ref();
        let balanced = loads.and_then(|it| it.balanced(backend, at, load, [gradient, spare]));
        let (cases, load) = (self.energies.len(), balanced.as_ref().unwrap_or(load));
        let adjoints = adjoints.get_or_insert_with(|| backend.block(0, cases));
        self.solver.solve(backend, load, adjoints, self.adjoint_goal)?;
        backend.mutual_energy([&self.displacements, adjoints], spare);
        backend.assign(gradient, &(current() - cell(&*spare) * design.stiffness_slope()));
        if let Some(self_weight) = &self.self_weight {
            self_weight.work_slope(backend, design, adjoints, &vec![1.0; cases], spare);
            backend.assign(gradient, &(current() + cell(&*spare)));
        }
        Ok(())
    }

    fn forget(&mut self, backend: &mut B) {
        self.displacements = backend.block(0, self.energies.len());
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let cases = self.energies.len();
        state.block("displacements", backend, &mut self.displacements, cases)?;
        if let Some(anchored) = &mut self.anchored {
            state.block("anchored", backend, anchored, cases)?;
        }
        self.is_warm |= state.is_restoring();
        self.solver.state(state)
    }

    fn v_cycles(&self) -> u64 {
        self.solver.v_cycles
    }

    fn verify(
        self,
        backend: &mut B,
        model: &Model,
        density: Vec<f32>,
        monitor: &Monitor,
    ) -> Result<Report> {
        let v_cycles = self.v_cycles();
        // The solver's vectors are dropped here, before the verified solve needs their memory.
        let (scaled, start) = {
            let all = self;
            (all.scaled, Start::Device(all.displacements))
        };
        report(backend, (model, &scaled), density, (start, v_cycles), monitor)
    }
}

/// Verifies a density. `v_cycles` were spent before, and count towards the work.
fn report<B: Backend>(
    backend: &mut B,
    (model, scaled): (&Model, &Scaled),
    density: Vec<f32>,
    (start, v_cycles): (Start<B::Block>, u64),
    monitor: &Monitor,
) -> Result<Report> {
    monitor.begin("solving the design", 0);
    let (mut cases, mut von_mises) = (vec![], vec![0.0; density.len()]);
    let mut keep = |solved: Balanced| {
        let (Balanced { u, residual, by_reference, .. }, units) =
            (&solved, &scaled.cases[solved.case]);
        ExactOperator::of_density(model, &density).raise_to_stress(
            u,
            units.stress_unit,
            &mut von_mises,
        );
        let reported = |node: &[f64; 3]| node.map(|part| (part * units.displacement_unit) as f32);
        cases.push(CaseResult {
            name: model.cases[solved.case].name.clone(),
            compliance: solved.compliance * units.compliance_unit,
            residual: *residual,
            by_reference: *by_reference,
            displacement: u.par_iter().map(reported).collect(),
        });
    };
    let spent =
        verified::solve(backend, (model, scaled), &density, (start, Effort::Full), &mut keep)?;
    let objective = model.objective_of(cases.iter().map(|case| case.compliance));
    let is_finite = |all: &[f32]| {
        all.par_chunks(1 << 14).all(|some| some.iter().fold(true, |is, it| is & it.is_finite()))
    };
    let mut displacements = cases.iter().map(|case| case.displacement.as_flattened());
    if !(objective.is_finite() && displacements.all(is_finite) && is_finite(&von_mises)) {
        return Err(Error::Numerical(
            "the displacements or stresses are too large to store; state the problem in other units".into(),
        ));
    }
    Ok(Report {
        status: Status::Converged,
        objective,
        volume_fraction: model.volume_fraction(&density),
        method: "analyze",
        device: backend.device(),
        work: Work { v_cycles: v_cycles + spent, ..backend.work() },
        history: vec![],
        cases,
        modes: vec![],
        density,
        von_mises,
    })
}
