//! Building problems.

pub mod keys;
mod shaking;
