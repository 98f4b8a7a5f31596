//! From a model to a report.

use std::ops::ControlFlow;

use crate::backend::Backend;
use crate::checkpoint::{CheckpointStore, Course, State};
use crate::compliance::bilevel::Bilevel;
use crate::compliance::optimality_criteria::OptimalityCriteria;
use crate::compliance::{Compliance, coarse_start};
use crate::design::space::{DesignSpace, Measures};
use crate::error::{Error, Result};
use crate::model::{CellState, Method, Model};
use crate::part::{self, SolidDesign};
use crate::report::{Iteration, Report, Status};
use crate::solver::verified::{self, Effort, Start};

/// A design method.
pub trait Optimiser<B: Backend> {
    /// One iteration: brings the displacements nearer to balance, then moves the design.
    fn step(
        &mut self,
        backend: &mut B,
        space: &mut DesignSpace<B>,
        compliance: &mut Compliance<B>,
    ) -> Result<Progress>;

    /// Lists all that the method carries from one iteration to the next.
    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()>;

    fn v_cycles(&self) -> u64;
}

pub struct Progress {
    pub objective: f64,
    pub measures: Measures,
    pub converged: bool,
    pub details: Vec<(&'static str, f64)>,
}

/// Looks at the design now and then. Each look costs a transfer of the density.
pub trait Viewer {
    fn wants(&mut self, iteration: usize) -> bool;
    /// The physical density after an iteration that was just wanted.
    fn show(&mut self, iteration: &Iteration, density: Vec<f32>);
}

/// Optimises, telling the observer of each iteration; it may end the run early.
pub fn optimise<B: Backend>(
    backend: B,
    model: &Model,
    observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
) -> Result<Report> {
    optimise_in_view(backend, model, observer, None, None)
}

/// The same, before a viewer and with checkpoints.
pub fn optimise_in_view<B: Backend>(
    mut backend: B,
    model: &Model,
    observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
    mut viewer: Option<&mut dyn Viewer>,
    store: Option<&mut dyn CheckpointStore>,
) -> Result<Report> {
    let is_new = store.as_ref().is_none_or(|store| store.resumed().is_none());
    let mut course = Course::new(model.solver.max_iterations, store);
    let backend = &mut backend;
    let mut space = DesignSpace::new(backend, model)?;
    if is_new && model.solver.coarse_iterations > 0 {
        course.keep_problem()?;
        if let Some(shape) = coarse_start::shape(backend, model)? {
            space.reshape(backend, model, &shape)?;
        }
    }
    let mut compliance = Compliance::new(backend, model);
    let mut optimiser: Box<dyn Optimiser<B>> = match model.solver.method {
        Method::Multigrid | Method::Oc | Method::Minimax => {
            Box::new(OptimalityCriteria::new(backend, model))
        }
        Method::Pgd | Method::Fbto | Method::Pfbto | Method::Cpfbto => {
            Box::new(Bilevel::new(backend, model))
        }
    };

    let shape = [model.grid.node_count(), model.cases.len()];
    while let Some(iteration) = course.next(backend.work(), &mut |state| {
        space.state(backend, state)?;
        state.block("displacements", backend, &mut compliance.displacements, shape)?;
        optimiser.state(backend, state)
    })? {
        let is_sharp = space.sharpen(iteration);
        let progress = optimiser.step(backend, &mut space, &mut compliance)?;
        let record = Iteration {
            iteration,
            objective: progress.objective,
            volume_fraction: Some(progress.measures.volume_fraction),
            change: progress.measures.change,
            seconds: course.seconds(),
            details: progress.details,
        };
        if let Some(viewer) = &mut viewer
            && viewer.wants(iteration)
        {
            viewer.show(&record, read_density(backend, &space)?);
        }
        course.record(
            record,
            (progress.converged && is_sharp).then_some(Status::Converged),
            observer,
        );
    }

    backend.enter("final solve");
    // The final solve needs the memory that the loop held.
    let v_cycles = optimiser.v_cycles();
    drop(optimiser);
    space.finish(backend, model)?;
    let density = read_density(backend, &space)?;
    drop(space);
    let start = Start::Device({ compliance }.displacements);

    let mut report = evaluate(backend, model, density, start)?;
    report.work.v_cycles += v_cycles;
    let report = with_part(backend, model, report);
    let (status, history, work) = course.finish(report.work);
    Ok(Report { status, method: model.solver.method.name(), history, work, ..report })
}

/// Solves one physical density field as it is given.
pub fn analyze<B: Backend>(mut backend: B, model: &Model, density: Vec<f32>) -> Result<Report> {
    let report = evaluate(&mut backend, model, density, Start::Rest)?;
    Ok(with_part(&mut backend, model, report))
}

fn with_part<B: Backend>(backend: &mut B, model: &Model, report: Report) -> Report {
    backend.enter("solid part");
    let solid_design =
        SolidDesign::counted(backend, |backend| part::solve(backend, model, &report));
    Report { solid_design: Some(solid_design), ..report }
}

/// Refuses budgets that cannot be met once the regions are filtered.
pub fn check_budget<B: Backend>(mut backend: B, model: &Model) -> Result<()> {
    DesignSpace::new(&mut backend, model).map(drop)
}

pub fn read_density<B: Backend>(backend: &mut B, space: &DesignSpace<B>) -> Result<Vec<f32>> {
    Ok(backend.read_cells(&space.density)?.into_iter().map(|value| value as f32).collect())
}

/// The mean over the cells that are not void.
pub fn volume_fraction(model: &Model, density: &[f32]) -> f64 {
    let counted = model.states.iter().zip(density).filter(|(state, _)| **state != CellState::Void);
    counted.map(|(_, &value)| f64::from(value)).sum::<f64>() / model.counted_cells() as f64
}

fn evaluate<B: Backend>(
    backend: &mut B,
    model: &Model,
    density: Vec<f32>,
    start: Start<B::Block>,
) -> Result<Report> {
    let verified = verified::solve(backend, model, &density, start, Effort::Full)?;

    let objective = model.objective_of(verified.cases.iter().map(|case| case.compliance));
    let displacements = verified.cases.iter().flat_map(|case| case.displacement.as_flattened());
    if !objective.is_finite()
        || !displacements.chain(&verified.von_mises).all(|value| value.is_finite())
    {
        return Err(Error::Numerical(
            "the displacements or stresses are too large to store; state the problem in other units".into(),
        ));
    }
    let mut work = backend.work();
    work.v_cycles = verified.v_cycles;
    Ok(Report {
        status: Status::Converged,
        objective,
        volume_fraction: volume_fraction(model, &density),
        method: "analyze",
        device: backend.device(),
        work,
        history: vec![],
        cases: verified.cases,
        modes: vec![],
        density,
        von_mises: verified.von_mises,
        solid_design: None,
    })
}
