//! From design variables to material, and back for gradients.

mod field;
mod filter;
mod laws;
pub mod projection;
mod regions;
mod stage;
mod ties;

pub use field::{Design, Measures};
pub use stage::{Pass, Stage};
