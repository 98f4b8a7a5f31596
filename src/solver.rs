//! A problem on a device.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use osteon_core::backend::Backend;
use osteon_core::checkpoint::{CheckpointStore, State};
use osteon_core::error::{Error as EngineError, Result as EngineResult};
use osteon_core::model::{CellState, Model};
use osteon_core::report::Report;
use osteon_core::run;
use osteon_cpu::Cpu;
use rayon::ThreadPool;

use crate::checkpoint::Saving;
use crate::kinds::{Design, GridDesign, Observer};
use crate::placement::Placement;
use crate::{Error, ErrorKind, Iteration, Options, Problem, Solution, device};

/// A problem together with the device and the threads that will solve it.
#[derive(Debug)]
pub struct Solver {
    pub(crate) problem: Problem,
    pub(crate) pool: Arc<ThreadPool>,
    placement: Placement,
    pub(crate) saving: Saving,
}

impl Solver {
    /// Chooses the device. No solving happens yet.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let pool = Arc::new(options.thread_pool()?);
        let placement = problem.kind().grid().map(|model| Placement::choose(options.device, model));
        let placement = placement.transpose().map_err(|error| problem.explain(error))?;
        Ok(Self {
            problem: problem.clone(),
            pool,
            placement: placement.unwrap_or_default(),
            saving: Saving::default(),
        })
    }

    /// One line for people about the device that was chosen, or that took over from it.
    pub fn device_description(&self) -> String {
        match self.problem.kind().grid() {
            Some(_) => self.placement.describe(device::describe_cpu(&self.pool)),
            None => "cpu (a problem without a grid always runs on the CPU, in f64)".into(),
        }
    }

    /// Makes the checks that need the device, which [`run`](Self::run) also begins with: that
    /// the budgets can be met although the filter spreads material across the borders of regions.
    pub fn check(&self) -> Result<(), Error> {
        let Some(model) = self.problem.kind().grid() else { return Ok(()) };
        if model.budgets.is_empty() && !model.states.contains(&CellState::Solid) {
            return Ok(());
        }
        let checked = self.pool.install(|| run::check_budget(Cpu::new(model), model));
        checked.map_err(|error| self.problem.explain(error))
    }

    /// Optimises. The observer sees every iteration; if it breaks, the design so far is returned
    /// with [`Status::Interrupted`](crate::Status::Interrupted). If the CPU takes over from a GPU
    /// that failed, the iterations begin again.
    pub fn run(
        &self,
        mut observer: impl FnMut(&Iteration) -> ControlFlow<()> + Send,
    ) -> Result<Solution, Error> {
        // Not generic, so that the engine is compiled once and with this crate's settings.
        self.optimise(&mut observer)
    }

    fn optimise(
        &self,
        observer: &mut (dyn FnMut(&Iteration) -> ControlFlow<()> + Send),
    ) -> Result<Solution, Error> {
        let kind = self.problem.kind();
        self.solve(|| kind.optimise(self, &mut |step| observer(&Iteration::new(step))))
    }

    pub(crate) fn optimise_grid(
        &self,
        model: &Model,
        observer: &mut Observer,
        mut viewer: Option<&mut dyn run::Viewer>,
    ) -> EngineResult<Report> {
        let lent = viewer.as_deref_mut().map(|viewer| viewer as &mut dyn run::Viewer);
        match self
            .placement
            .try_gpu(model, |gpu| optimise(gpu, model, observer, lent, Some(&mut self.store())))?
        {
            Some(report) => Ok(report),
            None => optimise(Cpu::new(model), model, observer, viewer, Some(&mut self.store())),
        }
    }

    /// Solves one physical density field as it is given: unfiltered, and whatever the regions
    /// say. It has a value from 0 to 1 for each cell, with the last axis running fastest.
    pub fn analyze(&self, density: Vec<f32>) -> Result<Solution, Error> {
        let model = self.problem.grid_for_density()?;
        let cells = model.grid.cell_count();
        if density.len() != cells {
            let message = format!("the density has {} values for {cells} cells", density.len());
            return Err(Error::new(ErrorKind::Input, message));
        }
        if let Some(cell) = density.iter().position(|value| !(0.0..=1.0).contains(value)) {
            let message = format!("density {cell} is {}; use values from 0 to 1", density[cell]);
            return Err(Error::new(ErrorKind::Input, message));
        }
        self.solve(|| {
            let report =
                match self.placement.try_gpu(model, |gpu| analyze(gpu, model, density.clone()))? {
                    Some(report) => report,
                    None => analyze(Cpu::new(model), model, density)?,
                };
            Ok(GridDesign::boxed(self, model, report))
        })
    }

    pub(crate) fn solve(
        &self,
        work: impl FnOnce() -> EngineResult<Box<dyn Design>> + Send,
    ) -> Result<Solution, Error> {
        let started = Instant::now();
        let design = self.pool.install(work);
        let explain = |error| match (error, &self.saving.resumed) {
            (EngineError::Input(fault), Some(checkpoint)) if fault.key == State::KEY => {
                checkpoint.unfit(fault.message)
            }
            (error, _) => self.problem.explain(error),
        };
        Ok(Solution::new(self, design.map_err(explain)?, started))
    }
}

fn optimise<B: Backend>(
    backend: B,
    model: &Model,
    observer: &mut Observer,
    viewer: Option<&mut dyn run::Viewer>,
    store: Option<&mut dyn CheckpointStore>,
) -> EngineResult<Report> {
    match model.eigen_settings() {
        Some(settings) => {
            osteon_eig::grid::optimise(backend, model, settings, observer, viewer, store)
        }
        None => run::optimise_in_view(backend, model, observer, viewer, store),
    }
}

fn analyze<B: Backend>(backend: B, model: &Model, density: Vec<f32>) -> EngineResult<Report> {
    match model.eigen_settings() {
        Some(_) => osteon_eig::grid::analyze(backend, model, density),
        None => run::analyze(backend, model, density),
    }
}
