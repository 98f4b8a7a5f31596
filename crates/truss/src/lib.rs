//! The truss with the highest natural frequency for a volume, on the CPU in f64. Internal: depend
//! on `osteon` instead.

mod admit;
mod bars;
pub mod bisection;
mod budget;
mod design;
mod matrices;
mod model;
mod modes;
mod vanishing;

use std::ops::ControlFlow;

pub use model::Truss;
use osteon_core::checkpoint::{self, CheckpointStore, Course};
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_core::outcome::Outcome;
use osteon_core::report::{Device, Iteration, Status, Work};

pub use admit::admit;
pub use bars::Energies;
use bisection::Bisection;
pub use design::TrussDesign;
use osteon_eig::optimise::{Step, Stepper};

/// How many eigenvalues a result lists.
const REPORTED: usize = 6;

/// A method between two iterations.
#[derive(Clone, Debug, PartialEq)]
pub enum State {
    FirstOrder(Stepper<Vec<f64>>),
    Bisection(Bisection),
}

impl State {
    pub fn new(truss: &Truss, design: &mut TrussDesign) -> Result<Self> {
        match truss.solver.method {
            EigenMethod::Bisection => Bisection::new(design).map(Self::Bisection),
            _ => Stepper::new(design, &truss.solver).map(Self::FirstOrder),
        }
    }

    /// One iteration, and the status if it was the last.
    pub fn step(
        &mut self,
        truss: &Truss,
        design: &mut TrussDesign,
    ) -> Result<(Step, Option<Status>)> {
        let tolerance = truss.solver.tolerance;
        let (step, exhausted) = match self {
            Self::Bisection(state) => (state.step(truss, design)?, state.is_exhausted()),
            Self::FirstOrder(state) => {
                let reserve = if design.weightless > 0.0 { vanishing::RESERVE } else { 0.0 };
                let tighter = tolerance * (1.0 - reserve);
                let settings = EigenSettings { tolerance: tighter, ..truss.solver.clone() };
                let mut step = state.step(design, &settings)?;
                if vanishing::is_too_wide(truss, design, state) {
                    vanishing::thin(design, state)?;
                    step.converged = false;
                }
                let is_due = reserve * tolerance > 0.0
                    && state.numbers.iteration.is_multiple_of(vanishing::REVIEW);
                if step.converged || is_due {
                    let highest = vanishing::make_real(truss, design, &state.best, 1)?.1[0];
                    let is_near = state.numbers.bound - highest <= tolerance * highest;
                    if step.converged && !is_near {
                        // The running estimate was too high.
                        if design.weightless > 0.0 {
                            vanishing::thin(design, state)?;
                        }
                        state.numbers.highest = state.numbers.highest.min(highest);
                    }
                    step.converged = is_near;
                }
                (step, false)
            }
        };
        let converged = step.converged.then_some(Status::Converged);
        Ok((step, converged.or(exhausted.then_some(Status::IterationLimit))))
    }

    fn state(&mut self, state: &mut checkpoint::State) -> Result<()> {
        match self {
            Self::FirstOrder(stepper) => {
                stepper.state(state, |state, name, areas| state.numbers(name, areas))
            }
            Self::Bisection(bisection) => bisection.state(state),
        }
    }

    pub fn bound(&self) -> f64 {
        match self {
            Self::FirstOrder(state) => state.numbers.bound,
            Self::Bisection(state) => state.bound,
        }
    }

    /// The best areas so far, and their verified eigenvalues.
    pub fn finish(self, truss: &Truss, design: &mut TrussDesign) -> Result<(Vec<f64>, Vec<f64>)> {
        let (best, last) = match self {
            Self::FirstOrder(state) => (state.best, Some(state.design)),
            Self::Bisection(state) => (state.best, None),
        };
        let best = vanishing::make_real(truss, design, &best, REPORTED)?;
        let last = last.and_then(|last| vanishing::make_real(truss, design, &last, REPORTED).ok());
        Ok(last.filter(|last| last.1[0] > best.1[0]).unwrap_or(best))
    }
}

/// Optimises a truss that [`admit`] has passed, and returns its areas. The observer may end the
/// run early.
pub fn optimise(
    truss: &Truss,
    observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
    store: Option<&mut dyn CheckpointStore>,
) -> Result<(Vec<f64>, Outcome)> {
    let mut course = Course::new(truss.solver.max_iterations, store);
    let mut design = TrussDesign::new(truss)?;
    let mut state = State::new(truss, &mut design)?;
    let work = |design: &TrussDesign| Work {
        operator_applications: design.modes.matrices.applications,
        ..Work::default()
    };
    while let Some(iteration) = course.next(work(&design), &mut |saved| {
        design.state(saved)?;
        state.state(saved)
    })? {
        let (step, ending) = state.step(truss, &mut design)?;
        let mut details = step.details();
        details.push(("bound", state.bound()));
        let record = Iteration {
            iteration,
            objective: step.eigenvalues[0],
            volume_fraction: None,
            change: step.change,
            seconds: course.seconds(),
            details,
        };
        course.record(record, ending, observer);
    }
    let bound = Some(state.bound()).filter(|bound| bound.is_finite());
    let (areas, eigenvalues) = state.finish(truss, &mut design)?;
    let (status, history, work) = course.finish(work(&design));
    let outcome = Outcome {
        status,
        objective: eigenvalues[0],
        method: truss.solver.method.name(),
        device: Device { kind: "cpu", name: "one thread, f64".into() },
        work,
        history,
        volume_fraction: None,
        eigenvalues,
        vibrates: true,
        bound,
    };
    Ok((areas, outcome))
}
