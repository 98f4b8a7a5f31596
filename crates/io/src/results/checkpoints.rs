//! When and where a run's checkpoints are written. The solver waits only while a state goes to
//! the system's cache; another thread sees it to the disk and gives it its name.

use std::path::Path;
use std::sync::{MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use osteon_core::checkpoint::{CheckpointStore, StateVisitor};
use osteon_core::error::Result as EngineResult;

use super::{ResultFolder, Staged, WriteError, staged};
use crate::checkpoint::{self, NAME, NEXT};
use crate::problem_file::Document;

/// Until the first state is saved, and between the later ones.
const FIRST_INTERVAL: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_secs(5);
/// An interval is at least this many times as long as the save before it.
const STRETCH: u32 = 50;

/// What the current run has done in its folder.
#[derive(Debug, Default)]
pub(super) struct Journal {
    /// Of its checkpoint.
    name: Option<&'static str>,
    /// Set once the file of that name is this run's: whether it holds any iterations, or was there
    /// before the run was resumed.
    worth_keeping: Option<bool>,
    /// Returns whether its checkpoint holds any iterations.
    pending: Option<JoinHandle<Result<bool, WriteError>>>,
    has_warned: bool,
    pub warnings: Vec<String>,
}

impl Journal {
    /// Waits until the last checkpoint is on the disk.
    fn settle(&mut self) {
        match self.pending.take().and_then(|pending| pending.join().ok()) {
            Some(Ok(is_worth_keeping)) => {
                self.worth_keeping = self.worth_keeping.max(Some(is_worth_keeping));
                self.has_warned = false;
            }
            Some(Err(error)) => self.warn(&error),
            None => {}
        }
    }

    /// A lost checkpoint is no reason to lose the run.
    fn warn(&mut self, error: &WriteError) {
        if !std::mem::replace(&mut self.has_warned, true) {
            self.warnings.push(format!("a checkpoint was not saved: {error}"));
        }
    }
}

/// The state that a run goes on from.
#[derive(Clone, Copy)]
pub struct Resumed<'a> {
    pub path: &'a Path,
    pub state: &'a [u8],
    pub has_new_rule: bool,
}

pub struct Checkpoints<'a> {
    /// Without one, nothing is saved.
    folder: Option<&'a ResultFolder>,
    document: &'a Document,
    resumed: Option<Resumed<'a>>,
    /// Without one, it is chosen so that saving costs little.
    interval: Option<Duration>,
    last: Instant,
    wait: Duration,
}

impl<'a> Checkpoints<'a> {
    pub fn new(
        folder: Option<&'a ResultFolder>,
        document: &'a Document,
        resumed: Option<Resumed<'a>>,
        interval: Option<Duration>,
    ) -> Self {
        if let Some(folder) = folder {
            folder.choose_checkpoint(resumed.map(|resumed| resumed.path));
        }
        Self { folder, document, resumed, interval, last: Instant::now(), wait: Duration::ZERO }
    }
}

impl CheckpointStore for Checkpoints<'_> {
    fn resumed(&self) -> Option<&[u8]> {
        self.resumed.map(|resumed| resumed.state).filter(|state| !state.is_empty())
    }

    fn has_new_rule(&self) -> bool {
        self.resumed.is_some_and(|resumed| resumed.has_new_rule)
    }

    fn is_due(&mut self) -> bool {
        let is_idle = |folder: &ResultFolder| {
            folder.journal().pending.as_ref().is_none_or(JoinHandle::is_finished)
        };
        self.last.elapsed() >= self.wait
            && self.folder.is_some_and(|folder| self.interval.is_some() || is_idle(folder))
    }

    fn keep(&mut self, visit: Option<&mut StateVisitor>) -> EngineResult<()> {
        let Some(folder) = self.folder else { return Ok(()) };
        let (began, usual) =
            (Instant::now(), if visit.is_some() { INTERVAL } else { FIRST_INTERVAL });
        folder.save(self.document, visit)?;
        self.last = Instant::now();
        self.wait = self.interval.unwrap_or(usual.max(STRETCH * (self.last - began)));
        Ok(())
    }
}

impl ResultFolder {
    pub(super) fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What has gone wrong, without ending a run, since the last call.
    pub fn warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.journal().warnings)
    }

    /// Another run's checkpoint belongs to its results, and stays as long as they do.
    fn choose_checkpoint(&self, resumed: Option<&Path>) {
        let source = resumed.and_then(|path| path.canonicalize().ok());
        let is_source =
            |name: &&str| source.is_some() && self.path.join(name).canonicalize().ok() == source;
        let mut journal = self.journal();
        journal.settle();
        let is_taken = |name| self.path.join(name).symlink_metadata().is_ok();
        let continued = [NAME, NEXT].into_iter().find(is_source);
        let name = if is_taken(NAME) || is_taken(NEXT) { NEXT } else { NAME };
        // The later run of two must be the one under the later name.
        let continued = continued.filter(|&continued| continued == NEXT || !is_taken(NEXT));
        journal.name = continued.or(Some(name));
        journal.worth_keeping = continued.map(|_| true);
    }

    fn save(&self, document: &Document, visit: Option<&mut StateVisitor>) -> EngineResult<()> {
        let mut journal = self.journal();
        journal.settle();
        let (name, has_state) = (journal.name.unwrap_or(NEXT), visit.is_some());
        let mut listed = Ok(());
        let staged = Staged::write(&self.path, name, |out| {
            checkpoint::write(out, document, visit).map(|result| listed = result)
        });
        listed?;
        let started = staged.and_then(|staged| {
            if journal.worth_keeping.is_none() {
                journal.warnings.extend(self.owned().set_aside(name)?);
            }
            let publish = move || staged.publish_durably().map(|()| has_state);
            thread::Builder::new().spawn(publish).map_err(WriteError::at(&self.path))
        });
        match started {
            Ok(pending) => journal.pending = Some(pending),
            Err(error) => journal.warn(&error),
        }
        Ok(())
    }

    /// The name of the current run's checkpoint, once that is on the disk.
    pub(super) fn settled_checkpoint(&self) -> Option<&'static str> {
        let mut journal = self.journal();
        journal.settle();
        journal.worth_keeping.and(journal.name)
    }

    /// Makes the run's checkpoint the folder's, as its results now are.
    pub(super) fn adopt_checkpoint(&self) -> Result<(), WriteError> {
        if self.settled_checkpoint() == Some(NEXT) {
            let path = self.path.join(NAME);
            std::fs::rename(self.path.join(NEXT), &path).map_err(WriteError::at(&path))?;
        }
        let mut journal = self.journal();
        (journal.name, journal.worth_keeping) = (None, None);
        Ok(())
    }
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        // A run that failed before it saved a state leaves nothing to resume.
        if let Some(name) = self.settled_checkpoint()
            && self.journal().worth_keeping == Some(false)
        {
            let _ = staged::remove_if_present(&self.path.join(name));
        }
    }
}
