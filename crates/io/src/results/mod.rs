//! The folder that a run writes its results to. Each kind of problem adds its own `write_`
//! method, in a module of its own.

mod building;
mod checkpoints;
mod created;
mod export;
mod grid;
mod history;
mod lock;
mod matrix;
mod memory;
mod owned;
pub(crate) mod plot;
mod preview;
mod staged;
mod summary;
mod truss;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;
use std::{fs, io};

use osteon_core::outcome::Outcome;
use rayon::prelude::*;
use serde_json::Value;

use crate::checkpoint;
use crate::picture::Image;
pub use checkpoints::{Checkpoints, Resumed};
use created::Created;
pub use export::{Export, Format};
pub(crate) use owned::XML_SIGNATURE;
pub use owned::is_free_for_export;
pub use preview::Wishes;
use staged::{Output, Staged};

pub const SUMMARY: &str = "summary.json";
pub const DENSITY: &str = "density.npy";
/// The problem with its settings and meshes.
pub const PROBLEM: &str = "problem.osteon";
const STL: &str = "design.stl";

type Content<'a> = Box<dyn Fn(&mut Output) -> io::Result<()> + Sync + 'a>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("{}: another run is writing to this folder; wait for it, or choose another folder", .0.display())]
    Busy(PathBuf),
    #[error("{}: a result would replace this, and it is not from an earlier run; move it, or choose another folder", .0.display())]
    Foreign(PathBuf),
    #[error("{}: cannot write here: {cause}; {}", path.display(), remedy(cause))]
    Io { path: PathBuf, cause: io::Error },
}

impl WriteError {
    fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Io { path: path.into(), cause }
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            "free some space, or choose a folder on another disk"
        }
        AlreadyExists | IsADirectory | NotADirectory => {
            "move what is in the way, or choose another folder"
        }
        _ => "choose a folder that you can write to",
    }
}

/// A writable folder that no other run can open while this value lives.
#[derive(Debug)]
pub struct ResultFolder {
    path: PathBuf,
    journal: Mutex<checkpoints::Journal>,
    // Dropped first, as on Windows the lock is a file in the folder.
    _lock: fs::File,
    _created: Created,
}

impl ResultFolder {
    /// Creates the folder if need be, locks it and proves that it takes files. Folders that
    /// it creates go again with this value if they are still empty.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
        let mut created = Created::default();
        created.make(path).map_err(WriteError::at(path))?;
        let lock = lock::acquire(path);
        if matches!(lock, Err(WriteError::Busy(_))) {
            created.keep();
        }
        let journal = Mutex::default();
        let folder = Self { path: path.into(), journal, _lock: lock?, _created: created };
        staged::remove_leftovers(path);
        Staged::write(path, SUMMARY, |out| io::Write::write_all(out, b"{}"))?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the files that every run has, and those of its kind. `fields` join the summary.
    /// Earlier results are replaced only once all new ones are complete.
    fn write_run(
        &self,
        outcome: &Outcome,
        files: Vec<(&'static str, Content)>,
        fields: Value,
        started: Instant,
    ) -> Result<(), WriteError> {
        let mut files: Vec<(&str, Content)> = files;
        files.push(("history.csv", Box::new(|out| history::write(out, &outcome.history))));
        files.push(("history.svg", Box::new(|out| plot::write(out, outcome))));
        let mut names: Vec<&str> = files.iter().map(|file| file.0).collect();
        let staged: Vec<_> = files
            .par_iter()
            .map(|(name, content)| Staged::write(&self.path, name, content))
            .collect::<Result<_, _>>()?;
        let (owned, saved) = (self.owned(), self.settled_checkpoint());
        let checkpoints = [checkpoint::NAME, checkpoint::NEXT];
        let mut stale = owned.stale(&names);
        // An analysis is no run, so the last one can still be resumed after it.
        if outcome.method != "analyze" {
            stale.extend(checkpoints.into_iter().filter(|&it| Some(it) != saved && owned.has(it)));
        }
        names.extend(saved.and(Some(checkpoint::NAME)));
        let summary = Staged::write(&self.path, SUMMARY, |out| {
            summary::write(out, outcome, &fields, &names, started)
        })?;
        let ledger = owned.ledger(&names)?;
        for name in names.iter().chain(&[SUMMARY]) {
            self.journal().warnings.extend(owned.set_aside(name)?);
        }

        // The old summary goes first and the new one comes last, so that a summary never stands
        // beside another run's files.
        ledger.publish()?;
        let remove = |name: &str| staged::remove_if_present(&self.path.join(name));
        remove(SUMMARY)?;
        stale.into_iter().try_for_each(remove)?;
        staged.into_par_iter().try_for_each(Staged::publish)?;
        self.adopt_checkpoint()?;
        summary.publish()?;
        remove(owned::LEDGER)
    }

    pub fn write_text(&self, name: &str, text: &str) -> Result<(), WriteError> {
        let file =
            Staged::write(&self.path, name, |out| io::Write::write_all(out, text.as_bytes()));
        self.publish_unless_foreign(name, file?)
    }

    /// Writes setup.png.
    pub fn write_setup(&self, image: &Image) -> Result<(), WriteError> {
        let file = Staged::write(&self.path, "setup.png", |out| image.write_png(out));
        self.publish_unless_foreign("setup.png", file?)
    }
}
