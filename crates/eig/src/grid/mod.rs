//! The density field with the highest natural frequency, on any back end.

mod accuracy;
mod design;
mod part;
mod verified;

use std::ops::ControlFlow;

use osteon_core::backend::Backend;
use osteon_core::checkpoint::{CheckpointStore, Course};
use osteon_core::error::{Error, Result};
use osteon_core::formula::cell;
use osteon_core::model::Model;
use osteon_core::part::SolidDesign;
use osteon_core::report::{Iteration, Report, Status, Work};
use osteon_core::run::{Viewer, read_density, volume_fraction};
use osteon_core::vibration::{self, Masses};

use crate::optimise::{Spectral, Step, Stepper};
use accuracy::Accuracy;
pub use design::{Field, GridDesign};
use verified::Effort;

/// Both devices work in f32.
const EPSILON: f64 = f32::EPSILON as f64;
/// On a device lighter cells count as this light, which keeps products of masses inside f32.
const WEIGHTLESS: f64 = 1e-4;
/// Iterations at one sharpness.
const STAGE: usize = 5;
const AUDIT_INTERVAL: usize = 100;

/// Optimises, telling the observer of each iteration; it may end the run early.
pub fn optimise<B: Backend>(
    mut backend: B,
    model: &Model,
    settings: &osteon_core::eigen::EigenSettings,
    observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
    mut viewer: Option<&mut dyn Viewer>,
    store: Option<&mut dyn CheckpointStore>,
) -> Result<Report> {
    let mut course = Course::new(settings.max_iterations, store);
    let mut design = GridDesign::new(&mut backend, model, settings, EPSILON)?;
    let mut state = Stepper::new(&mut design, settings)?;
    let mut failed_audits = 0usize;
    while let Some(iteration) = course.next(design.backend.work(), &mut |saved| {
        state.state(saved, |saved, name, field| {
            saved.cells(name, design.backend, &mut field.cells)
        })?;
        if saved.has("failed_audits") {
            saved.count("failed_audits", &mut failed_audits)?;
        }
        design.state(saved)
    })? {
        design.steps = 0;
        design.aim(if failed_audits == 0 { Accuracy::Usual } else { Accuracy::Wary });
        // Sharpening lowers the eigenvalue, which is no sign of too long a step. So it comes in
        // stages, and steps are judged within a stage.
        let before = design.space.sharpness();
        let is_sharp = design.space.sharpen(iteration.next_multiple_of(STAGE));
        if design.space.sharpness() != before {
            state.numbers.previous = f64::NEG_INFINITY;
        }
        let mut step = state.step(&mut design, settings)?;
        if !is_sharp {
            // Earlier designs were judged at another sharpness.
            (state.best, state.numbers.highest) = (design.copy(&state.design), step.eigenvalues[0]);
            step.converged = false;
        }
        if step.eigenvalues.len() < 3 {
            step = Step { eigenvalues: design.last_eigenvalues(), ..step };
        }
        let mut details = step.details();
        details.push(("solver_steps", design.steps as f64));
        let record = Iteration {
            iteration,
            objective: step.eigenvalues[0],
            volume_fraction: Some(design.volume_fraction()?),
            change: step.change,
            seconds: course.seconds(),
            details,
        };
        if let Some(viewer) = &mut viewer
            && viewer.wants(iteration)
        {
            viewer.show(&record, read_density(design.backend, &design.space)?);
        }
        if step.converged || iteration.is_multiple_of(AUDIT_INTERVAL) {
            design.aim(Accuracy::Audit);
            if !state.audit(&mut design, settings)? {
                (step.converged, failed_audits) = (false, failed_audits + 1);
            }
        }
        course.record(record, step.converged.then_some(Status::Converged), observer);
    }

    design.load(&state.best);
    design.space.finish(design.backend, model)?;
    let density = read_density(design.backend, &design.space)?;
    // The final solve needs the memory that the loop held.
    let v_cycles = design.workspace.v_cycles;
    drop((design, state));
    let mut report = analyze(backend, model, density)?;
    report.work.v_cycles += v_cycles;
    let (status, history, work) = course.finish(report.work);
    Ok(Report { status, method: settings.method.name(), history, work, ..report })
}

/// Finds the lowest modes of one physical density field as it is given.
pub fn analyze<B: Backend>(mut backend: B, model: &Model, density: Vec<f32>) -> Result<Report> {
    let mut v_cycles = 0;
    let modes = verified::modes(&mut backend, model, &density, Effort::Full, &mut v_cycles)?;
    let work = Work { v_cycles, ..backend.work() };
    let solid_design =
        SolidDesign::counted(&mut backend, |backend| part::solve(backend, model, &density));
    Ok(Report {
        status: Status::Converged,
        objective: modes[0].eigenvalue,
        volume_fraction: volume_fraction(model, &density),
        method: "analyze",
        device: backend.device(),
        work,
        history: vec![],
        cases: vec![],
        von_mises: verified::von_mises(model, &density, &modes[0])?,
        modes,
        density,
        solid_design: Some(solid_design),
    })
}

/// Gives the back end the stiffness and the mass of a physical density. Overwrites `spare`.
fn set_design<B: Backend>(
    backend: &mut B,
    model: &Model,
    masses: &Masses,
    density: &B::Array,
    spare: &mut B::Array,
) {
    backend.assign(spare, &model.design.stiffness(cell(density)));
    backend.set_stiffness(spare);
    backend.coarsen();
    backend.assign(spare, &(vibration::mass(cell(density).max(WEIGHTLESS)) * masses.cell));
    backend.set_mass(spare, &masses.nodes);
}

fn no_modes() -> Error {
    Error::Numerical("the design is massless, so it has no natural frequency".into())
}
