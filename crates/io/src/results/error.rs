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
}

impl WriteError {
    pub(super) fn at(path: &Path) -> impl Fn(io::Error) -> Self {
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
