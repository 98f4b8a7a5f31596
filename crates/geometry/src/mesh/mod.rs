//! Triangle meshes from CAD, and which points of a lattice lie inside them.

mod rays;
mod shells;
mod triangles;
mod voxels;

pub use triangles::{Mesh, MeshBuilder};
pub use voxels::Lattice;

pub use crate::vector::Vector as Point;
