//! A fault in a problem, with the place where it was written.

use std::fmt;
use std::path::Path;

use osteon_core::error::InputError;
use osteon_io::text::printable;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Place {
    pub file: Option<String>,
    /// The line's number, from 1, and its text.
    pub line: Option<(usize, String)>,
    /// The setting that gave the key.
    pub setting: Option<String>,
    /// All settings are shown, because one of them may make a correct line fail.
    pub settings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ProblemError {
    place: Box<Place>,
    fault: InputError,
}

impl ProblemError {
    pub(super) fn new(place: Place, fault: InputError) -> Self {
        Self { place: Box::new(place), fault }
    }

    /// An error about a file as a whole.
    pub(super) fn of_file(path: &Path, message: String, fix: &str) -> Self {
        let place = Place { file: Some(path.display().to_string()), ..Place::default() };
        Self::new(place, InputError::new("", message, fix))
    }

    pub fn key(&self) -> Option<&str> {
        Some(self.fault.key.as_str()).filter(|key| !key.is_empty())
    }

    pub fn line(&self) -> Option<usize> {
        self.place.line.as_ref().map(|&(number, _)| number)
    }
}

impl fmt::Display for ProblemError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { file, line, setting, settings } = &*self.place;
        match (setting.as_ref().or(file.as_ref()), line) {
            (Some(name), Some((number, _))) => write!(out, "{name}:{number}: ")?,
            (Some(name), None) => write!(out, "{name}: ")?,
            (None, Some((number, _))) => write!(out, "line {number}: ")?,
            (None, None) => {}
        }
        if let Some(key) = self.key() {
            write!(out, "{}: ", printable(key))?;
        }
        write!(out, "{}", self.fault.message)?;
        if let Some((number, source)) = line {
            write!(out, "\n{number:>5} | {}", printable(source))?;
        }
        if !settings.is_empty() {
            write!(out, "\n  with: {}", settings.join(" "))?;
        }
        write!(out, "\n  fix: {}", self.fault.fix)
    }
}

impl std::error::Error for ProblemError {}
