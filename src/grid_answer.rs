//! The result of a run or an analysis on a grid.

use std::sync::Arc;
use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_core::report::Report;
use osteon_io::results::{ResultFolder, WriteError};
use osteon_report::results::write_grid;

use crate::kinds::Answer;
use crate::problem::Problem;

pub(crate) struct GridAnswer {
    problem: Problem,
    model: Arc<Model>,
    report: Report,
    outcome: Outcome,
    /// The content of design.gif.
    animation: Option<Vec<u8>>,
}

impl GridAnswer {
    pub fn boxed(
        problem: &Problem,
        model: &Arc<Model>,
        report: Report,
        animation: Option<Vec<u8>>,
    ) -> Box<dyn Answer> {
        let (problem, model, outcome) = (problem.clone(), model.clone(), Outcome::from(&report));
        Box::new(Self { problem, model, report, outcome, animation })
    }
}

impl Answer for GridAnswer {
    fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError> {
        let (problem, animation) = (self.problem.document(), self.animation.as_deref());
        write_grid(folder, &self.model, &self.report, Some(problem), animation, started)
    }

    fn fields(&self) -> Option<&Report> {
        Some(&self.report)
    }
}
