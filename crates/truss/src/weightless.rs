//! How large the weightless area is, by which nodes can [vanish](crate::vanishing).

use osteon_core::eigen::EigenMethod;

use crate::model::Truss;

/// The area's large start, as a share of the uniform area.
const WIDE: f64 = 0.03;

/// Whether nodes can vanish.
pub fn is_possible(truss: &Truss) -> bool {
    truss.min_area == 0.0 && truss.density > 0.0
}

/// The weightless area over the uniform one that the tolerance allows.
pub fn last_share(truss: &Truss) -> f64 {
    0.1 * truss.solver.tolerance.clamp(1e-7, 1e-3)
}

/// Its share of the uniform area at the start. The paper's own schedules have none.
pub fn first_share(truss: &Truss, is_self_loaded: bool) -> f64 {
    let solver = &truss.solver;
    let is_automatic =
        matches!(solver.method, EigenMethod::SApg | EigenMethod::SPg) && solver.step.is_none();
    match (is_automatic && is_possible(truss), is_self_loaded) {
        (false, _) => 0.0,
        (true, false) => last_share(truss),
        (true, true) => WIDE,
    }
}
