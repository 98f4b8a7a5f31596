//! The result files that every run has.

use std::time::Instant;

use osteon_core::outcome::Outcome;
use osteon_io::results::{Content, ResultFolder, WriteError, history};
use serde_json::Value;

use crate::plot;

/// Adds the history and its plot to `files`, and `fields` to the summary.
pub(super) fn write_run<'a>(
    folder: &ResultFolder,
    outcome: &'a Outcome,
    mut files: Vec<(&str, Content<'a>)>,
    fields: Value,
    started: Instant,
) -> Result<(), WriteError> {
    files.push(("history.csv", Box::new(|out| history::write(out, &outcome.history))));
    files.push(("history.svg", Box::new(|out| plot::write(out, outcome))));
    folder.write_run(outcome, &files, &fields, started)
}
