//! The truss with the highest natural frequency for a volume, on the CPU in f64. Internal: depend
//! on `osteon` instead.

mod admit;
mod bars;
pub mod bisection;
mod budget;
mod design;
mod handover;
mod matrices;
mod model;
mod modes;
mod study;
mod vanishing;
mod weightless;

pub use admit::admit;
pub use bars::Energies;
pub use design::TrussDesign;
pub use model::Truss;
pub use study::optimise;
