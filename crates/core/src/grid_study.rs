//! A design on a grid, as the driver runs it.

use crate::analysis::Analysis;
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::error::Result;
use crate::formulation::Formulation;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::report::{Report, Work};
use crate::run::{Log, Step, Study};
use crate::update::Update;
use crate::update::budgets::Budgets;

pub struct GridStudy<'m, B: Backend, A> {
    pub model: &'m Model,
    pub backend: B,
    pub formulation: Formulation<B, A>,
    pub budgets: Budgets<B>,
    pub update: Box<dyn Update<B, A> + 'm>,
}

impl<B: Backend, A: Analysis<B>> Study for GridStudy<'_, B, A> {
    fn step(&mut self, iteration: usize) -> Result<Option<Step>> {
        let Self { model, backend, formulation, budgets, update } = self;
        let mut step = update.step(backend, formulation, budgets, iteration)?;
        let design = &mut formulation.design;
        let is_settled = step.ending.is_some() || design.continuation.secures_at(iteration);
        if is_settled && design.secure(backend, model)? {
            step.ending = None;
            update.restart();
        }
        Ok(Some(step))
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        let Self { backend, formulation, budgets, update, .. } = self;
        formulation.design.state(backend, state)?;
        budgets.state(backend, state)?;
        formulation.analysis.state(backend, state)?;
        update.state(backend, state)
    }

    fn work(&self) -> Work {
        self.backend.work()
    }

    fn density(&mut self) -> Result<Option<Vec<f32>>> {
        self.formulation.design.read_density(&mut self.backend).map(Some)
    }
}

impl<B: Backend, A: Analysis<B>> GridStudy<'_, B, A> {
    /// Makes the last design keep its budgets, and verifies it. Also hands the back end back.
    pub fn report(
        self,
        (method, log): (&'static str, Log),
        monitor: &Monitor,
    ) -> Result<(Report, B)> {
        let Self { model, backend: mut owned, formulation, budgets, mut update } = self;
        let Formulation { mut design, analysis, .. } = formulation;
        let backend = &mut owned;
        monitor.begin("meeting the budgets", 0);
        backend.enter("final solve");
        update.finish(backend, &mut design);
        // The final solve needs the memory that the iterations held.
        drop(update);
        // Under limits, any further move would undo what has been checked on the part.
        let budgets = Some(budgets).filter(|_| model.limits.is_empty());
        budgets.map_or(Ok(()), |budgets| budgets.finish(backend, model, &mut design))?;
        let density = design.read_density(backend)?;
        drop(design);
        let report = analysis.verify(backend, model, density, monitor)?;
        let (status, work) = (log.status(), log.total(report.work));
        Ok((Report { status, method, work, history: log.history, ..report }, owned))
    }
}
