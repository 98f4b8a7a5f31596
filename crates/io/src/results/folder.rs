//! A locked folder whose results are replaced all together or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use osteon_core::outcome::Outcome;
use rayon::prelude::*;
use serde_json::Value;

use super::created::Created;
use super::error::WriteError;
use super::journal::Journal;
use super::keep::{self, Reason};
use super::manifest::{ANALYSIS, Manifest, SUMMARY};
use super::owned::Owned;
use super::plan::Arrival;
use super::replace::Replacement;
use super::staged::{Output, Staged, Staging, refuse_folder};
use super::{lock, summary};
use crate::files::Files;

/// Writes the content of one file.
pub type Content<'a> = Box<dyn Fn(&mut Output) -> io::Result<()> + Sync + 'a>;

/// A writable folder that no other run can open while this value lives.
#[derive(Debug)]
pub struct ResultFolder {
    pub(super) staging: Staging,
    /// Locked while a checkpoint is written and while results take their names.
    journal: Mutex<Journal>,
    /// Those of the problem, which its results must not replace.
    inputs: Mutex<Option<Files>>,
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
        let (staging, journal, inputs) = (Staging::new(path), Mutex::default(), Mutex::default());
        let folder = Self { staging, journal, inputs, _lock: lock?, _created: created };
        folder.staging.remove_leftovers();
        refuse_folder(&path.join(SUMMARY))?;
        folder.staging.write(SUMMARY, |out| out.write_all(b"{}"))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.staging.folder
    }

    /// The file that the current run last saved, or that it goes on in.
    pub fn current_checkpoint(&self) -> Option<PathBuf> {
        Some(self.path().join(self.journal().settled_checkpoint()?))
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

    /// Has the next results keep a copy of any of these files that they replace.
    pub fn protect(&self, inputs: &Files) {
        *self.inputs.lock().unwrap_or_else(PoisonError::into_inner) = Some(inputs.clone());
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
        let staged = files
            .par_iter()
            .map(|(name, content)| self.staging.write(name, content).map(|staged| (*name, staged)));
        let staged: Result<Vec<_>, _> = staged.collect();

        let mut journal = self.journal();
        let inputs = self.inputs.lock().unwrap_or_else(PoisonError::into_inner).take();
        let is_saved = journal.is_resumable();
        let summary = |manifest: &Manifest| {
            self.staging
                .write(SUMMARY, |out| summary::write(out, outcome, fields, manifest, started))
        };
        let written = staged.and_then(|files| {
            let arrival = Arrival {
                files: &files,
                saved: journal.settled_checkpoint(),
                superseded: &journal.superseded,
                inputs: inputs.as_ref(),
                is_analysis: outcome.method == ANALYSIS,
            };
            let plan = arrival.plan(self.path());
            Replacement::new(&self.staging, &mut journal, &plan).carry_out(files, summary)
        });
        written.map_err(|error| if is_saved { error.resumable(self.path()) } else { error })
    }

    /// Writes one file that is cheap to make again, unless a file of the user's has its name.
    pub fn write_file(
        &self,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        let diverted = self.stage_alone(name, content)?.publish_or_divert()?;
        self.journal().warnings.extend(diverted.map(|diverted| diverted.to_string()));
        Ok(())
    }

    /// As [`write_file`](Self::write_file), for one that the next will soon replace.
    pub fn write_preview(
        &self,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        self.stage_alone(name, content)?.publish()
    }

    /// Writes a file under its temporary name, and keeps an edited one that has its own.
    fn stage_alone(
        &self,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<Staged, WriteError> {
        let (file, path) = (self.staging.write(name, content)?, self.path().join(name));
        match Owned::read(self.path()).reason_to_keep(name) {
            Some(Reason::Foreign) => return Err(WriteError::Foreign(path)),
            Some(reason) => {
                let kept = keep::set_aside(self.path(), name, reason);
                self.journal().warnings.push(kept.map_err(WriteError::at(&path))?);
            }
            None => {}
        }
        Ok(file)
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
