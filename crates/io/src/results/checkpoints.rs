//! Decides when a run saves a checkpoint.

use std::path::Path;
use std::time::{Duration, Instant};

use osteon_core::checkpoint::{CheckpointStore, StateVisitor};
use osteon_core::error::Result as EngineResult;

use super::folder::ResultFolder;
use crate::checkpoint::Archive;

/// The time until the first state is saved, and the time between the later ones.
const FIRST_INTERVAL: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_secs(5);
/// An interval is at least this many times as long as the save before it.
const INTERVAL_PER_SAVE: u32 = 50;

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
    document: &'a dyn Archive,
    resumed: Option<Resumed<'a>>,
    /// Without one, it is chosen so that saving costs little.
    interval: Option<Duration>,
    last: Instant,
    wait: Duration,
}

impl<'a> Checkpoints<'a> {
    pub fn new(
        folder: Option<&'a ResultFolder>,
        document: &'a dyn Archive,
        resumed: Option<Resumed<'a>>,
        interval: Option<Duration>,
    ) -> Self {
        if let Some(folder) = folder {
            folder.journal().start_run(folder.path(), resumed.map(|resumed| resumed.path));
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
        self.last.elapsed() >= self.wait
            && self
                .folder
                .is_some_and(|folder| self.interval.is_some() || folder.journal().is_idle())
    }

    fn discard(&mut self) {
        self.folder.iter().for_each(|folder| folder.journal().discard());
    }

    fn keep(&mut self, visit: Option<&mut StateVisitor>) -> EngineResult<()> {
        let Some(folder) = self.folder else { return Ok(()) };
        let (began, usual) =
            (Instant::now(), if visit.is_some() { INTERVAL } else { FIRST_INTERVAL });
        folder.journal().save(&folder.staging, self.document, visit)?;
        self.last = Instant::now();
        self.wait = self.interval.unwrap_or(usual.max(INTERVAL_PER_SAVE * (self.last - began)));
        Ok(())
    }
}
