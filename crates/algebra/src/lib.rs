//! Dense and sparse factorisations and semidefinite programs, in f64. Internal: depend on `osteon`
//! instead.
//!
//! Nothing here is generic, so faer is compiled once. Everything runs on one thread, so results
//! do not depend on the thread count.

mod cholesky;
mod matrix;
pub mod semidefinite;

pub use cholesky::SparseCholesky;
pub use matrix::{Eigen, Matrix};
