//! The result of a run or an analysis on a grid.

use std::sync::Arc;
use std::time::Instant;

use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_core::report::Report;
use osteon_io::results::{ResultFolder, WriteError};
use osteon_report::delivery::{Delivery, part_lines};
use osteon_report::results::write_grid;

use crate::deliver::Delivered;
use crate::kinds::Answer;
use crate::problem::Problem;
use crate::soundness::wants_format_2;

pub(crate) struct GridAnswer {
    problem: Problem,
    model: Arc<Model>,
    report: Report,
    delivery: Delivery,
    outcome: Outcome,
    /// The content of design.gif.
    animation: Option<Vec<u8>>,
}

impl GridAnswer {
    pub fn boxed(
        problem: &Problem,
        model: &Arc<Model>,
        (report, delivery): Delivered,
        animation: Option<Vec<u8>>,
    ) -> Box<dyn Answer> {
        let (problem, model, outcome) = (problem.clone(), model.clone(), Outcome::from(&report));
        Box::new(Self { problem, model, report, delivery, outcome, animation })
    }
}

impl Answer for GridAnswer {
    fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError> {
        let (problem, animation) = (self.problem.document(), self.animation.as_deref());
        write_grid(
            folder,
            &self.model,
            (&self.report, &self.delivery),
            Some(problem),
            animation,
            started,
        )
    }

    fn fields(&self) -> Option<&Report> {
        Some(&self.report)
    }

    fn model(&self) -> Option<&Model> {
        Some(&self.model)
    }

    fn delivery(&self) -> Option<&Delivery> {
        Some(&self.delivery)
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let mut lines = part_lines(&self.model, &self.delivery.figures);
        if self.problem.kind().grid().is_some_and(|grid| wants_format_2(grid, &self.report)) {
            lines.push((
                "note",
                "format = 2 at the top of the file gives a crisp part, and runs until it converges"
                    .into(),
            ));
        }
        lines
    }
}
