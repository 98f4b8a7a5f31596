//! All the analyses that a problem's objective and limits need, as one.

use osteon_core::analysis::{Accuracy, Analysis, Convergence, Statics};
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::{Error, Result};
use osteon_core::model::{Model, Objective};
use osteon_core::monitor::Monitor;
use osteon_core::report::Report;
use osteon_core::response::Response;
use osteon_core::solver::conjugate_gradient::Goal;
use osteon_core::vibration;
use osteon_eig::grid::buckling::Buckling;
use osteon_eig::grid::{EPSILON, Modal};
use osteon_eig::optimise::Need;

use crate::pace::limits_stress;

/// Gives a part's stresses to about a thousandth.
const CLOSE: Goal = Goal::gain(1e-6, 200);
/// A stress limit's moves are noisy, so better solves than these would be lost on it.
const ROUGH: Goal = Goal::gain(1e-3, 100);
const ADJOINT: Goal = Goal::gain(1e-3, 3);
const USUAL: Goal = Goal::gain(1e-4, 100);
/// Modes count until a few times this share above the lowest.
const SMOOTHING: f64 = 0.1;

pub struct Analyses<'m, B: Backend> {
    pub statics: Option<Statics<B>>,
    pub modal: Option<Modal<'m, B>>,
    pub buckling: Option<Buckling<'m, B>>,
    /// Whether the next displacements must be good enough to judge a part by.
    pub is_close: bool,
    pub usual: Goal,
}

impl<'m, B: Backend> Analyses<'m, B> {
    pub fn new(backend: &mut B, model: &'m Model) -> Self {
        let mut statics = (!model.cases.is_empty()).then(|| Statics::new(backend, model));
        statics.iter_mut().for_each(|statics| statics.adjoint_goal = ADJOINT);
        Self {
            statics,
            is_close: false,
            usual: if limits_stress(model) { ROUGH } else { USUAL },
            modal: vibration::settings(model).map(|settings| {
                let mut modal = Modal::new(backend, model, &settings, EPSILON);
                modal.need = Need::Count(modal.solver.width() - 1);
                modal
            }),
            buckling: (!model.buckling_cases().is_empty())
                .then(|| Buckling::new(backend, model, EPSILON)),
        }
    }
}

impl<B: Backend> Analysis<B> for Analyses<'_, B> {
    fn set_design(&mut self, backend: &mut B, design: &Design<B>, spare: &mut B::Array) {
        self.statics.iter_mut().for_each(|statics| statics.set_design(backend, design, spare));
        self.modal.iter_mut().for_each(|modal| modal.set_design(backend, design, spare));
        self.buckling.iter_mut().for_each(|buckling| buckling.set_design(backend, design));
    }

    /// An audit is of the modes, of which the usual solves may miss a new one.
    fn solve(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence> {
        let mut all = Convergence { reached_goal: true, ..Convergence::default() };
        if let Some(statics) = &mut self.statics {
            statics.goal = if self.is_close { CLOSE } else { self.usual };
            let is_exact = accuracy == Accuracy::Exact;
            all = statics.solve(backend, if is_exact { accuracy } else { Accuracy::Usual })?;
        }
        if let Some(modal) = &mut self.modal {
            all.steps += modal.solve(backend, accuracy)?.steps;
            if accuracy != Accuracy::Exact {
                let lowest = modal.eigenvalues[0] * modal.scaled.eigenvalue;
                modal.need = Need::Weighty { smoothing: SMOOTHING * lowest };
            }
        }
        if let (Some(buckling), Some(statics)) = (&mut self.buckling, &self.statics) {
            all.steps += buckling.solve(backend, statics, accuracy)?.steps;
        }
        Ok(all)
    }

    fn add_adjoint_gradient(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        load_and_adjoints: (&B::Block, &mut Option<B::Block>),
        gradient_and_spare: [&mut B::Array; 2],
    ) -> Result<()> {
        let statics = self.statics.as_mut().ok_or_else(missing)?;
        statics.add_adjoint_gradient(backend, design, load_and_adjoints, gradient_and_spare)
    }

    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        self.statics.iter_mut().try_for_each(|statics| statics.state(backend, state))?;
        self.buckling.iter_mut().try_for_each(|buckling| buckling.state(backend, state))?;
        let Some(modal) = &mut self.modal else { return Ok(()) };
        let width = modal.solver.width();
        modal.solver.vectors.get_or_insert_with(|| backend.block(0, width));
        let mut smoothing =
            if let Need::Weighty { smoothing } = modal.need { smoothing } else { 0.0 };
        state.number("smoothing", &mut smoothing)?;
        modal.need = Need::Weighty { smoothing };
        modal.state(backend, state)
    }

    fn v_cycles(&self) -> u64 {
        self.statics.as_ref().map_or(0, Statics::v_cycles)
            + self.modal.as_ref().map_or(0, Modal::v_cycles)
            + self.buckling.as_ref().map_or(0, Buckling::v_cycles)
    }

    fn verify(
        self,
        backend: &mut B,
        model: &Model,
        density: Vec<f32>,
        monitor: &Monitor,
    ) -> Result<Report> {
        let v_cycles = self.v_cycles() - self.statics.as_ref().map_or(0, Statics::v_cycles);
        drop((self.modal, self.buckling));
        let loaded = self.statics.map(|it| it.verify(backend, model, density.clone(), monitor));
        let mut report = complete(backend, model, (loaded.transpose()?, density), monitor)?;
        report.work.v_cycles += v_cycles;
        Ok(report)
    }
}

