//! The question of the highest natural frequency on a grid, put together from its parts.

pub mod buckling;
mod criteria;
mod eigenvalues;
mod material;
mod modal;
mod quotient;
mod report;
mod spectral;
mod update;
mod verified;

use osteon_core::backend::Backend;
use osteon_core::design::Design;
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_core::formulation::Formulation;
use osteon_core::grid_study::GridStudy;
use osteon_core::model::Model;
use osteon_core::monitor::Monitor;
use osteon_core::report::Report;
use osteon_core::run::{Control, drive};
use osteon_core::units::Scaled;
use osteon_core::update::Update;
use osteon_core::update::budgets::Budgets;

use criteria::CriteriaAscent;
pub use eigenvalues::Eigenvalues;
pub use modal::Modal;
pub use report::solve_part;
use update::SmoothedAscent;
pub use verified::EPSILON;

/// Also hands the back end back.
pub fn optimise<B: Backend>(
    mut backend: B,
    model: &Model,
    settings: &EigenSettings,
    control: Control,
) -> Result<(Report, B)> {
    let monitor = control.monitor.clone();
    let (study, log) = drive(control, settings.max_iterations, |_| {
        let mut design = Design::new(&mut backend, model);
        let mut budgets = Budgets::fill(&mut backend, model, &mut design)?;
        let analysis = Modal::new(&mut backend, model, settings, verified::EPSILON);
        let mut formulation = Formulation::new(design, analysis, Box::new(Eigenvalues));
        let update: Box<dyn Update<B, _>> = match settings.method {
            EigenMethod::Criteria => {
                Box::new(CriteriaAscent::new(&mut backend, &mut formulation, settings)?)
            }
            _ => Box::new(SmoothedAscent::new(
                &mut backend,
                &mut formulation,
                &mut budgets,
                settings,
            )?),
        };
        Ok(GridStudy { model, backend, formulation, budgets, update })
    })?;
    study.report((settings.method.name(), log), &monitor)
}

/// Finds the lowest modes of one physical density as it is given.
pub fn analyze<B: Backend>(
    backend: &mut B,
    model: &Model,
    density: Vec<f32>,
    monitor: &Monitor,
) -> Result<Report> {
    report::report(backend, (model, &Scaled::new(model)), density, 0, monitor)
}
