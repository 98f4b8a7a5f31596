//! The solve whose numbers are reported.
//!
//! The displacement and its residual are kept in f64 on the host, and the device solves for
//! corrections. Where f32 cannot get there, as with parts that hang in void, the reference back end
//! takes over. If that fails too, so does the run.

use rayon::prelude::*;

use crate::backend::Backend;
use crate::error::{Error, Result};
use crate::free_body::FreeBody;
use crate::model::Model;
use crate::reference::Reference;
use crate::report::CaseResult;
use crate::solver::conjugate_gradient::{ConjugateGradient, Goal};
use crate::solver::exact::ExactOperator;
use crate::sums::{dot, long_dot};
use crate::units::Scaled;
use crate::{pages, sets};

/// The largest accepted `|f - K u| / |f|`.
const RESIDUAL: f64 = 1e-4;
/// The same for a part. [`GAIN`] then bounds the error's energy, and so that of the stresses.
const PART_RESIDUAL: f64 = 1e-2;
/// Where displacements dwarf the loads, f64's rounding of them leaves a larger residual: up to
/// this share of `|u|`. It is accepted once a further correction changes nothing.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The largest accepted share of the compliance that the last step may have added.
const GAIN: f64 = 1e-8;
/// How far one correction can lower the residual before f32's rounding takes over.
const REACH: f64 = 1e-5;
const MAX_ROUNDS: usize = 8;
const STEPS_PER_ROUND: usize = 400;
/// The rounds that may end short of their goal before a direct solve is tried instead, or before
/// the slow reference gives up.
const PATIENCE: usize = 2;
/// The reference needs about a kilobyte per cell.
const MAX_REFERENCE_CELLS: usize = 3_000_000;
/// Each loose piece of a design adds soft motions that multigrid must find one by one. With more
/// pieces than this, the reference's multigrid would only take longer to fail.
const MAX_PIECES: usize = 200;

/// A case that has been solved, in the solver's units.
pub struct Balanced<'a> {
    /// Its number in the model.
    pub case: usize,
    pub u: &'a [[f64; 3]],
    pub compliance: f64,
    pub residual: f64,
    /// Whether f32 fell short, so that the reference finished the solve.
    pub by_reference: bool,
}

/// How far to go for a result.
pub enum Effort<'a> {
    Full,
    /// For a part, whose empty cells would hold the residual back: at most `allowed` V-cycles a
    /// case, and no reference. `spent` counts them, also if the solve fails.
    Limited {
        allowed: u64,
        spent: &'a mut u64,
    },
}

/// The displacements that a solve starts from.
pub enum Start<'a, Block> {
    Rest,
    /// A column for each case. It is freed as soon as it has been read.
    Device(Block),
    Results(&'a [CaseResult]),
}

/// Solves every case for a physical density, and hands each to `visit`. Returns the V-cycles.
pub fn solve<B: Backend>(
    backend: &mut B,
    (model, scaled): (&Model, &Scaled),
    density: &[f32],
    (mut start, mut effort): (Start<B::Block>, Effort),
    visit: &mut dyn FnMut(Balanced),
) -> Result<u64> {
    let operator = ExactOperator::of_density(model, density);
    let is_direct = Reference::solves_directly(&model.grid);
    let patience = if is_direct { PATIENCE } else { MAX_ROUNDS };
    let mut refiner = Refiner::new(backend, &operator, patience);
    let mut fallback = None;
    let free_body = model.inertia_relief.then(|| FreeBody::new(model, density));
    for (column, (case, scaled)) in model.cases.iter().zip(&scaled.cases).enumerate() {
        let loads = scaled.forces_on(model, density);
        let anchored = |mut u: Vec<[f64; 3]>| {
            free_body.iter().for_each(|body| body.return_to_anchors(&mut u));
            u
        };
        let earlier =
            if let Start::Results(results) = start { Some(&results[column]) } else { None };
        let known = || match earlier {
            Some(earlier) => anchored(scaled.displacement(&earlier.displacement)),
            None => pages::zeros(model.grid.node_count()),
        };
        let (mut u, mut again) = (known(), Some(&known as Again));
        if let Start::Device(block) = &start {
            backend.read_column(block, column, &mut u)?;
            (u, again) = (anchored(u), None);
        }
        if column + 1 == model.cases.len() {
            start = Start::Rest;
        }
        if let Effort::Limited { allowed, .. } = effort {
            refiner.residual = PART_RESIDUAL;
            refiner.last_v_cycle = refiner.v_cycles + allowed;
        }
        let mut balance = refiner.refine(backend, &operator, &loads, (&mut u, again))?;
        if let Effort::Limited { spent, .. } = &mut effort {
            **spent = refiner.v_cycles;
        }
        let by_reference = balance.is_none() && matches!(effort, Effort::Full);
        if by_reference && !is_direct {
            refuse_crumbs(model, &operator.stiffness())?;
        }
        if by_reference && density.len() <= MAX_REFERENCE_CELLS {
            let (reference, refiner) = fallback.get_or_insert_with(|| {
                let mut reference = Reference::new(model);
                let refiner = Refiner::new(&mut reference, &operator, PATIENCE);
                (reference, refiner)
            });
            u.fill([0.0; 3]);
            balance = refiner.refine(reference, &operator, &loads, (&mut u, None))?;
        }
        let balance = balance.ok_or_else(|| {
            Error::Numerical(format!(
                "the solve of case {:?} did not converge, so there is no result to trust; \
                 the design may hang on void: raise design.min_stiffness",
                case.name
            ))
        })?;

        free_body.iter().for_each(|body| body.centre(&mut u));
        let Balance { compliance, residual } = balance;
        visit(Balanced { case: column, u: &u, compliance, residual, by_reference });
    }
    Ok(refiner.v_cycles + fallback.map_or(0, |(_, refiner)| refiner.v_cycles))
}

