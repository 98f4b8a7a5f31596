//! Osteon's files and pictures. Internal: depend on `osteon` instead.

pub mod checkpoint;
pub mod mesh_file;
pub mod npy;
pub mod outline;
pub mod part;
pub mod picture;
pub mod problem_file;
mod record;
pub mod results;
pub mod schema;
pub mod stl;
pub mod surface;
pub mod table;
pub mod text;
mod vector;
pub mod vti;
