//! Osteon's back end on wgpu. Internal: depend on `osteon` instead.
//!
//! Operations are recorded and go to the device in bounded batches. A failure, such as a lost
//! device, turns the later ones into no-ops and comes back from the next read.

mod adapter;
mod backend;
mod cells;
mod context;
mod fit;
pub mod generate;
mod held;
mod levels;
mod params;
mod reading;
mod recorder;
mod scans;
mod storage;
mod tuning;
mod vectors;

pub use adapter::{Adapter, adapters, may_have_hardware};
pub use backend::Gpu;
pub use context::Context;
pub use recorder::Usage;
pub use tuning::{Fitting, Tuning};
