//! The methods `fbto`, `pfbto`, `cpfbto` and `pgd` (Pan, Gao and Wu): one cheap step on the
//! displacements, or an exact solve, then a projected gradient step on the design.

use super::Compliance;
use super::optimality_criteria::{EXACT, MOVE_LIMIT};
use super::stopping::Plateau;
use crate::backend::{Backend, Factor, Reduction, ratio};
use crate::checkpoint::State;
use crate::design::space::{DesignSpace, Move};
use crate::error::Result;
use crate::formula::cell;
use crate::model::{Method, Model};
use crate::run::{Optimiser, Progress};
use crate::solver::conjugate_gradient::{ConjugateGradient, Goal};
use crate::solver::first_order::{FirstOrder, Relaxation};

const KRYLOV_DIMENSION: usize = 20;
/// `alpha_k = FIRST_STEP k^-DECAY`.
const FIRST_STEP: f64 = 0.5;
const DECAY: f64 = 0.75;
/// The [lag](crate::solver::first_order::Balance::lag) that halves the design's step.
const LAG: f64 = 0.1;
/// The most that the estimate may lie below the compliance in a converged run.
const ENERGY_ERROR: f64 = 1e-3;
/// Enough to show an error of that size.
const AUDIT: Goal = Goal::gain(1e-7, 200);

pub struct Bilevel<B: Backend> {
    /// Absent where every solve is exact.
    relaxation: Option<Relaxation>,
    low_level: FirstOrder<B>,
    /// For `pgd`; the others need it only for their start and to check their end.
    solver: ConjugateGradient<B>,
    cases: usize,
    first_step: f64,
    move_limit: f64,
    tolerance: f64,
    /// Whether material is free once a budget is not used up.
    ceiling: Option<f64>,
    pub clock: Clock,
    plateau: Plateau,
    descent: B::Array,
    next: B::Array,
    squared_move: B::Array,
}

/// Where a run stands in its schedule.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub iterations: usize,
    /// The `k` of the step schedule, less 1. It counts a shortened step by its share.
    pub steps: f64,
    /// No audit comes before this iteration.
    pub next_audit: usize,
}

impl<B: Backend> Bilevel<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let (settings, cases) = (&model.solver, model.cases.len());
        let dimension = settings.krylov_dimension.unwrap_or(KRYLOV_DIMENSION);
        let relaxation = match settings.method {
            Method::Fbto => Some(Relaxation::Gradient),
            Method::Pfbto => Some(Relaxation::Jacobi),
            Method::Cpfbto => Some(Relaxation::Krylov(dimension)),
            _ => None,
        };
        Self {
            relaxation,
            low_level: FirstOrder::new(backend, cases),
            solver: ConjugateGradient::new(backend, cases),
            cases,
            first_step: settings.step.unwrap_or(FIRST_STEP),
            move_limit: settings.move_limit.unwrap_or(MOVE_LIMIT),
            tolerance: settings.tolerance,
            ceiling: model.has_gravity().then_some(0.0),
            clock: Clock::default(),
            plateau: Plateau::new(settings.tolerance),
            descent: backend.cells(),
            next: backend.cells(),
            squared_move: backend.scalars(1),
        }
    }

    /// Brings the displacements nearer to balance. Returns whether a solve met its goal.
    fn follow(&mut self, backend: &mut B, compliance: &mut Compliance<B>) -> Result<bool> {
        let Compliance { forces, displacements, .. } = compliance;
        if let Some(how) = self.relaxation.filter(|_| self.clock.iterations > 0) {
            self.low_level.relax(backend, how, forces, displacements);
            return Ok(false);
        }
        backend.coarsen();
        let solved = self.solver.solve(backend, forces, displacements, EXACT)?;
        self.low_level.adopt(backend, forces, displacements);
        Ok(solved.reached_goal)
    }

    /// Whether the estimate is the true objective. A small residual does not prove that, nor does
    /// an energy that creeps, so this solves on a copy.
    fn audit(
        &mut self,
        backend: &mut B,
        compliance: &Compliance<B>,
        estimate: f64,
    ) -> Result<bool> {
        self.clock.next_audit = self.clock.iterations + self.clock.iterations / 10 + 10;
        let mut copy = backend.block(0, self.cases);
        backend.combine(
            &mut copy,
            Factor::Value(0.0),
            Factor::Value(1.0),
            &compliance.displacements,
        );
        backend.coarsen();
        let solved = self.solver.solve(backend, &compliance.forces, &mut copy, AUDIT)?;
        let objective = compliance.objective(&solved.energies);
        Ok(solved.reached_goal && (objective - estimate).abs() <= ENERGY_ERROR * objective)
    }
}

