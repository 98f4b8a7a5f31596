//! Solving the part, as against the grey field that it is cut from.

use super::verified::{self, Effort, Start};
use crate::backend::Backend;
use crate::error::Error;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::part::Cutter;
use crate::report::{CaseResult, Report, SolidDesign, Work};
use crate::solver::exact::ExactOperator;
use crate::units::Scaled;

/// Empty cells are no stiffer than the default, so that they carry next to nothing.
const VOID_STIFFNESS: [f64; 2] = [1e-9, 1e-6];
/// A part whose empty cells hold more of the strain energy than this does not stand by itself.
pub const VOID_ENERGY: f64 = 0.01;
/// The V-cycles that a case may take, or as many as the run took if that is more.
const V_CYCLES: u64 = 300;

/// A part's objective and each case's compliance, or why there are none to trust.
pub type Performance = Result<(f64, Vec<f64>), String>;

/// Cuts a design's part. If that carries its loads, `solve` gets its model, its density of zeros
/// and ones, and a count of V-cycles to add to.
pub fn assess<B: Backend>(
    backend: &mut B,
    model: &Model,
    density: &[f32],
    monitor: &Monitor,
    solve: impl FnOnce(&mut B, &Model, &[f32], &mut u64) -> Performance,
) -> SolidDesign {
    monitor.begin("solving the part", 0);
    backend.enter("solid part");
    let (before, mut v_cycles) = (backend.work(), 0);
    let part = Cutter::new(model, density).cut_to_volume();
    let (threshold, cells, crumbs) = (part.threshold, part.cells, part.crumbs);
    let performance = part.check_carried(model).and_then(|()| {
        // A solid region that floats carries nothing, and would only slow the solve.
        let density: Vec<_> = (0..density.len()).map(|at| f32::from(part.is_held(at))).collect();
        drop(part);
        let mut model = model.clone();
        let [softest, stiffest] = VOID_STIFFNESS;
        model.design.min_stiffness = model.design.min_stiffness.clamp(softest, stiffest);
        solve(backend, &model, &density, &mut v_cycles)
    });
    SolidDesign {
        threshold,
        volume_fraction: cells as f64 / model.counted_cells() as f64,
        crumbs,
        objective: performance.as_ref().ok().map(|(objective, _)| *objective),
        cases: performance.map(|(_, cases)| cases),
        work: Work { v_cycles, ..backend.work().since(before) },
    }
}

/// Solves the part of a report's design under the loads, from the design's displacements.
pub fn under_loads<B: Backend>(
    backend: &mut B,
    (model, scaled): (&Model, &Scaled),
    report: &Report,
    monitor: &Monitor,
) -> SolidDesign {
    assess(backend, model, &report.density, monitor, |backend, model, density, spent| {
        let start = Start::Results(&report.cases);
        let allowed = V_CYCLES.max(report.work.v_cycles / model.cases.len() as u64);
        let effort = Effort::Limited { allowed, spent };
        let cases = match verified::solve(backend, (model, scaled), density, start, effort) {
            Ok(solved) => compliances((model, scaled), density, &solved.cases),
            Err(Error::Numerical(_)) => {
                Err("its solve did not converge, as happens when it hangs by threads".into())
            }
            Err(error) => Err(error.to_string()),
        }?;
        Ok((model.objective_of(cases.iter().copied()), cases))
    })
}

/// Refuses values that depend on the stiffness of empty cells, as those of a mechanism do.
fn compliances(
    (model, scaled): (&Model, &Scaled),
    density: &[f32],
    results: &[CaseResult],
) -> Result<Vec<f64>, String> {
    let void = model.design.min_stiffness;
    let stiffness: Vec<f64> = density.iter().map(|&full| void * f64::from(1.0 - full)).collect();
    let operator = ExactOperator::new(model, &stiffness);
    let checked = results.iter().zip(&scaled.cases).map(|(result, case)| {
        let u = case.displacement(&result.displacement);
        let mut forces = vec![[0.0; 3]; u.len()];
        operator.subtract_product(&u, &mut forces);
        let work = u.as_flattened().iter().zip(forces.as_flattened()).map(|(u, force)| -u * force);
        let in_void = work.sum::<f64>() * case.compliance_unit;
        if result.compliance.is_finite() && in_void <= VOID_ENERGY * result.compliance {
            Ok(result.compliance)
        } else {
            let name = &result.name;
            Err(format!("in case {name:?} it is free to move, or held only by threads"))
        }
    });
    checked.collect()
}
