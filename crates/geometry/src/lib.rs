//! Meshes, voxels and surfaces. Internal: depend on `osteon` instead.

pub mod mesh;
