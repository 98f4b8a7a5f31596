//! A fault in a table, with its place.

use std::fmt;

use osteon_core::error::InputError;

#[derive(Clone, Debug, PartialEq)]
pub struct TableError {
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
    pub fix: String,
}

impl TableError {
    pub fn new(
        file: &str,
        line: Option<usize>,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> Self {
        Self { file: file.into(), line, message: message.into(), fix: fix.into() }
    }

    /// As a fault of the problem's key that names the file.
    pub fn at_key(self, key: impl Into<String>) -> InputError {
        InputError::new(key, self.located(), self.fix)
    }

    fn located(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}: {}", self.file, self.message)
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}; {}", self.located(), self.fix)
    }
}

impl std::error::Error for TableError {}
