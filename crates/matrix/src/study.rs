//! A matrix problem, as the driver runs it.

use osteon_core::checkpoint::State;
use osteon_core::error::Result;
use osteon_core::outcome::Outcome;
use osteon_core::report::{Status, Work};
use osteon_core::run::{Control, Step, Study, drive};
use osteon_eig::solver::Goal;

use crate::barrier::Barrier;
use crate::certificate::Bracket;
use crate::family::Family;
use crate::method::{Method, overflow};
use crate::model::{AffineMatrix, MatrixDesign, MatrixMethod, MatrixSettings};
use crate::modes::Modes;
use crate::program::Program;
use crate::projections::AlternatingProjections;
use crate::smoothing::Smoothing;
use crate::vector;

/// How many eigenvalues a result lists.
const REPORTED: usize = 4;

struct MatrixStudy<'a> {
    bracket: Bracket,
    method: Box<dyn Method + 'a>,
    tolerance: f64,
}

impl<'a> MatrixStudy<'a> {
    fn new(family: Family<'a>, settings: &'a MatrixSettings) -> Option<Self> {
        let lowest = family.lowest(&family.feasible.centre, None, 1e-4)?;
        let tolerance = settings.eigen.tolerance;
        let method: Box<dyn Method> = match settings.method {
            MatrixMethod::Barrier => Box::new(Barrier::new(family, lowest, tolerance)?),
            MatrixMethod::AlternatingProjections => {
                Box::new(AlternatingProjections::new(family, lowest)?)
            }
            MatrixMethod::SApg => Box::new(Smoothing::new(family, lowest, &settings.eigen)?),
        };
        Some(Self { bracket: Bracket::new(family, lowest), method, tolerance })
    }
}

impl Study for MatrixStudy<'_> {
    fn step(&mut self, _: usize) -> Result<Option<Step>> {
        let advance = self.method.step(&mut self.bracket).ok_or_else(overflow)?;
        let limit = self.bracket.bound.min(advance.estimate.unwrap_or(f64::INFINITY));
        let converged = self.bracket.is_within(self.tolerance, limit).then_some(Status::Converged);
        Ok(Some(Step {
            objective: advance.objective,
            volume_fraction: None,
            change: advance.change,
            details: vec![("bound", self.bracket.bound)],
            ending: converged.or(advance.is_stuck.then_some(Status::IterationLimit)),
        }))
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        self.bracket.state(state)?;
        self.method.state(state)
    }

    fn work(&self) -> Work {
        Work { operator_applications: self.method.products(), ..Work::default() }
    }
}

/// `program` was made from `problem`.
pub fn optimise(
    problem: &AffineMatrix,
    program: &Program,
    control: Control,
) -> Result<(MatrixDesign, Outcome)> {
    let (family, settings, monitor) = (program.family(), &problem.solver, control.monitor.clone());
    let start = |_| MatrixStudy::new(family, settings).ok_or_else(overflow);
    let (mut study, log) = drive(control, settings.eigen.max_iterations, start)?;
    monitor.begin("solving the design", 0);
    study.method.finish(&mut study.bracket).ok_or_else(overflow)?;
    let processor = format!("{} threads, f64", rayon::current_num_threads());
    let mut outcome = log.outcome(settings.method.name(), processor, study.work());

    let MatrixStudy { mut bracket, tolerance, .. } = study;
    let guess = Some([bracket.reached, bracket.bound]);
    bracket.reached = family.lowest(&bracket.x, guess, 1e-13).ok_or_else(overflow)?;
    if outcome.status == Status::IterationLimit && bracket.is_within(tolerance, bracket.bound) {
        outcome.status = Status::Converged;
    }
    let (eigenvalues, mode) = spectrum(program, &bracket).ok_or_else(overflow)?;
    let mut x = vec![0.0; problem.variables()];
    program.free.iter().zip(&bracket.x).for_each(|(&at, &value)| x[at] = value);
    let bound = Some(bracket.bound.max(bracket.reached)).filter(|bound| bound.is_finite());
    let outcome = Outcome { objective: bracket.reached, eigenvalues, bound, ..outcome };
    Ok((MatrixDesign { x, mode }, outcome))
}

/// The lowest eigenvalues, or only the first if the others do not converge, and its vector.
fn spectrum(program: &Program, bracket: &Bracket) -> Option<(Vec<f64>, Vec<f64>)> {
    let (family, lowest) = (program.family(), bracket.reached);
    let mut modes = Modes::new(family, None);
    let distance = 1e-4 * lowest.abs().max(1e-2 * family.influence());
    let mut solve =
        |residual| modes.solve(&bracket.x, [lowest, distance], Goal::new(REPORTED, residual, 15));
    let first = solve(1e-3)?;
    // The second solve starts from orthogonal vectors, free of the first one's rounding.
    let (mut values, converged) = if first.1 { solve(1e-5)? } else { first };
    values.truncate(if converged { REPORTED } else { 1 });
    values.iter_mut().for_each(|value| *value = value.max(lowest));
    values[0] = lowest;
    let rows = family.pattern.ranks.iter().zip(&program.scales);
    let mode: Vec<_> = rows.map(|(&rank, scale)| scale * modes.vectors[(rank, 0)]).collect();
    let sign = if mode.iter().sum::<f64>() < 0.0 { -1.0 } else { 1.0 };
    Some((values, vector::scaled(sign, &mode)))
}
