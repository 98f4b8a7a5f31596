//! Maximises the smallest eigenvalue of a sparse affine matrix, on the CPU in f64. Internal: depend
//! on `osteon` instead.

mod barrier;
mod certificate;
mod factor;
mod family;
mod feasible;
mod model;
mod modes;
mod pattern;
mod program;
mod projections;
mod schrodinger;
mod smoothing;
mod vector;

use std::ops::ControlFlow;
use std::time::Instant;

pub use model::{AffineMatrix, Entry, MatrixDesign, MatrixMethod, MatrixSettings};
use osteon_core::error::{Error, Result};
use osteon_core::outcome::Outcome;
use osteon_core::report::{Device, Iteration, Status, Work};
use osteon_eig::solver::Goal;
pub use schrodinger::{Potentials, Schrodinger};

use certificate::Bracket;
use family::Family;
use modes::Modes;
pub use program::Program;

/// How many eigenvalues a result lists.
const REPORTED: usize = 4;

/// `None` means that the numbers overflowed.
trait Method {
    /// One iteration, which tells the bracket of better designs and bounds.
    fn step(&mut self, bracket: &mut Bracket) -> Option<Progress>;
    /// Products with the matrix or the Hessian so far.
    fn products(&self) -> u64;

    fn finish(&mut self, _: &mut Bracket) -> Option<()> {
        Some(())
    }
}

struct Progress {
    objective: f64,
    change: f64,
    /// A limit on the objective that is believed, where none may be provable.
    estimate: Option<f64>,
    /// Whether rounding allows no further step.
    is_stuck: bool,
}

fn overflow() -> Error {
    Error::Numerical("the numbers overflowed; choose units in which they are nearer to 1".into())
}

fn start<'a>(
    family: Family<'a>,
    lowest: f64,
    settings: &'a MatrixSettings,
) -> Option<Box<dyn Method + 'a>> {
    Some(match settings.method {
        MatrixMethod::Barrier => {
            Box::new(barrier::Barrier::new(family, lowest, settings.eigen.tolerance)?)
        }
        MatrixMethod::AlternatingProjections => {
            Box::new(projections::Projections::new(family, lowest)?)
        }
        MatrixMethod::SApg => Box::new(smoothing::Smoothing::new(family, lowest, &settings.eigen)?),
    })
}

/// `program` was made from `problem`. The observer may end the run early.
pub fn optimise(
    problem: &AffineMatrix,
    program: &Program,
    observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
) -> Result<(MatrixDesign, Outcome)> {
    let (started, family, settings) = (Instant::now(), program.family(), &problem.solver);
    let lowest = family.lowest(&family.feasible.centre, None, 1e-4).ok_or_else(overflow)?;
    let mut bracket = Bracket::new(family, lowest);
    let mut method = start(family, lowest, settings).ok_or_else(overflow)?;
    let (mut history, mut status) = (Vec::new(), Status::IterationLimit);
    let tolerance = settings.eigen.tolerance;
    for iteration in 1..=settings.eigen.max_iterations {
        let progress = method.step(&mut bracket).ok_or_else(overflow)?;
        let record = Iteration {
            iteration,
            objective: progress.objective,
            volume_fraction: None,
            change: progress.change,
            seconds: started.elapsed().as_secs_f64(),
            details: vec![("bound", bracket.bound)],
        };
        let interrupted = observer(&record).is_break();
        history.push(record);
        let limit = bracket.bound.min(progress.estimate.unwrap_or(f64::INFINITY));
        if bracket.is_within(tolerance, limit) {
            status = Status::Converged;
        } else if interrupted {
            status = Status::Interrupted;
        } else if !progress.is_stuck {
            continue;
        }
        break;
    }
    method.finish(&mut bracket).ok_or_else(overflow)?;
    let guess = Some([bracket.reached, bracket.bound]);
    bracket.reached = family.lowest(&bracket.x, guess, 1e-13).ok_or_else(overflow)?;
    if status == Status::IterationLimit && bracket.is_within(tolerance, bracket.bound) {
        status = Status::Converged;
    }

    let (eigenvalues, mode) = spectrum(program, &bracket).ok_or_else(overflow)?;
    let mut x = vec![0.0; problem.variables()];
    program.free.iter().zip(&bracket.x).for_each(|(&at, &value)| x[at] = value);
    let threads = rayon::current_num_threads();
    let outcome = Outcome {
        status,
        objective: bracket.reached,
        method: settings.method.name(),
        device: Device { kind: "cpu", name: format!("{threads} threads, f64") },
        work: Work { operator_applications: method.products(), ..Work::default() },
        history,
        volume_fraction: None,
        eigenvalues,
        vibrates: false,
        bound: Some(bracket.bound.max(bracket.reached)).filter(|bound| bound.is_finite()),
    };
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
