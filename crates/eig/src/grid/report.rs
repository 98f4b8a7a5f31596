//! The figures that are reported of a vibrating design, and of its part.

use osteon_core::analysis::solid_part::{self, VOID_ENERGY};
use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::model::Model;
use osteon_core::monitor::Monitor;
use osteon_core::report::{Mode, Report, Status, Work};
use osteon_core::solver::exact::ExactOperator;
use osteon_core::units::Scaled;

use super::verified::{self, Effort, dot};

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
    let work = Work { v_cycles, ..backend.work() };
    let solve =
        |backend: &mut B, model: &Model, density: &[f32], spent: &mut u64| match verified::modes(
            backend,
            (model, scaled),
            density,
            Effort::Limited,
            spent,
        ) {
            Ok(modes) if share_in_void(model, density, &modes[0]) <= VOID_ENERGY => {
                Ok((modes[0].eigenvalue, vec![]))
            }
            Ok(_) => Err("it is free to move, or held only by threads".into()),
            Err(error) => Err(error.to_string()),
        };
    Ok(Report {
        solid_design: Some(solid_part::assess(backend, model, &density, monitor, solve)),
        status: Status::Converged,
        objective: modes[0].eigenvalue,
        volume_fraction: model.volume_fraction(&density),
        method: "analyze",
        device: backend.device(),
        work,
        history: vec![],
        cases: vec![],
        von_mises: verified::von_mises(model, &density, &modes[0])?,
        modes,
        density,
    })
}

/// The share of a mode's strain energy that lies in a part's empty cells.
fn share_in_void(model: &Model, density: &[f32], mode: &Mode) -> f64 {
    let shape: Vec<_> = mode.shape.iter().map(|node| node.map(f64::from)).collect();
    let [in_void, in_part] = [[model.design.min_stiffness, 0.0], [0.0, 1.0]].map(|stiffness| {
        let cells: Vec<_> = density.iter().map(|&full| stiffness[full as usize]).collect();
        let mut forces = vec![[0.0; 3]; shape.len()];
        ExactOperator::new(model, &cells).subtract_product(&shape, &mut forces);
        -dot(&shape, &forces)
    });
    in_void / (in_void + in_part)
}
