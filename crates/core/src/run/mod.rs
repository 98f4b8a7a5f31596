//! The one loop that runs every kind of problem.

mod drive;
mod log;
mod study;

pub use drive::{Control, Viewer, drive};
pub use log::Log;
pub use study::{Step, Study};
