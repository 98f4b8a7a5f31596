//! The folders that a run created. They are removed if it writes nothing.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// Outermost first.
#[derive(Debug, Default)]
pub struct Created(Vec<PathBuf>);

impl Created {
    /// Like `create_dir_all`, but notes each folder that was not there before.
    pub fn make(&mut self, path: &Path) -> io::Result<()> {
        let missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.is_dir();
        for folder in path.ancestors().take_while(missing).collect::<Vec<_>>().into_iter().rev() {
            match fs::create_dir(folder) {
                // Absolute, in case the working directory changes.
                Ok(()) => self.0.push(std::path::absolute(folder)?),
                Err(_) if folder.is_dir() => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(())
    }

    pub fn keep(&mut self) {
        self.0.clear();
    }
}

impl Drop for Created {
    fn drop(&mut self) {
        for folder in self.0.iter().rev() {
            // This fails on a folder that is not empty, and so keeps it.
            let _ = fs::remove_dir(folder);
        }
    }
}