fn refuse_crumbs(model: &Model, stiffness: &[f64]) -> Result<()> {
    let midway = model.design.min_stiffness.sqrt();
    let (_, pieces) = sets::bodies(model.grid.cell_shape(), |cell| stiffness[cell] > midway);
    if pieces <= MAX_PIECES {
        return Ok(());
    }
    Err(Error::Numerical(format!(
        "the design is {pieces} loose pieces in void, and its solve does not converge; \
         raise design.min_stiffness to 1e-3, or give a design that holds together"
    )))
}

/// Makes the displacements that a solve began with once more.
type Again<'a> = &'a dyn Fn() -> Vec<[f64; 3]>;

struct Balance {
    compliance: f64,
    residual: f64,
}

struct Refiner {
    v_cycles: u64,
    expected_steps: usize,
    /// The largest relative residual that is accepted.
    residual: f64,
    last_v_cycle: u64,
    patience: usize,
}

impl Refiner {
    fn new(backend: &mut impl Backend, operator: &ExactOperator, patience: usize) -> Self {
        let mut cells = backend.cells();
        backend.write_cells(&mut cells, &operator.stiffness());
        backend.set_stiffness(&cells);
        backend.coarsen();
        Self {
            v_cycles: 0,
            expected_steps: 0,
            residual: RESIDUAL,
            last_v_cycle: u64::MAX,
            patience,
        }
    }

    /// Corrects `u` until it is in balance, or gives up.
    fn refine(
        &mut self,
        backend: &mut impl Backend,
        operator: &ExactOperator,
        loads: &[(usize, [f64; 3])],
        (u, mut again): (&mut Vec<[f64; 3]>, Option<Again>),
    ) -> Result<Option<Balance>> {
        let load_norm = loads.iter().map(|(_, force)| dot(force, force)).sum::<f64>().sqrt();
        let (mut settled, mut short_rounds) = (false, 0);
        let (mut last_compliance, mut last_gain) = (f64::NEG_INFINITY, f64::INFINITY);
        for round in 0..=MAX_ROUNDS {
            operator.guide(u);
            let mut buffer = pages::zeros(u.len());
            loads.iter().for_each(|&(node, force)| buffer[node] = force);
            operator.subtract_product(u, &mut buffer);
            let norm = long_dot(&buffer, &buffer).sqrt();
            // `f.u + r.u` is below the compliance by the error's energy, so it is of second order.
            let compliance = loads.iter().map(|(node, force)| dot(force, &u[*node])).sum::<f64>()
                + long_dot(&buffer, u);
            let at_rounding = (compliance - last_compliance).abs() <= GAIN * compliance
                && norm <= load_norm.min(ROUNDING * long_dot(u, u).sqrt());
            if norm == 0.0 || (settled && (norm <= self.residual * load_norm || at_rounding)) {
                return Ok(Some(Balance {
                    compliance,
                    residual: crate::backend::ratio(norm, load_norm),
                }));
            }
            let lost_ground = compliance < last_compliance - GAIN * last_compliance.abs();
            let steps_left = self.last_v_cycle.saturating_sub(self.v_cycles);
            // Rounds that are cut short gain ever more slowly, so this forecast is a hopeful one.
            let gain = compliance - last_compliance;
            let forecast = gain * (gain / last_gain).powi((MAX_ROUNDS - round) as i32);
            let is_hopeless = !settled
                && short_rounds >= PATIENCE
                && forecast > STEPS_PER_ROUND as f64 * GAIN * compliance;
            if lost_ground
                || is_hopeless
                || steps_left == 0
                || !norm.is_finite()
                || round == MAX_ROUNDS
                || short_rounds == self.patience
            {
                break;
            }
            (last_compliance, last_gain) = (compliance, gain);

            // This is a run's peak of memory, so the host's and the solver's vectors take turns.
            let again = again.take().inspect(|_| *u = vec![]);
            buffer.par_iter_mut().for_each(|force| *force = force.map(|part| part * norm.recip()));
            let mut right_side = backend.block(0, 1);
            backend.write_column(&mut right_side, 0, &buffer);
            drop(buffer);
            let goal = Goal {
                gain: GAIN,
                forcing: 0.0,
                earlier_energy: compliance.max(0.0) / (norm * norm),
                residual: Some(REACH.max(0.5 * self.residual * load_norm / norm)),
                max_steps: steps_left.min(STEPS_PER_ROUND as u64) as usize,
            };
            let mut correction = backend.block(0, 1);
            let mut solver = ConjugateGradient::with_residual(backend, right_side, 1);
            solver.expected_steps = self.expected_steps;
            let solved = solver.solve_once(backend, &mut correction, goal);
            self.v_cycles += solver.v_cycles;
            self.expected_steps = solver.expected_steps;
            drop(solver);
            again.into_iter().for_each(|again| *u = again());
            settled = match solved {
                Ok(solved) => solved.reached_goal,
                Err(Error::Numerical(_)) => break,
                Err(error) => return Err(error),
            };
            short_rounds += usize::from(!settled);
            let mut values = vec![];
            for piece in backend.grid().node_shape().pieces() {
                values.resize(piece.len(), [0.0; 3]);
                backend.read_nodes((&correction, 0), piece.start, &mut values)?;
                let pairs = u[piece].par_iter_mut().zip(&values);
                pairs.for_each(|(u, by)| (0..3).for_each(|axis| u[axis] += norm * by[axis]));
            }
        }
        Ok(None)
    }
}
