//! From a grid problem to its design and its part, on one back end.

use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::model::Method;
use osteon_core::monitor::Monitor;
use osteon_core::report::{Report, Status};
use osteon_core::run::Control;
use osteon_core::stiffest;
use osteon_geometry::{part, rules};
use osteon_limits::assess;
use osteon_report::delivery::Delivery;

use crate::kinds::Grid;
use crate::{breaches, soundness};

pub(crate) type Delivered = (Report, Delivery);

pub(crate) fn optimise<B: Backend>(
    mut backend: B,
    grid: &Grid,
    control: Control,
) -> Result<Delivered> {
    let (model, monitor) = (&*grid.model, control.monitor.clone());
    if let Some(proof) = osteon_limits::disprove(&mut backend, model, &grid.walls)? {
        let (mut report, mut delivery) = analyze(backend, grid, proof.density.clone(), &monitor)?;
        (report.status, delivery.warnings, delivery.faults) =
            (Status::Infeasible, vec![breaches::proven(model, &proof)], 1);
        return Ok((report, delivery));
    }
    let (report, mut backend) = match model.eigen_settings() {
        _ if model.solver.method == Method::Mma => {
            osteon_limits::optimise(backend, model, &grid.walls, control)
        }
        Some(settings) => osteon_eig::grid::optimise(backend, model, settings, control),
        None => stiffest::optimise(backend, model, control),
    }?;
    deliver(&mut backend, grid, report, &monitor)
}

pub(crate) fn analyze<B: Backend>(
    mut backend: B,
    grid: &Grid,
    density: Vec<f32>,
    monitor: &Monitor,
) -> Result<Delivered> {
    let report = osteon_limits::analyze(&mut backend, &grid.model, density, monitor)?;
    deliver(&mut backend, grid, report, monitor)
}

fn deliver<B: Backend>(
    backend: &mut B,
    grid: &Grid,
    mut report: Report,
    monitor: &Monitor,
) -> Result<Delivered> {
    monitor.begin("solving the part", 0);
    let part = part::cut(&grid.model, &grid.walls, &report.density, None);
    let mut figures = assess(backend, &grid.model, part.on_grid(), Some(&report), &mut |_, _| {})?;
    figures.rules = rules::judge_part(&grid.model, &part.body);
    let [faults, remarks] = soundness::judge(grid, &mut report, &figures, &part.shares);
    Ok((report, Delivery::new(part, figures, faults, remarks)))
}
