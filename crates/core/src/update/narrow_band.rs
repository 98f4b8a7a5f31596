//! Leaves the cells that have emptied out of the solves (Liu and others 2018).
//!
//! They come back as their density rises, which the filter brings about beside any material that
//! gains. That takes some iterations, in which their displacements catch up.

use crate::analysis::{Analysis, Convergence};
use crate::backend::Backend;
use crate::checkpoint::State;
use crate::error::{Error, Result};
use crate::formulation::Formulation;
use crate::model::{Method, Model, Objective};

/// Before this iteration little is empty, and the solves are far from their starts.
const FIRST_ITERATION: usize = 10;
/// Stiffer void would be missed.
const STIFFEST_VOID: f64 = 1e-6;
/// A start that lacks more than this share of the energy shows a load that only void had held.
const LOOSE: f64 = 0.9;

pub struct NarrowBand {
    is_open: bool,
}

impl NarrowBand {
    /// A case that is not the worst may lose all its material, and faint material has weight.
    pub fn new(model: &Model) -> Self {
        let is_plain = model.objective == Objective::Compliance && !model.has_gravity();
        let is_inexact = model.solver.method == Method::Multigrid;
        Self { is_open: is_plain && is_inexact && model.design.min_stiffness <= STIFFEST_VOID }
    }

    /// As [`Formulation::evaluate`]. Once a load is loose, all cells count again for good.
    pub fn evaluate<B: Backend, A: Analysis<B>>(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, A>,
        iteration: usize,
        spare: &mut B::Array,
    ) -> Result<(Vec<f64>, Convergence)> {
        formulation.design.is_narrow = self.is_open && iteration >= FIRST_ITERATION;
        let evaluated = formulation.evaluate(backend, spare);
        let is_loose = match &evaluated {
            Ok((_, solved)) => solved.lacked > LOOSE,
            Err(error) => matches!(error, Error::Numerical(_)),
        };
        if !(is_loose && formulation.design.is_narrow) {
            return evaluated;
        }
        (self.is_open, formulation.design.is_narrow) = (false, false);
        formulation.analysis.forget(backend);
        formulation.evaluate(backend, spare)
    }

    pub fn state(&mut self, state: &mut State) -> Result<()> {
        let mut open = u64::from(self.is_open);
        if state.has("narrow_band") {
            state.count("narrow_band", &mut open)?;
        }
        self.is_open &= open == 1;
        Ok(())
    }
}
