//! The folder that a run writes its results and checkpoints to.

mod checkpoints;
mod created;
mod error;
mod folder;
pub mod history;
mod journal;
mod lock;
mod memory;
mod owned;
mod staged;
pub mod summary;

pub use checkpoints::{Checkpoints, Resumed};
pub use error::WriteError;
pub use folder::{Content, ResultFolder};
pub use owned::{DENSITY, PROBLEM, STL, SUMMARY};
pub use staged::{Output, replace_file};
