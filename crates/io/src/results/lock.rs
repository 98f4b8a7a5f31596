//! A lock on a folder that the system releases, without a trace, when its process ends.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use super::error::WriteError;

/// A process that has just been killed holds its lock for a moment longer.
const RETRIES: usize = 15;
const PAUSE: Duration = Duration::from_millis(20);

pub fn acquire(folder: &Path) -> Result<File, WriteError> {
    for _ in 0..RETRIES {
        match try_acquire(folder) {
            Err(WriteError::Busy(_)) => std::thread::sleep(PAUSE),
            other => return other,
        }
    }
    try_acquire(folder)
}

#[cfg(not(windows))]
fn try_acquire(folder: &Path) -> Result<File, WriteError> {
    let handle = File::open(folder).map_err(WriteError::at(folder))?;
    match handle.try_lock() {
        Err(std::fs::TryLockError::WouldBlock) => Err(WriteError::Busy(folder.into())),
        // Some network file systems have no locks; that is no reason to refuse the run.
        _ => Ok(handle),
    }
}

/// Windows cannot lock a folder, but it can keep a file to one handle and delete it afterwards.
#[cfg(windows)]
fn try_acquire(folder: &Path) -> Result<File, WriteError> {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    options.open(folder.join(".osteon-lock")).map_err(|cause| match cause.raw_os_error() {
        Some(ERROR_SHARING_VIOLATION) => WriteError::Busy(folder.into()),
        _ => WriteError::at(folder)(cause),
    })
}
