//! Minimises the largest of many functions, after E. Polak, *Minimax algorithms for structural
//! optimization*, UCB/ERL M88/4 (1988). Internal: depend on `osteon` instead.

mod continuum;
mod descent;
pub mod dual;
mod metric;
pub mod peaks;
mod problem;
mod proximity;
mod scale;
pub mod starts;

pub use continuum::Continuum;
pub use descent::{Descent, Motion};
pub use problem::{Levels, Linearisation, Part, Piece, Problem};
pub use scale::Scale;
