//! Mesh files, the cells inside them, and what they select.

mod files;
mod places;
mod shapes;
mod voxels;
