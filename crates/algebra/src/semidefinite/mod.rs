//! Small semidefinite programs, solved by a primal-dual interior-point method.
//!
//! The crates that solve these call BLAS and LAPACK. A host program may bring its own, so Osteon
//! can neither require those libraries nor define their routines.

mod interior_point;
mod newton;
mod program;

pub use program::{Entry, Failure, Program, Solution, memory_needed};
