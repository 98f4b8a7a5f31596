//! Meshes, voxels and surfaces. Internal: depend on `osteon` instead.

pub mod body;
mod contour;
pub mod mesh;
pub mod outline;
pub mod part;
mod polygon;
pub mod rules;
pub mod shares;
pub mod surface;
pub mod vector;
pub mod walls;
