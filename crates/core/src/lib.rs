//! Osteon's problem model and algorithms. Internal: depend on `osteon` instead.

pub mod backend;
pub mod checkpoint;
pub mod compliance;
pub mod design;
pub mod eigen;
pub mod element;
pub mod error;
pub mod formula;
pub mod grid;
pub mod hierarchy;
pub mod model;
pub mod outcome;
pub mod part;
pub mod reference;
pub mod report;
pub mod run;
pub mod sets;
pub mod solver;
pub mod sums;
pub mod units;
pub mod vibration;
pub mod words;
