//! Osteon's files and pictures. Internal: depend on `osteon` instead.

pub mod npy;
pub mod picture;
pub mod results;
pub mod stl;
pub mod surface;
mod vector;
pub mod vti;
