//! From a physical density to the states that responses are worked out from.

mod contract;
mod self_weight;
pub mod solid_part;
mod statics;
pub mod verified;

pub use contract::{Accuracy, Analysis, Convergence};
pub use statics::Statics;