impl<B: Backend> Optimiser<B> for Bilevel<B> {
    fn step(
        &mut self,
        backend: &mut B,
        space: &mut DesignSpace<B>,
        compliance: &mut Compliance<B>,
    ) -> Result<Progress> {
        compliance.set_design(backend, space, &mut self.next);
        let exact = self.follow(backend, compliance)?;
        let columns =
            self.low_level.balance(backend, &compliance.forces, &compliance.displacements)?;
        let energies: Vec<f64> = columns.iter().map(|column| column.energy).collect();
        let objective = compliance.objective(&energies);
        let lags: Vec<f64> = columns.iter().map(|column| column.energy * column.lag).collect();
        let lag = ratio(compliance.objective(&lags), objective);

        // The design must not outrun the displacements: its step shrinks while they lag.
        let share = if exact { 1.0 } else { 1.0 / (1.0 + (lag / LAG).powi(4)) };
        let alpha = share * self.first_step * (1.0 + self.clock.steps).powf(-DECAY);
        self.clock.steps += share;
        self.clock.iterations += 1;

        // In units of the mean gain of material, the gradient is near 1 in any problem. Projecting
        // on a budget that is used up takes its mean out, as in section 4.2.
        let material = space.rules.volume_fraction * space.counted_cells;
        let gain = space.rules.penalty * objective / compliance.unit / material;
        let (length, limit, ceiling) =
            (ratio(alpha, gain).min(1e30), self.move_limit, self.ceiling);
        compliance.descent(backend, space, &mut self.descent, &mut self.next);
        let descent = &self.descent;
        space.plan(
            backend,
            |design| Move {
                start: cell(design.variables) + cell(descent) * length,
                slope: cell(design.volume_slope) * alpha,
                limit,
                ceiling,
            },
            &mut self.next,
        );
        let moved = || cell(&self.next) - cell(&space.variables);
        backend.reduce(Reduction::Sum, &(moved() * moved()), &mut self.squared_move);
        space.accept(backend, &mut self.next);
        let (measures, read) = space.measures_with(backend, &[&self.squared_move])?;
        let projection_error = ratio((read[0][0] / space.counted_cells).sqrt(), alpha);

        self.plateau.record(objective);
        // A move that is lost in f32's rounding proves nothing.
        let converged = projection_error.max(f64::from(f32::EPSILON) / alpha)
            <= self.tolerance.sqrt()
            && self.clock.iterations >= self.clock.next_audit
            && self.plateau.is_flat()
            && (exact || self.audit(backend, compliance, objective)?);
        let residual = columns.iter().map(|column| column.residual).fold(0.0, f64::max);
        let details =
            vec![("projection_error", projection_error), ("residual", residual), ("step", alpha)];
        Ok(Progress { objective, measures, converged, details })
    }

    fn state(&mut self, _: &mut B, state: &mut State) -> Result<()> {
        state.count("clock.iterations", &mut self.clock.iterations)?;
        state.number("clock.steps", &mut self.clock.steps)?;
        state.count("clock.next_audit", &mut self.clock.next_audit)?;
        self.solver.state(state)?;
        self.plateau.state(state)
    }

    fn v_cycles(&self) -> u64 {
        self.solver.v_cycles
    }
}
