//! The responses that only limits need.

mod displacement;
mod stress;
mod zone;

pub use displacement::Displacement;
pub use stress::Overstress;
pub use zone::Zone;
