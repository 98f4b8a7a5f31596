//! A truss, as the driver runs it.

use osteon_core::checkpoint::State;
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::{Error, Result};
use osteon_core::monitor::Monitor;
use osteon_core::outcome::Outcome;
use osteon_core::report::{Status, Work};
use osteon_core::run::{Control, Step, Study, drive};
use osteon_eig::optimise::{Ascent, Stepper};

use crate::bisection::Bisection;
use crate::design::TrussDesign;
use crate::model::Truss;
use crate::{handover, vanishing};

/// How many eigenvalues a result lists.
const REPORTED: usize = 6;

struct TrussStudy<'a> {
    truss: &'a Truss,
    design: TrussDesign,
    method: Method,
    monitor: &'a Monitor,
}

enum Method {
    FirstOrder(Stepper<Vec<f64>>),
    Bisection(Bisection),
}

impl Method {
    fn bound(&self) -> f64 {
        match self {
            Self::FirstOrder(stepper) => stepper.numbers.bound,
            Self::Bisection(bisection) => bisection.bound,
        }
    }
}

/// A step of a first-order method. It has converged only if the real truss, in which every bar has
/// its mass, is near the bound.
fn ascend(
    truss: &Truss,
    design: &mut TrussDesign,
    stepper: &mut Stepper<Vec<f64>>,
) -> Result<Ascent> {
    let tolerance = truss.solver.tolerance;
    let reserve = if design.weightless > 0.0 { vanishing::RESERVE } else { 0.0 };
    let tighter = tolerance * (1.0 - reserve);
    let settings = EigenSettings { tolerance: tighter, ..truss.solver.clone() };
    let mut ascent = stepper.step(design, &settings)?;
    if vanishing::is_too_wide(truss, design, stepper) {
        vanishing::thin(design, stepper)?;
        ascent.converged = false;
    }
    let is_due =
        reserve * tolerance > 0.0 && stepper.numbers.iteration.is_multiple_of(vanishing::REVIEW);
    if ascent.converged || is_due {
        let highest = vanishing::make_real(truss, design, &stepper.best, 1)?.1[0];
        let is_near = stepper.numbers.bound - highest <= tolerance * highest;
        if ascent.converged && !is_near {
            // The running estimate was too high.
            if design.weightless > 0.0 {
                vanishing::thin(design, stepper)?;
            }
            stepper.numbers.highest = stepper.numbers.highest.min(highest);
        }
        ascent.converged = is_near;
    }
    Ok(ascent)
}

impl Study for TrussStudy<'_> {
    fn step(&mut self, _: usize) -> Result<Option<Step>> {
        let Self { truss, design, method, monitor } = self;
        if let Method::FirstOrder(stepper) = method
            && handover::is_due(truss, stepper)
        {
            *method = Method::Bisection(handover::take_over(truss, design, stepper)?);
        }
        let (ascent, is_exhausted) = match method {
            Method::FirstOrder(stepper) => (ascend(truss, design, stepper)?, false),
            Method::Bisection(bisection) => match bisection.step(truss, design, monitor) {
                Ok(Some(ascent)) => (ascent, bisection.is_exhausted()),
                Ok(None) => return Ok(None),
                // The design that was handed over is still a result.
                Err(Error::Numerical(_)) if truss.solver.method != EigenMethod::Bisection => {
                    let eigenvalues = vec![bisection.highest];
                    (Ascent { eigenvalues, change: 0.0, converged: false }, true)
                }
                Err(error) => return Err(error),
            },
        };
        let step = ascent.into_step(("bound", method.bound()));
        let ending = step.ending.or(is_exhausted.then_some(Status::IterationLimit));
        Ok(Some(Step { ending, ..step }))
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        self.design.state(state)?;
        if let Method::FirstOrder(stepper) = &self.method
            && Bisection::is_saved_in(state)
        {
            // Only a place for the saved numbers.
            self.method = Method::Bisection(Bisection::between(stepper.best.clone(), 0.0, 0.0));
        }
        match &mut self.method {
            Method::FirstOrder(stepper) => {
                stepper.state(state, |state, name, areas| state.numbers(name, areas))
            }
            Method::Bisection(bisection) => bisection.state(state),
        }
    }

    fn work(&self) -> Work {
        Work { operator_applications: self.design.modes.matrices.applications, ..Work::default() }
    }
}

/// Optimises a truss that [`admit`](crate::admit) has passed, and returns its areas.
pub fn optimise(truss: &Truss, control: Control) -> Result<(Vec<f64>, Outcome)> {
    let monitor = &control.monitor.clone();
    let (mut study, log) = drive(control, truss.solver.max_iterations, |_| {
        let mut design = TrussDesign::new(truss)?;
        let method = match truss.solver.method {
            EigenMethod::Bisection => Method::Bisection(Bisection::new(&mut design)?),
            _ => Method::FirstOrder(Stepper::new(&mut design, &truss.solver)?),
        };
        Ok(TrussStudy { truss, design, method, monitor })
    })?;
    monitor.begin("solving the design", 0);
    let design = &mut study.design;
    let (areas, eigenvalues) = match &study.method {
        Method::FirstOrder(stepper) => vanishing::best_real(truss, design, stepper, REPORTED)?,
        Method::Bisection(it) => vanishing::make_real(truss, design, &it.best, REPORTED)?,
    };
    let outcome = Outcome {
        objective: eigenvalues[0],
        eigenvalues,
        vibrates: true,
        bound: Some(study.method.bound()).filter(|bound| bound.is_finite()),
        ..log.outcome(truss.solver.method.name(), "one thread, f64".into(), study.work())
    };
    Ok((areas, outcome))
}
