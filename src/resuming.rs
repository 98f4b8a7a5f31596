//! Solvers that save checkpoints, and that go on from one.

use std::time::Duration;

use crate::{Checkpoint, Error, Options, Problem, ResultFolder, Solver};

impl Solver {
    /// A solver whose [`run`](Self::run) goes on from a checkpoint, on any device. On the machine
    /// and device that wrote it, the result is that of an unbroken run.
    pub fn resume(checkpoint: &Checkpoint, options: &Options) -> Result<Self, Error> {
        let mut solver = Self::new(&Problem::new(checkpoint.document.clone())?, options)?;
        solver.saving.resumed = Some(checkpoint.clone());
        Ok(solver)
    }

    /// Has a run save checkpoints in `folder`: at its start, at its end, and at this interval.
    /// Without one, it is a few seconds, or longer where saving is slow. The folder
    /// stays locked while the solver lives, and has the [warnings](ResultFolder::warnings)
    /// about checkpoints that could not be written.
    #[must_use]
    pub fn with_checkpoints(mut self, folder: &ResultFolder, interval: Option<Duration>) -> Self {
        (self.saving.folder, self.saving.interval) = (Some(folder.0.clone()), interval);
        self
    }

    /// The problem that this solves.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }
}
