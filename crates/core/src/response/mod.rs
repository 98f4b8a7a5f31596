//! The figures that a design is judged by, and their derivatives.

mod compliance;
mod contract;
mod volume;

pub use compliance::Compliance;
pub use contract::Response;
pub use volume::Volume;
