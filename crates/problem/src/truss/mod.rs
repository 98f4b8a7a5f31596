//! Truss problems, and their resolution to nodes and bars.

mod ground;
pub(crate) mod keys;
mod nodes;
mod resolve;

pub use ground::Ground;
pub use resolve::{TrussPicks, TrussProblem};
