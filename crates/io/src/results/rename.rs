//! Renames and removals that wait a moment for another program, and spare names.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

/// Begins the spare name of an earlier file, as in `kept-1-design.stl`.
pub const KEPT: &str = "kept";
/// Begins that of a new file whose own name could not be had.
pub const NEW: &str = "new";

/// On Windows, a virus scanner or a viewer that reloads holds a file for about this long.
const PAUSES_MS: [u64; 5] = [10, 30, 60, 150, 250];

pub fn patiently(attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for pause in PAUSES_MS {
        match attempt() {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                thread::sleep(Duration::from_millis(pause));
            }
            settled => return settled,
        }
    }
    attempt()
}

/// A file that is not there is no failure.
pub fn remove(path: &Path) -> io::Result<()> {
    match patiently(|| fs::remove_file(path)) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

/// The first of `word-1-`, `word-2-` and so on with which none of the names is taken.
pub fn free_prefix(folder: &Path, word: &str, names: &[&str]) -> String {
    let is_free = |prefix: &String| {
        names.iter().all(|name| folder.join(format!("{prefix}{name}")).symlink_metadata().is_err())
    };
    (1..).map(|count| format!("{word}-{count}-")).find(is_free).unwrap_or_default()
}
