//! Files that take their names only when they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::WriteError;

const PARTIAL: &str = ".osteon-partial";

pub type Output = BufWriter<File>;

/// A complete file under a temporary name. Dropping it deletes it.
pub struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    /// The caller holds the folder's lock, so the temporary name can be a fixed one.
    pub fn write(
        folder: &Path,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<Self, WriteError> {
        let temporary = folder.join(format!(".{name}{PARTIAL}"));
        let staged = Self { temporary, destination: folder.join(name) };
        remove_if_present(&staged.temporary)?;
        staged.fill(content).map_err(WriteError::at(&staged.destination))?;
        Ok(staged)
    }

    fn fill(&self, content: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<()> {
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

    /// The name never stands for less than the whole file, even after a power cut.
    pub fn publish_durably(self) -> Result<(), WriteError> {
        let file = File::options().write(true).open(&self.temporary);
        file.and_then(|file| file.sync_data()).map_err(WriteError::at(&self.destination))?;
        let folder = self.destination.with_file_name(".");
        self.publish()?;
        // Not every system can do this for a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // Either it was published, or the error that brought us here is the one to report.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Clears what killed runs left. The caller holds the folder's lock.
pub fn remove_leftovers(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if name.to_str().is_some_and(|name| name.starts_with('.') && name.ends_with(PARTIAL)) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub fn remove_if_present(path: &Path) -> Result<(), WriteError> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(WriteError::at(path)(cause)),
        _ => Ok(()),
    }
}
