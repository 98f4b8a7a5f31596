//! Files that take their names only when they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::checksum;
use super::error::{Diverted, WriteError};
use super::rename::{self, NEW, patiently};

const PARTIAL: &str = ".osteon-partial";

pub type Output = BufWriter<File>;

/// Creates the temporary files of a locked folder. The lock allows them fixed names.
#[derive(Debug)]
pub struct Staging {
    pub folder: PathBuf,
    is_closed: Mutex<bool>,
}

impl Staging {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.into(), is_closed: Mutex::new(false) }
    }

    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<Staged, WriteError> {
        let temporary = self.folder.join(format!(".{name}{PARTIAL}"));
        // Held until the file exists, so that `close` cannot miss it.
        let is_closed = self.is_closed.lock().unwrap_or_else(PoisonError::into_inner);
        if *is_closed {
            return Err(WriteError::Abandoned(self.folder.clone()));
        }
        rename::remove(&temporary).map_err(WriteError::at(&temporary))?;
        let (staged, file) = Staged::create(temporary, self.folder.join(name))?;
        drop(is_closed);
        staged.fill(file, content)
    }

    /// Deletes all temporary files, and refuses new ones.
    pub fn close(&self) {
        *self.is_closed.lock().unwrap_or_else(PoisonError::into_inner) = true;
        self.remove_leftovers();
    }

    /// Deletes all temporary files, such as those of a run that was killed.
    pub fn remove_leftovers(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            if name.to_str().is_some_and(|name| name.starts_with('.') && name.ends_with(PARTIAL)) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

/// A file under a temporary name. Dropping it deletes it.
pub struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Staged {
    fn create(temporary: PathBuf, destination: PathBuf) -> Result<(Self, File), WriteError> {
        let file = File::create_new(&temporary).map_err(WriteError::at(&destination))?;
        Ok((Self { temporary, destination }, file))
    }

    fn fill(
        self,
        file: File,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<Self, WriteError> {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        content(&mut out).and_then(|()| out.flush()).map_err(WriteError::at(&self.destination))?;
        Ok(self)
    }

    /// Reads the file back from the system's cache, since some writers return to their header.
    pub fn checksum(&self) -> Option<String> {
        checksum::of_file(&self.temporary)
    }

    /// Fails if the name cannot be had, and the file is then gone.
    pub fn publish(self) -> Result<(), WriteError> {
        self.rename().map_err(WriteError::at(&self.destination))
    }

    /// Falls back on a spare name, as when Windows will not replace a file that a viewer has open.
    pub fn publish_or_divert(self) -> Result<Option<Diverted>, WriteError> {
        self.rename().err().map(|cause| self.divert(cause)).transpose()
    }

    /// Takes a spare name, and leaves the file of its own name alone.
    pub fn divert(self, cause: io::Error) -> Result<Diverted, WriteError> {
        let folder = self.destination.with_file_name("");
        let name = self.destination.file_name().unwrap_or_default().to_string_lossy();
        let spare = folder.join(rename::free_prefix(&folder, NEW, &[&name]) + &name);
        // A virus scanner may hold the new file itself, which can then still be copied.
        let copy = |_| {
            let copied = fs::copy(&self.temporary, &spare).map(drop);
            copied.inspect_err(|_| drop(fs::remove_file(&spare)))
        };
        fs::rename(&self.temporary, &spare)
            .or_else(copy)
            .map_err(WriteError::at(&self.destination))?;
        Ok(Diverted { path: self.destination.clone(), spare, cause })
    }

    fn rename(&self) -> io::Result<()> {
        patiently(|| fs::rename(&self.temporary, &self.destination))
    }

    /// Flushes the file to the disk first, so that it is complete even after a power cut.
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
        // A failure is ignored: the file was published, or an earlier error matters more.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Writes a file in a folder that is not locked. An earlier one is replaced only by a complete one.
pub fn replace_file(
    path: &Path,
    content: impl FnOnce(&mut Output) -> io::Result<()>,
) -> Result<(), WriteError> {
    refuse_folder(path)?;
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}{PARTIAL}", std::process::id()));
    fs::create_dir_all(path.parent().unwrap_or(path)).map_err(WriteError::at(path))?;
    let (staged, file) = Staged::create(temporary.into(), path.into())?;
    let diverted = staged.fill(file, content)?.publish_or_divert()?;
    diverted.map_or(Ok(()), |diverted| Err(WriteError::Diverted(diverted)))
}

/// For a check before the work starts.
pub fn refuse_folder(path: &Path) -> Result<(), WriteError> {
    if path.is_dir() { Err(WriteError::at(path)(ErrorKind::IsADirectory.into())) } else { Ok(()) }
}
