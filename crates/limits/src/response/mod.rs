//! The responses that only limits need.

mod buckling;
mod displacement;
mod stress;
mod zone;

pub use buckling::InverseFactors;
pub use displacement::Displacement;
pub use stress::Overstress;
pub use zone::Zone;
