//! Eigensolvers, and optimisers that raise a design's smallest eigenvalue. Internal: depend on
//! `osteon` instead.

pub mod grid;
pub mod grid_pencil;
pub mod optimise;
pub mod solver;
