//! A problem on a device.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use osteon_core::checkpoint::State;
use osteon_core::error::{Error as EngineError, Result as EngineResult};
use osteon_core::model::CellState;
use osteon_core::report;
use osteon_core::run::{Control, Viewer};
use osteon_core::{monitor, stiffest};
use osteon_cpu::Cpu;
use rayon::ThreadPool;

use crate::checkpoint::Saving;
use crate::deliver::{Delivered, analyze, optimise};
use crate::grid_answer::GridAnswer;
use crate::kinds::{Answered, Grid, Runner};
use crate::placement::{Placement, describe_gpus};
use crate::{Checkpoint, Error, ErrorKind, Iteration, Monitor, Options, Problem, Solution, device};

type Observer<'a> = dyn FnMut(&report::Iteration) -> ControlFlow<()> + Send + 'a;

/// A problem together with the device and the threads that will solve it.
#[derive(Debug)]
pub struct Solver {
    pub(crate) problem: Problem,
    pub(crate) pool: Arc<ThreadPool>,
    pub(crate) placement: Placement,
    pub(crate) monitor: monitor::Monitor,
    pub(crate) saving: Saving,
}

impl Solver {
    /// Chooses the device. No solving happens yet.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let pool = Arc::new(options.thread_pool()?);
        let placement =
            problem.kind().grid().map(|grid| Placement::choose(options.device, &grid.model));
        let placement = placement.transpose().map_err(|error| problem.explain(error))?;
        Ok(Self {
            problem: problem.clone(),
            pool,
            placement: placement.unwrap_or_default(),
            monitor: monitor::Monitor::default(),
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

    /// A handle with which another thread can follow this solver's run, and stop it.
    pub fn monitor(&self) -> Monitor {
        Monitor(self.monitor.clone())
    }

    /// Makes the checks that need the device, which [`run`](Self::run) also begins with: that
    /// the budgets can be met although the filter spreads material across the borders of regions.
    pub fn check(&self) -> Result<(), Error> {
        let Some(Grid { model, .. }) = self.problem.kind().grid() else { return Ok(()) };
        let has_regions = !model.budgets.is_empty() || model.states.contains(&CellState::Solid);
        // Under limits no budget need be used up.
        if !has_regions && model.design.manufacture.is_empty() || !model.limits.is_empty() {
            return Ok(());
        }
        let checked = self.pool.install(|| stiffest::check_budgets(Cpu::new(model), model));
        checked.map_err(|error| self.problem.explain(error))
    }

    /// Optimises. The observer sees every iteration; if it breaks, the design so far is returned
    /// with [`Status::Interrupted`](crate::Status::Interrupted). If the CPU takes over from a GPU
    /// that failed, it goes on from the last [checkpoint](Self::with_checkpoints), or else from the
    /// start, and the observer sees the iterations since then again.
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
        self.solve(|| kind.optimise(&mut Run(self, &mut |step| observer(&Iteration::new(step)))))
    }

    /// Calls `run` with everything that follows a run of this solver.
    fn controlled<T>(
        &self,
        resumed: Option<&Checkpoint>,
        observer: &mut Observer,
        viewer: Option<&mut (dyn Viewer + '_)>,
        run: impl FnOnce(Control) -> T,
    ) -> T {
        run(Control {
            observer: Some(observer),
            viewer: viewer.map(|viewer| viewer as &mut dyn Viewer),
            checkpoints: Some(&mut self.saving.store(self.problem.document(), resumed)),
            monitor: self.monitor.clone(),
            phase: None,
        })
    }

    pub(crate) fn optimise_grid(
        &self,
        grid: &Grid,
        observer: &mut Observer,
        mut viewer: Option<&mut dyn Viewer>,
    ) -> EngineResult<Delivered> {
        let model = &grid.model;
        let (resumed, mut has_begun) = (self.saving.resumed.as_ref(), false);
        let on_gpu = self.placement.try_gpu(model, |gpu| {
            has_begun = true;
            let run = |control: Control| optimise(gpu, grid, control);
            self.controlled(resumed, observer, viewer.as_deref_mut(), run)
        })?;
        if let Some(report) = on_gpu {
            return Ok(report);
        }
        let saved = if has_begun { self.saving.last_saved() } else { None };
        let run = |control: Control| optimise(Cpu::new(model), grid, control);
        self.controlled(saved.as_ref().or(resumed), observer, viewer, run)
    }

    /// Solves one physical density field as it is given: unfiltered, and whatever the regions
    /// say. It has a value from 0 to 1 for each cell, with the last axis running fastest.
    pub fn analyze(&self, density: Vec<f32>) -> Result<Solution, Error> {
        let grid @ Grid { model, .. } = self.problem.grid_for_density()?;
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
            let report = match self
                .placement
                .try_gpu(model, |gpu| analyze(gpu, grid, density.clone(), &self.monitor))?
            {
                Some(report) => report,
                None => analyze(Cpu::new(model), grid, density, &self.monitor)?,
            };
            Ok(GridAnswer::boxed(&self.problem, model, report, None))
        })
    }

    pub(crate) fn solve(&self, work: impl FnOnce() -> Answered + Send) -> Result<Solution, Error> {
        let started = Instant::now();
        self.monitor.begin("setting up", 0);
        let design = self.pool.install(work);
        self.monitor.reset();
        let explain = |error| match (error, &self.saving.resumed) {
            (EngineError::Input(fault), Some(checkpoint)) if fault.key == State::KEY => {
                checkpoint.unfit(fault.message)
            }
            (error, _) => self.problem.explain(error),
        };
        let inputs = self.problem.document().files().clone();
        Ok(Solution::new(self.pool.clone(), inputs, design.map_err(explain)?, started))
    }
}

struct Run<'a>(&'a Solver, &'a mut Observer<'a>);

impl Runner for Run<'_> {
    fn on_grid(&mut self, grid: &Grid) -> Answered {
        let delivered = self.0.optimise_grid(grid, self.1, None)?;
        Ok(GridAnswer::boxed(&self.0.problem, &grid.model, delivered, None))
    }

    fn on_cpu(&mut self, optimise: &dyn Fn(Control) -> Answered) -> Answered {
        self.0.controlled(self.0.saving.resumed.as_ref(), self.1, None, optimise)
    }
}

/// One line for people about the CPU and each GPU adapter, as it would be used with these options.
pub fn devices(options: &Options) -> Result<Vec<String>, Error> {
    Ok([vec![device::describe_cpu(&options.thread_pool()?)], describe_gpus()].concat())
}
