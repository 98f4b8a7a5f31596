//! Maximises the smallest eigenvalue of a sparse affine matrix, on the CPU in f64. Internal: depend
//! on `osteon` instead.

mod barrier;
mod certificate;
mod factor;
mod family;
mod feasible;
mod method;
mod model;
mod modes;
mod pattern;
mod program;
mod projections;
mod schrodinger;
mod smoothing;
mod study;
mod vector;

pub use model::{
    AffineMatrix, Entry, MatrixDesign, MatrixMethod, MatrixSettings, Potentials, Schrodinger,
};
pub use program::Program;
pub use study::optimise;
