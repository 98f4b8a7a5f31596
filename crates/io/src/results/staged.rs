//! Files that take their names only when they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::WriteError;

pub type Output = BufWriter<File>;

/// A complete file under a temporary name. Dropping it deletes it.
pub struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    /// The caller holds the folder's lock, so the temporary name can be a fixed one, and what a
    /// killed run left under it is cleared by the next.
    pub fn write(
        folder: &Path,
        name: &str,
        content: &dyn Fn(&mut Output) -> io::Result<()>,
    ) -> Result<Self, WriteError> {
        let temporary = folder.join(format!(".{name}.osteon-partial"));
        let staged = Self { temporary, destination: folder.join(name) };
        remove_if_present(&staged.temporary)?;
        staged.fill(content).map_err(WriteError::at(&staged.destination))?;
        Ok(staged)
    }

    fn fill(&self, content: &dyn Fn(&mut Output) -> io::Result<()>) -> io::Result<()> {
        // Found now, this cannot stop a set of files halfway through their renaming.
        if self.destination.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mut out = BufWriter::with_capacity(1 << 16, File::create_new(&self.temporary)?);
        content(&mut out)?;
        out.flush()
    }

    pub fn publish(self) -> Result<(), WriteError> {
        fs::rename(&self.temporary, &self.destination).map_err(WriteError::at(&self.destination))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // Either it was published, or the error that brought us here is the one to report.
        let _ = fs::remove_file(&self.temporary);
    }
}

pub fn remove_if_present(path: &Path) -> Result<(), WriteError> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(WriteError::at(path)(cause)),
        _ => Ok(()),
    }
}
