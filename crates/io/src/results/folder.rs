//! A locked folder whose results are replaced all together or not at all.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use osteon_core::outcome::Outcome;
use rayon::prelude::*;
use serde_json::Value;

use super::created::Created;
use super::error::WriteError;
use super::journal::Journal;
use super::owned::{LEDGER, Owned, SUMMARY};
use super::staged::{Output, Staged, Staging, remove_if_present};
use super::{lock, summary};
use crate::checkpoint::{NAME, NEXT};

/// Writes the content of one file.
pub type Content<'a> = Box<dyn Fn(&mut Output) -> io::Result<()> + Sync + 'a>;

/// A writable folder that no other run can open while this value lives.
#[derive(Debug)]
pub struct ResultFolder {
    pub(super) staging: Staging,
    /// Locked while a checkpoint is written and while results take their names.
    journal: Mutex<Journal>,
    // Dropped before `_created`, because on Windows the lock is a file in the folder.
    _lock: std::fs::File,
    _created: Created,
}

impl ResultFolder {
    /// Creates the folder if needed, locks it and tests that it is writable. Folders that it
    /// creates are removed when this value is dropped, if they are still empty.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
        let mut created = Created::default();
        created.make(path).map_err(WriteError::at(path))?;
        let lock = lock::acquire(path);
        if matches!(lock, Err(WriteError::Busy(_))) {
            created.keep();
        }
        let (staging, journal) = (Staging::new(path), Mutex::default());
        let folder = Self { staging, journal, _lock: lock?, _created: created };
        folder.staging.remove_leftovers();
        folder.staging.write(SUMMARY, |out| out.write_all(b"{}"))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.staging.folder
    }

    pub(super) fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The failures that did not end the run, since the last call.
    pub fn warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.journal().warnings)
    }

    /// Refuses the folder if a file of the user's has one of these names, or the name of a file
    /// that every run writes.
    pub fn check_room(&self, names: &[&str]) -> Result<(), WriteError> {
        Owned::read(self.path()).check_room(names)
    }

    /// Prepares for the process to exit at once. Waits for a checkpoint write or the final renames
    /// in flight, deletes the unfinished files, and makes every later write fail.
    pub fn abandon(&self) {
        let mut journal = self.journal();
        journal.settle();
        self.staging.close();
    }

    /// Writes a run's files and its summary, to which `fields` are added. Earlier results are
    /// replaced only once all new ones are complete.
    pub fn write_run(
        &self,
        outcome: &Outcome,
        files: &[(&str, Content)],
        fields: &Value,
        started: Instant,
    ) -> Result<(), WriteError> {
        let mut names: Vec<&str> = files.iter().map(|file| file.0).collect();
        let staged = files.par_iter().map(|(name, content)| self.staging.write(name, content));
        let staged: Vec<_> = staged.collect::<Result<_, _>>()?;

        let mut journal = self.journal();
        let (owned, saved) = (Owned::read(self.path()), journal.settled_checkpoint());
        let mut stale = owned.stale(&names);
        // An analysis keeps the last run's checkpoint, so that the run can still be resumed.
        if outcome.method != "analyze" {
            stale.extend([NAME, NEXT].into_iter().filter(|&it| Some(it) != saved && owned.has(it)));
        }
        names.extend(saved.and(Some(NAME)));
        // This fails in an abandoned folder, before anything is renamed.
        let summary = self
            .staging
            .write(SUMMARY, |out| summary::write(out, outcome, fields, &names, started))?;
        let ledger = self.staging.write(LEDGER, |out| owned.write_ledger(out, &names))?;
        for name in names.iter().chain(&[SUMMARY]) {
            journal.warnings.extend(owned.set_aside(name)?);
        }

        // The old summary goes first and the new one comes last, so that a summary never stands
        // beside another run's files.
        ledger.publish()?;
        let remove = |name: &str| remove_if_present(&self.path().join(name));
        remove(SUMMARY)?;
        stale.into_iter().try_for_each(remove)?;
        staged.into_par_iter().try_for_each(Staged::publish)?;
        journal.finish_run(self.path())?;
        summary.publish()?;
        remove(LEDGER)
    }

    /// Writes one file that is cheap to make again, unless a file of the user's has its name.
    pub fn write_file(
        &self,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        let file = self.staging.write(name, content)?;
        if Owned::read(self.path()).is_foreign(name) {
            return Err(WriteError::Foreign(self.path().join(name)));
        }
        file.publish()
    }

    pub fn write_text(&self, name: &str, text: &str) -> Result<(), WriteError> {
        self.write_file(name, |out| out.write_all(text.as_bytes()))
    }
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        self.journal().remove_empty_checkpoint(self.path());
    }
}
