//! Meshes, voxels and surfaces. Internal: depend on `osteon` instead.

pub mod mesh;
pub mod outline;
pub mod part;
pub mod surface;
pub mod vector;
