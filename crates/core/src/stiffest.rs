//! The question of the least compliance, put together from its parts.

use crate::analysis::Statics;
use crate::backend::Backend;
use crate::coarse_start;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::formulation::Formulation;
use crate::grid_study::GridStudy;
use crate::model::{Method, Model};
use crate::monitor::Monitor;
use crate::report::Report;
use crate::response::Compliance;
use crate::run::{Control, drive};
use crate::update::budgets::Budgets;
use crate::update::{OptimalityCriteria, ProjectedGradient, Update};

/// Also hands the back end back.
pub fn optimise<B: Backend>(backend: B, model: &Model, control: Control) -> Result<(Report, B)> {
    let monitor = control.monitor.clone();
    let (study, log) = drive(control, model.solver.max_iterations, |is_resumed| {
        study(backend, model, Some(&monitor).filter(|_| !is_resumed))
    })?;
    study.report((model.solver.method.name(), log), &monitor)
}

/// With a monitor, the design starts from the coarse grid's if the model asks for that.
pub fn study<'m, B: Backend>(
    mut backend: B,
    model: &'m Model,
    monitor: Option<&Monitor>,
) -> Result<GridStudy<'m, B, Statics<B>>> {
    let mut design = Design::new(&mut backend, model);
    let mut budgets = Budgets::fill(&mut backend, model, &mut design)?;
    if let Some(monitor) = monitor.filter(|_| model.solver.coarse_iterations > 0) {
        match coarse_shape(&backend, model, monitor) {
            Ok(shape) => budgets.reshape(&mut backend, model, &mut design, &shape)?,
            // The coarse grid cannot express every problem.
            Err(Error::Input(_) | Error::Numerical(_)) => {}
            Err(error) => return Err(error),
        }
    }
    let analysis = Statics::new(&mut backend, model);
    let update: Box<dyn Update<B, _>> = match model.solver.method {
        Method::Pgd | Method::Fbto | Method::Pfbto | Method::Cpfbto => {
            Box::new(ProjectedGradient::new(&mut backend, model))
        }
        _ => Box::new(OptimalityCriteria::new(&mut backend, model)),
    };
    let formulation = Formulation::new(design, analysis, Box::new(Compliance::Weighted));
    Ok(GridStudy { model, backend, formulation, budgets, update })
}

fn coarse_shape<B: Backend>(backend: &B, model: &Model, monitor: &Monitor) -> Result<Vec<f64>> {
    let coarse = coarse_start::halved(model);
    let control =
        Control { monitor: monitor.clone(), phase: Some("coarse start"), ..Control::default() };
    let start = |_| study(backend.sibling(&coarse)?, &coarse, None);
    let (mut study, _) = drive(control, coarse.solver.max_iterations, start)?;
    let density = study.backend.read_cells(&study.formulation.design.density)?;
    drop(study);
    Ok(coarse_start::shape(model, &coarse.grid, &density))
}

/// Refuses budgets that cannot be met once the regions are filtered.
pub fn check_budgets<B: Backend>(mut backend: B, model: &Model) -> Result<()> {
    let mut design = Design::new(&mut backend, model);
    Budgets::fill(&mut backend, model, &mut design).map(drop)
}
