//! The checkpoint file of the current run. The solver waits only while a state is written to the
//! system's cache. Another thread flushes it to the disk and gives it its name.

use std::path::Path;
use std::thread::{self, JoinHandle};

use osteon_core::checkpoint::StateVisitor;
use osteon_core::error::Result as EngineResult;

use super::error::WriteError;
use super::keep;
use super::owned::Owned;
use super::rename;
use super::staged::Staging;
use crate::checkpoint::{self, Archive, NAME, NEXT};

#[derive(Debug, Default)]
pub(super) struct Journal {
    /// The name that the run saves under.
    name: Option<&'static str>,
    /// `None` until the file of that name belongs to this run. Then true if it holds iterations,
    /// or if the run was resumed from it.
    worth_keeping: Option<bool>,
    /// The checkpoints that a run in this process came from or saved. A new one supersedes them.
    pub superseded: Vec<&'static str>,
    /// The thread that flushes a checkpoint. It returns whether that holds iterations.
    pending: Option<JoinHandle<Result<bool, WriteError>>>,
    has_warned: bool,
    pub warnings: Vec<String>,
}

impl Journal {
    /// Chooses the checkpoint's name. An earlier run's checkpoint stays as long as its results do.
    pub fn start_run(&mut self, folder: &Path, resumed: Option<&Path>) {
        let source = resumed.and_then(|path| path.canonicalize().ok());
        let is_source =
            |name: &&str| source.is_some() && folder.join(name).canonicalize().ok() == source;
        let earlier = self.settled_checkpoint();
        self.superseded.extend(earlier);
        let is_taken = |name| folder.join(name).symlink_metadata().is_ok();
        let continued = [NAME, NEXT].into_iter().find(is_source);
        self.superseded.extend(continued);
        let name = if is_taken(NAME) || is_taken(NEXT) { NEXT } else { NAME };
        // `resume` prefers NEXT, so the later of two runs must have that name.
        let continued = continued.filter(|&continued| continued == NEXT || !is_taken(NEXT));
        self.name = continued.or(Some(name));
        self.worth_keeping = continued.map(|_| true);
    }

    pub fn is_idle(&self) -> bool {
        self.pending.as_ref().is_none_or(JoinHandle::is_finished)
    }

    pub fn save(
        &mut self,
        staging: &Staging,
        problem: &dyn Archive,
        visit: Option<&mut StateVisitor>,
    ) -> EngineResult<()> {
        self.settle();
        let (name, has_state) = (self.name.unwrap_or(NEXT), visit.is_some());
        let mut visited = Ok(());
        let staged = staging
            .write(name, |out| checkpoint::write(out, problem, visit).map(|it| visited = it));
        visited?;
        let started = staged.and_then(|staged| {
            if self.worth_keeping.is_none() {
                self.make_way(&staging.folder, name)?;
            }
            let publish = move || staged.publish_durably().map(|()| has_state);
            thread::Builder::new().spawn(publish).map_err(WriteError::at(&staging.folder))
        });
        match started {
            Ok(pending) => self.pending = Some(pending),
            Err(error) => self.warn(&error),
        }
        Ok(())
    }

    /// Keeps what another run, or the user, has under the name of this run's first checkpoint.
    fn make_way(&mut self, folder: &Path, name: &str) -> Result<(), WriteError> {
        let reason = Owned::read(folder).reason_to_keep(name);
        if let Some(reason) = reason.filter(|_| !self.superseded.contains(&name)) {
            let kept = keep::set_aside(folder, name, reason);
            self.warnings.push(kept.map_err(WriteError::at(&folder.join(name)))?);
        }
        Ok(())
    }

    /// Waits until the last checkpoint is on the disk.
    pub fn settle(&mut self) {
        match self.pending.take().and_then(|pending| pending.join().ok()) {
            Some(Ok(is_worth_keeping)) => {
                self.worth_keeping = self.worth_keeping.max(Some(is_worth_keeping));
                self.has_warned = false;
            }
            Some(Err(error)) => self.warn(&error),
            None => {}
        }
    }

    /// A failed checkpoint does not end the run. A series of failures gives one warning.
    fn warn(&mut self, error: &WriteError) {
        if !std::mem::replace(&mut self.has_warned, true) {
            self.warnings.push(format!("a checkpoint was not saved: {error}"));
        }
    }

    /// The name of the run's checkpoint, once that is on the disk.
    pub fn settled_checkpoint(&mut self) -> Option<&'static str> {
        self.settle();
        self.worth_keeping.and(self.name)
    }

    /// Whether `resume` would go on with this run.
    pub fn is_resumable(&mut self) -> bool {
        self.settle();
        self.worth_keeping == Some(true)
    }

    /// The run's results are in the folder, so its checkpoint is now like any earlier one.
    pub fn finish_run(&mut self) {
        (self.name, self.worth_keeping) = (None, None);
        self.superseded.clear();
    }

    /// Marks the run's checkpoint as one that holds nothing to go on with.
    pub fn discard(&mut self) {
        self.settle();
        self.worth_keeping = self.worth_keeping.and(Some(false));
    }

    /// A run that failed before it saved a state leaves nothing to resume.
    pub fn remove_empty_checkpoint(&mut self, folder: &Path) {
        if let Some(name) = self.settled_checkpoint()
            && self.worth_keeping == Some(false)
        {
            let _ = rename::remove(&folder.join(name));
        }
    }
}
