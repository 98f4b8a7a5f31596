//! Limits on the part, and the optimiser that holds them. Internal: depend on `osteon` instead.

mod analyses;
mod assess;
mod bulk;
mod finish;
mod footing;
mod gaps;
mod gauge;
mod gauges;
mod lagrangian;
pub mod mma;
pub mod notches;
mod pace;
mod proof;
mod ramps;
mod reach;
pub mod response;
mod study;
mod thickness;
mod update;

pub use analyses::{Analyses, analyze};
pub use assess::assess;
pub use proof::{Proof, disprove};
pub use study::optimise;
