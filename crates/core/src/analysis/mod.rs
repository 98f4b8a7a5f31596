//! From a physical density to the states that responses are worked out from.

mod body_forces;
mod contract;
pub mod part;
pub mod part_statics;
mod reactions;
mod relief;
mod self_weight;
mod statics;
pub mod verified;

pub use contract::{Accuracy, Analysis, Convergence};
pub use statics::Statics;
