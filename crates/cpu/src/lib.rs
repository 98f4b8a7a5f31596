//! Osteon's tuned CPU back end: matrix-free f32 kernels, SIMD chosen at run time, and threads.
//! Internal: depend on `osteon` instead.
//!
//! Threads take whole planes of nodes and every sum has a fixed order, so results do not depend
//! on their number.

mod backend;
mod band;
mod block;
mod blocks;
mod buffer;
mod cells;
mod children;
mod coarsen;
mod convolve;
mod cycle;
mod direct;
mod front;
mod full_grid;
mod gather;
mod geometric;
mod ghosts;
mod host;
mod layers;
mod layout;
mod limits;
mod memory;
mod operator;
mod parallel;
mod planes;
mod scans;
mod simd;
mod staged;
mod stress;
mod sweep;
mod tethers;
mod tie;
mod transfer;
mod vectors;

pub use backend::Cpu;
pub use limits::Limits;
pub use memory::{least_memory, memory_needed};
pub use simd::Simd;
