//! Problems before validation: from a file, from text, or key by key.

use std::path::Path;

use osteon_problem::file::{self, Document};

use crate::{Error, Problem};

/// The keys of a problem, open to change. [`build`](Self::build) validates them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProblemBuilder {
    document: Document,
}

impl ProblemBuilder {
    /// Starts from a problem file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { document: Document::load(path.as_ref()).map_err(Error::problem)? })
    }

    /// Starts from the text of a problem file.
    pub fn parse(toml: &str) -> Result<Self, Error> {
        Ok(Self { document: Document::parse(None, toml.into()).map_err(Error::problem)? })
    }

    /// Adds or replaces the value of a dotted key, such as `design.penalty` or `load.0.where.x`.
    /// Repeated tables count from 0, and the first unused index adds one.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Result<Self, Error> {
        self.document.set(key, value.into().0, None).map_err(Error::problem)?;
        Ok(self)
    }

    /// Applies `KEY=VALUE` as a person typed it: the value is TOML, or a bare word for text.
    /// Errors about the key cite `origin`, such as the flag that it came from.
    pub fn assign(mut self, assignment: &str, origin: &str) -> Result<Self, Error> {
        self.document.assign(assignment, origin).map_err(Error::problem)?;
        Ok(self)
    }

    /// Validates the problem, which includes that it fits in this machine's memory.
    pub fn build(self) -> Result<Problem, Error> {
        Problem::new(self.document)
    }
}

impl Problem {
    /// Reads and validates a problem file. To change keys first, use [`ProblemBuilder::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        ProblemBuilder::load(path)?.build()
    }

    /// Starts a problem with no keys.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }
}

/// The value of a key: made from a number, text, a boolean, or an array or vector of these.
#[derive(Clone, Debug, PartialEq)]
pub struct Value(file::Value);

macro_rules! from_numbers {
    ($($number:ty),*) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self(file::Value::Number(number as f64))
            }
        }
    )*};
}

from_numbers!(f32, f64, i32, i64, u32, u64, usize);

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self(file::Value::Boolean(truth))
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self(file::Value::Text(text))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self(file::Value::list(items.into_iter().map(|item| item.into().0)))
    }
}

impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}
