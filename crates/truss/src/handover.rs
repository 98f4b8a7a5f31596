//! Bisection finishes a small truss on which S-APG has stalled.
//!
//! A gap may stand still for thousands of iterations and then close, so no early sign tells a stall
//! from a slow run. S-APG therefore keeps all of the default cap but what bisection may need.

use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_eig::optimise::Stepper;

use crate::bisection::Bisection;
use crate::design::TrussDesign;
use crate::model::Truss;
use crate::vanishing;

/// A semidefinite program's time grows with the cube of the number of bars.
const MAX_BARS: usize = 1000;

/// The paper's own schedules, and runs to the cap, are left as they are.
pub fn is_possible(truss: &Truss) -> bool {
    let EigenSettings { method, step, tolerance, .. } = truss.solver;
    method == EigenMethod::SApg && step.is_none() && tolerance > 0.0 && truss.bars.len() <= MAX_BARS
}

/// The run's own cap plays no part, so that raising it on resuming changes no iteration.
pub fn is_due(truss: &Truss, stepper: &Stepper<Vec<f64>>) -> bool {
    let cap = |method| EigenSettings::new(method).max_iterations;
    is_possible(truss)
        && stepper.numbers.iteration + cap(EigenMethod::Bisection) >= cap(EigenMethod::SApg)
}

/// Bisection starts from the best real design and the bound so far.
pub fn take_over(
    truss: &Truss,
    design: &mut TrussDesign,
    stepper: &Stepper<Vec<f64>>,
) -> Result<Bisection> {
    let (best, eigenvalues) = vanishing::best_real(truss, design, stepper, 1)?;
    design.set_weightless(0.0);
    Ok(Bisection::between(best, eigenvalues[0], stepper.numbers.bound))
}
