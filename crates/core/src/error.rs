//! Why a problem was refused or a run failed.

/// A fault in the problem, tied to the key that the user should change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {message}; {fix}")]
pub struct InputError {
    /// A dotted path as in a problem file, with tables of an array counted from 0:
    /// `design.volume_fraction`, `load.1.where`.
    pub key: String,
    pub message: String,
    pub fix: String,
}

impl InputError {
    pub fn new(key: impl Into<String>, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { key: key.into(), message: message.into(), fix: fix.into() }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    /// The device failed; another may succeed.
    #[error("{0}")]
    Device(String),
    /// No result can be trusted.
    #[error("{0}")]
    Numerical(String),
}

impl Error {
    pub(crate) fn overflow() -> Self {
        Self::Numerical(
            "the solve overflowed; raise design.min_stiffness or design.min_density".into(),
        )
    }
}

pub type Result<T> = std::result::Result<T, Error>;
