//! The methods that move a design, given values and gradients.

pub mod budgets;
mod contract;
mod criteria_move;
mod multipliers;
mod narrow_band;
mod optimality_criteria;
mod projected_gradient;
pub mod signed_move;
pub mod stopping;
mod worst_case;

pub use contract::Update;
pub use optimality_criteria::OptimalityCriteria;
pub use projected_gradient::ProjectedGradient;
