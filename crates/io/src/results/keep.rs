//! Sets aside the files that a result must not replace, and says so.

use std::path::Path;
use std::{fs, io};

use super::rename::{self, KEPT};

/// Why a file is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Foreign,
    Edited,
    /// The problem names it.
    Input,
    /// The checkpoint of a run that did not reach its end.
    Unfinished,
    /// Part of a run's result, which an analysis is about to replace.
    Optimised,
}

impl Reason {
    pub fn clause(self) -> &'static str {
        match self {
            Self::Foreign => "is not known to be from a run",
            Self::Edited => "has changed since it was written",
            Self::Input => "is an input of this problem",
            Self::Unfinished => "is that of an unfinished run",
            Self::Optimised => "is part of an optimised design",
        }
    }

    /// The warning for a file that is now at `kept`.
    pub fn warning(self, path: &Path, kept: &Path) -> String {
        // A relative path in a problem starts from its file, and `kept` from the working folder.
        let whole = std::path::absolute(kept).unwrap_or_else(|_| kept.into());
        // In a TOML string, a backslash would begin an escape.
        let whole = whole.display().to_string().replace(std::path::MAIN_SEPARATOR, "/");
        let (path, kept) = (path.display(), kept.display());
        let advice = match self {
            Self::Input => format!("\n  fix: to run the same problem again, name {whole} in it"),
            Self::Unfinished => format!("; to go on with it: osteon resume {kept} --out DIR"),
            _ => String::new(),
        };
        format!("{path} {}, so it is now {kept}{advice}", self.clause())
    }
}

/// Renames one file, and returns the warning about it.
pub fn set_aside(folder: &Path, name: &str, reason: Reason) -> io::Result<String> {
    let path = folder.join(name);
    let kept = folder.join(rename::free_prefix(folder, KEPT, &[name]) + name);
    move_to(&path, &kept).map(|()| reason.warning(&path, &kept))
}

pub fn move_to(path: &Path, kept: &Path) -> io::Result<()> {
    // A folder is never moved, as programs may be at work in it.
    if path.symlink_metadata()?.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    rename::patiently(|| fs::rename(path, kept))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_advice_for_an_input_works_from_any_folder() {
        let warning = Reason::Input.warning(Path::new("out/a.csv"), Path::new("out/kept-a.csv"));
        let named = warning.split_once(", name ").unwrap().1.strip_suffix(" in it").unwrap();
        assert_eq!(Path::new(named), std::env::current_dir().unwrap().join("out/kept-a.csv"));
    }
}
