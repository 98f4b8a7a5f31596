//! A problem file as a tree of values, each of which can be traced back to its line.

mod archive;
mod document;
mod error;
mod overrides;
mod syntax;
mod tree;

pub use document::{Document, SelectionRules};
pub use error::ProblemError;
pub use tree::Value;
