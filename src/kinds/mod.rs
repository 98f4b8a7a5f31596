//! The kinds of problem. Each has a module here and a row in [`KINDS`], a module in
//! `osteon-problem` for its keys, and one in `osteon-report` for its result files.

mod building;
mod grid;
mod matrix;
mod truss;

use std::fmt::Display;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use osteon_core::error::{InputError, Result as EngineResult};
use osteon_core::model::Model;
use osteon_core::outcome::Outcome;
use osteon_core::report::{Iteration, Report};
use osteon_io::results::{ResultFolder, WriteError};
use osteon_problem::file::{Document, ProblemError};
use osteon_report::picture::Image;

use crate::Solver;
pub(crate) use grid::GridAnswer;

type Resolve = fn(&Document) -> Result<Box<dyn Kind>, ProblemError>;
pub(crate) type Observer<'a> = dyn FnMut(&Iteration) -> ControlFlow<()> + Send + 'a;

/// The table that marks each kind. A document with none of them is read as a grid.
const KINDS: &[(&str, Resolve)] = &[
    ("truss", truss::resolve),
    ("building", building::resolve),
    ("matrix", matrix::resolve),
    ("schrodinger", matrix::resolve),
    ("grid", grid::resolve),
];

pub(crate) fn resolve(document: &Document) -> Result<Box<dyn Kind>, ProblemError> {
    let marked = KINDS.iter().find(|(table, _)| document.has_table(table));
    marked.map_or(grid::resolve as Resolve, |kind| kind.1)(document)
}

/// A validated problem. It displays as whole lines, each with a label 11 characters wide.
pub(crate) trait Kind: Display + Send + Sync {
    fn max_iterations(&self) -> usize;
    /// In bytes.
    fn memory_needed(&self) -> u64;
    fn draw_setup(&self) -> Image;
    /// Runs inside the solver's thread pool.
    fn optimise(&self, solver: &Solver, observer: &mut Observer) -> EngineResult<Box<dyn Answer>>;

    /// Those that a run writes besides the summary, the history and the checkpoint.
    fn result_files(&self) -> Vec<&'static str> {
        vec!["design.png", "x.npy"]
    }

    fn warnings(&self) -> &[InputError] {
        &[]
    }

    /// Only a grid can be solved on a GPU; the other kinds run on the CPU in f64.
    fn grid(&self) -> Option<&Arc<Model>> {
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

    /// Labelled lines for people, about what only this kind of problem has.
    fn details(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// The design, where it is not a field.
    fn variables(&self) -> Option<&[f64]> {
        None
    }
}
