//! The compliance of the part, as against that of the grey field it is cut from.

use super::{Crumbs, Cutter, Part, cells_at};
use crate::backend::Backend;
use crate::error::Error;
use crate::model::Model;
use crate::report::{CaseResult, Report, Work};
use crate::solver::exact::ExactOperator;
use crate::solver::verified::{self, Effort, Start};
use crate::units;
use crate::words::vector;

/// Empty cells are no stiffer than the default, so that they carry next to nothing.
const VOID_STIFFNESS: [f64; 2] = [1e-9, 1e-6];
/// A part whose empty cells hold more of the strain energy than this does not stand by itself.
pub const VOID_ENERGY: f64 = 0.01;
/// The V-cycles that a case may take, or as many as the run took if that is more.
const V_CYCLES: u64 = 300;

#[derive(Clone, Debug, PartialEq)]
pub struct SolidDesign {
    pub threshold: f32,
    pub volume_fraction: f64,
    pub crumbs: Crumbs,
    /// Each case's compliance without its weight, or why there is none to trust.
    pub cases: Result<Vec<f64>, String>,
    /// The run's objective for the part.
    pub objective: Option<f64>,
    /// That of its own solve, which varies with the part and so is kept out of the run's.
    pub work: Work,
}

impl SolidDesign {
    /// Counts the work of `solve`, which gives the design and its V-cycles.
    pub fn counted<B: Backend>(backend: &mut B, solve: impl FnOnce(&mut B) -> (Self, u64)) -> Self {
        let before = backend.work();
        let (design, v_cycles) = solve(backend);
        let after = backend.work();
        let work = Work {
            operator_applications: after.operator_applications - before.operator_applications,
            v_cycles,
            gpu_dispatches: after.gpu_dispatches - before.gpu_dispatches,
            gpu_readbacks: after.gpu_readbacks - before.gpu_readbacks,
            gpu_bytes_read: after.gpu_bytes_read - before.gpu_bytes_read,
            gpu_bytes_moved: after.gpu_bytes_moved - before.gpu_bytes_moved,
            gpu_peak_bytes: after.gpu_peak_bytes,
        };
        Self { work, ..design }
    }
}

/// Cuts a design's part. If it carries its loads, also gives the model and the density to solve.
pub fn prepare(model: &Model, density: &[f32]) -> (SolidDesign, Option<(Model, Vec<f32>)>) {
    let part = Cutter::new(model, density).cut_to_volume();
    let design = SolidDesign {
        threshold: part.threshold,
        volume_fraction: part.cells as f64 / model.counted_cells() as f64,
        crumbs: part.crumbs,
        cases: check_carried(model, &part).map(|()| vec![]),
        objective: None,
        work: Work::default(),
    };
    if design.cases.is_err() {
        return (design, None);
    }
    // A solid region that floats carries nothing, and would only slow the solve.
    let cells = 0..model.states.len();
    let density: Vec<f32> = cells.map(|cell| f32::from(part.is_held(cell))).collect();
    let mut model = model.clone();
    let [softest, stiffest] = VOID_STIFFNESS;
    model.design.min_stiffness = model.design.min_stiffness.clamp(softest, stiffest);
    (design, Some((model, density)))
}

/// Solves the part of a report's design, from the design's displacements. Returns the V-cycles too.
pub fn solve<B: Backend>(backend: &mut B, model: &Model, report: &Report) -> (SolidDesign, u64) {
    let (mut design, solvable) = prepare(model, &report.density);
    let Some((model, density)) = solvable else { return (design, 0) };
    let start = Start::Results(&report.cases);
    let allowed = V_CYCLES.max(report.work.v_cycles / model.cases.len() as u64);
    let mut v_cycles = 0;
    let effort = Effort::Limited { allowed, spent: &mut v_cycles };
    design.cases = match verified::solve(backend, &model, &density, start, effort) {
        Ok(solved) => compliances(&model, &density, &solved.cases),
        Err(Error::Numerical(_)) => {
            Err("its solve did not converge, as happens when it hangs by threads".into())
        }
        Err(error) => Err(error.to_string()),
    };
    design.objective = design
        .cases
        .as_ref()
        .ok()
        .map(|compliances| model.objective_of(compliances.iter().copied()));
    (design, v_cycles)
}

fn check_carried(model: &Model, part: &Part) -> Result<(), String> {
    let grid = &model.grid;
    let cut_off = |&node: &usize| !cells_at(grid, node).any(|cell| part.is_held(cell));
    if let Some(node) = super::loaded(model).into_iter().find(cut_off) {
        let at = grid.position(grid.node_shape().point(node).map(|index| index as f64));
        let at = vector(&at[..grid.dimension]);
        let carried = if model.cases.is_empty() { "mass" } else { "load" };
        return Err(format!("the {carried} at {at} is cut off from the supports"));
    }
    if model.mass_matters() && part.bodies.iter().any(|body| body.kept && !body.held) {
        return Err("some of its weight is cut off from the supports".into());
    }
    Ok(())
}

/// Refuses values that depend on the stiffness of empty cells, as those of a mechanism do.
fn compliances(model: &Model, density: &[f32], results: &[CaseResult]) -> Result<Vec<f64>, String> {
    let void = model.design.min_stiffness;
    let stiffness: Vec<f64> = density.iter().map(|&full| void * f64::from(1.0 - full)).collect();
    let operator = ExactOperator::new(model, &stiffness);
    let checked = results.iter().enumerate().map(|(column, result)| {
        let u = units::displacement(model, &model.cases[column], result);
        let mut forces = vec![[0.0; 3]; u.len()];
        operator.subtract_product(&u, &mut forces);
        let work = u.as_flattened().iter().zip(forces.as_flattened()).map(|(u, force)| -u * force);
        let in_void = work.sum::<f64>() * units::compliance(model, &model.cases[column]);
        if result.compliance.is_finite() && in_void <= VOID_ENERGY * result.compliance {
            Ok(result.compliance)
        } else {
            let name = &result.name;
            Err(format!("in case {name:?} it is free to move, or held only by threads"))
        }
    });
    checked.collect()
}
