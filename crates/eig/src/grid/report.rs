//! The figures that are reported of a vibrating design, and of its part.

use osteon_core::analysis::part::{self, Solved};
use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::model::Model;
use osteon_core::monitor::Monitor;
use osteon_core::part_figures::Performance;
use osteon_core::report::{Report, Status, Work};
use osteon_core::solver::exact::ExactOperator;
use osteon_core::units::Scaled;

use super::verified::{self, Effort};

/// `v_cycles` are those that led to the density.
pub fn report<B: Backend>(
    backend: &mut B,
    (model, scaled): (&Model, &Scaled),
    density: Vec<f32>,
    mut v_cycles: u64,
    monitor: &Monitor,
) -> Result<Report> {
    monitor.begin("solving the design", 0);
    let modes = verified::modes(backend, (model, scaled), &density, Effort::Full, &mut v_cycles)?;
    Ok(Report {
        status: Status::Converged,
        objective: modes[0].eigenvalue,
        volume_fraction: model.volume_fraction(&density),
        method: "analyze",
        device: backend.device(),
        work: Work { v_cycles, ..backend.work() },
        history: vec![],
        cases: vec![],
        von_mises: verified::von_mises(model, &density, &modes[0])?,
        modes,
        density,
    })
}

/// Finds the lowest modes of a part. Takes what [`part::assess`] hands on.
pub fn solve_part<B: Backend>(
    backend: &mut B,
    (model, shares): (&Model, &[f32]),
    spent: &mut u64,
) -> Result<Solved> {
    let scaled = &Scaled::new(model);
    let modes = verified::modes(backend, (model, scaled), shares, Effort::Limited, spent)?;
    let first: Vec<_> = modes[0].shape.iter().map(|node| node.map(f64::from)).collect();
    let energy = ExactOperator::elastic(model).energy(&first, |cell| shares[cell].into());
    if part::leans_on_void(model, shares, &first, energy) {
        return Ok(Err("it is free to move, or held only by threads".into()));
    }
    let unit = model.material.youngs_modulus / model.grid.unit_length();
    Ok(Ok(Performance {
        objective: modes[0].eigenvalue,
        eigenvalues: modes.iter().map(|mode| mode.eigenvalue).collect(),
        cases: vec![],
        safety_factor: None,
        buckling_factor: None,
        stress: part::stress(model, shares, &first, unit),
    }))
}
