//! Osteon's problem model and algorithms. Internal: depend on `osteon` instead.

pub mod error;
pub mod grid;
pub mod model;
pub mod problem;
pub mod report;
