//! Why results could not be written.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("{}: another run is writing to this folder; wait for it, or choose another folder", .0.display())]
    Busy(PathBuf),
    #[error("{}: a result would replace this, and it is not from an earlier run; move it, or choose another folder", .0.display())]
    Foreign(PathBuf),
    #[error("{}: this folder was abandoned; open it again to write to it", .0.display())]
    Abandoned(PathBuf),
    #[error("{}: cannot write here: {cause}; {}", path.display(), remedy(cause))]
    Io { path: PathBuf, cause: io::Error },
    /// The run's checkpoint is safe in `folder`.
    #[error(
        "{}: cannot write here: {cause}\n  fix: the run is saved; free some space and resume it, \
         or write its results to another disk: osteon resume {} --out DIR",
        path.display(),
        folder.display()
    )]
    Full { path: PathBuf, cause: io::Error, folder: PathBuf },
    #[error("{0}")]
    Diverted(Diverted),
}

impl WriteError {
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        |cause| Self::Io { path: path.into(), cause }
    }

    /// For a failure after which the run can be resumed from `folder`.
    pub(super) fn resumable(self, folder: &Path) -> Self {
        match self {
            Self::Io { path, cause } if is_full(&cause) => {
                Self::Full { path, cause, folder: folder.into() }
            }
            other => other,
        }
    }
}

/// A complete file that could not take its name, and has another.
#[derive(Debug, thiserror::Error)]
#[error(
    "{} cannot be replaced ({cause}), so the new one is {}\n  \
     fix: close the program that has it open",
    path.display(),
    spare.display()
)]
pub struct Diverted {
    pub path: PathBuf,
    pub spare: PathBuf,
    pub cause: io::Error,
}

fn is_full(cause: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge)
}

fn remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match cause.kind() {
        _ if is_full(cause) => "free some space, or choose a folder on another disk",
        AlreadyExists | IsADirectory | NotADirectory => {
            "move what is in the way, or choose another folder"
        }
        _ => "choose a folder that you can write to",
    }
}
