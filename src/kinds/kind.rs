//! What the library needs of a kind of problem.

use std::fmt::Display;
use std::time::Instant;

use osteon_core::error::{InputError, Result as EngineResult};
use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_core::report::Report;
use osteon_core::run::Control;
use osteon_io::results::{ResultFolder, WriteError};
use osteon_report::delivery::Delivery;
use osteon_report::picture::Image;

use super::resolved::Grid;

pub(crate) type Answered = EngineResult<Box<dyn Answer>>;

/// One run, with its observer, checkpoints and device.
pub(crate) trait Runner {
    fn on_grid(&mut self, grid: &Grid) -> Answered;
    fn on_cpu(&mut self, optimise: &dyn Fn(Control) -> Answered) -> Answered;
}

/// A validated problem. It displays as whole lines, each with a label 11 characters wide.
pub(crate) trait Kind: Display + Send + Sync {
    fn max_iterations(&self) -> usize;
    /// In bytes.
    fn memory_needed(&self) -> u64;
    fn draw_setup(&self) -> Image;
    /// Runs inside the solver's thread pool.
    fn optimise(&self, runner: &mut dyn Runner) -> Answered;

    /// Those that a run writes besides the summary, the history and the checkpoint.
    fn result_files(&self) -> Vec<&'static str> {
        vec!["design.png", "x.npy"]
    }

    fn warnings(&self) -> &[InputError] {
        &[]
    }

    /// Only a grid can be solved on a GPU; the other kinds run on the CPU in f64.
    fn grid(&self) -> Option<&Grid> {
        None
    }
}

/// The result of a run.
pub(crate) trait Answer: Send + Sync {
    fn outcome(&self) -> &Outcome;
    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError>;

    /// The fields on a grid.
    fn fields(&self) -> Option<&Report> {
        None
    }

    /// The problem on that grid.
    fn model(&self) -> Option<&Model> {
        None
    }

    /// The part that is cut from those fields.
    fn delivery(&self) -> Option<&Delivery> {
        None
    }

    /// Labelled lines for people, about what only this kind of problem has.
    fn details(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// The design, where it is not a field.
    fn variables(&self) -> Option<&[f64]> {
        None
    }
}
