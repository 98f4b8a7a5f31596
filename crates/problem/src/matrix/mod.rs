//! Affine matrices, and particles that are discretised as one.

pub mod keys;
mod rows;
mod symmetric;
