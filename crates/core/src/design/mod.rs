//! From design variables to material, and back for gradients.

pub mod continuation;
mod field;
mod filter;
pub mod laws;
pub mod ligaments;
pub mod making;
pub mod pads;
pub mod pins;
pub mod projection;
mod regions;
mod stage;
pub mod struts;
pub mod surface;
mod ties;

pub use field::{Design, Measures};
pub use stage::{Pass, Stage};
