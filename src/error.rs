//! The library's one error type.

use std::fmt;

use osteon_problem::file::ProblemError;

/// Why a problem was refused or a run failed. It displays as a message for the problem's author.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    key: Option<String>,
    line: Option<usize>,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The problem, or a file or value given with it, is wrong.
    Input,
    /// The device is missing or failed.
    Device,
    /// The solver could not reach a result that can be trusted.
    Numerical,
    /// Results could not be written.
    Output,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), key: None, line: None }
    }

    pub(crate) fn problem(error: ProblemError) -> Self {
        let (key, line) = (error.key().map(String::from), error.line());
        Self { key, line, ..Self::new(ErrorKind::Input, error) }
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The problem's key at fault, such as `load.0.where`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The line at fault in the problem's text, from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