/// Solves one physical density as it is given.
pub fn analyze<B: Backend>(
    backend: &mut B,
    model: &Model,
    density: Vec<f32>,
    monitor: &Monitor,
) -> Result<Report> {
    if model.eigen_settings().is_none() && !model.cases.is_empty() {
        let loaded = Statics::analyze(backend, model, density, monitor)?;
        return complete(backend, model, (Some(loaded), vec![]), monitor);
    }
    let solve = || Statics::analyze(backend, model, density.clone(), monitor);
    let loaded = (!model.cases.is_empty()).then(solve).transpose()?;
    complete(backend, model, (loaded, density), monitor)
}

/// Adds the objective to the report on the load cases. The field's modes are solved only if they
/// are the objective, or all that there is to report.
fn complete<B: Backend>(
    backend: &mut B,
    model: &Model,
    (loaded, density): (Option<Report>, Vec<f32>),
    monitor: &Monitor,
) -> Result<Report> {
    let mut report = match loaded {
        Some(loaded) if model.eigen_settings().is_none() => loaded,
        loaded => {
            let mut report = osteon_eig::grid::analyze(backend, model, density, monitor)?;
            if let Some(Report { cases, von_mises, work, .. }) = loaded {
                report.work.v_cycles += work.v_cycles;
                (report.cases, report.von_mises) = (cases, von_mises);
            }
            report
        }
    };
    if model.objective == Objective::Mass {
        let cells = report.volume_fraction * model.counted_cells() as f64;
        report.objective = model.mass_of(cells * model.grid.cell_volume());
    }
    Ok(report)
}

fn missing() -> Error {
    Error::Numerical("a limit lacks its analysis".into())
}

/// Declares a response to one of the analyses as a response to them all.
macro_rules! response_to {
    ($name:ident, $field:ident: $one:ty) => {
        pub struct $name<R>(pub R);

        impl<'m, B: Backend, R: Response<B, $one>> Response<B, Analyses<'m, B>> for $name<R> {
            fn unit(&self, all: &Analyses<'m, B>) -> f64 {
                all.$field.as_ref().map_or(f64::NAN, |one| self.0.unit(one))
            }

            fn values(
                &self,
                backend: &mut B,
                design: &Design<B>,
                all: &Analyses<'m, B>,
            ) -> Result<Vec<f64>> {
                self.0.values(backend, design, all.$field.as_ref().ok_or_else(missing)?)
            }

            fn peaks(&self) -> Option<Vec<f64>> {
                self.0.peaks()
            }

            fn adjoint_load(
                &self,
                backend: &mut B,
                (design, all): (&Design<B>, &Analyses<'m, B>),
                weights: &[f64],
            ) -> Option<B::Block> {
                self.0.adjoint_load(backend, (design, all.$field.as_ref()?), weights)
            }

            fn gradient(
                &self,
                backend: &mut B,
                (design, all): (&Design<B>, &Analyses<'m, B>),
                weights: &[f64],
                gradient_and_spare: [&mut B::Array; 2],
            ) {
                if let Some(one) = &all.$field {
                    self.0.gradient(backend, (design, one), weights, gradient_and_spare);
                }
            }
        }
    };
}

response_to!(OfStatics, statics: Statics<B>);
response_to!(OfModes, modal: Modal<'m, B>);
