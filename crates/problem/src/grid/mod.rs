//! Problems on a grid, and their resolution to cells and nodes.

mod bodies;
mod budgets;
mod cell_size;
mod checks;
mod contact;
mod gravity;
pub mod keys;
mod limit_keys;
mod limits;
mod load_keys;
mod loads;
mod lost;
mod makeable;
mod manufacture;
mod manufacture_keys;
mod mask;
mod masses;
mod meshes;
mod picks;
mod refine;
mod regions;
mod resolve;
mod rigid;
mod round;
mod select;
pub mod spec;
mod spread;
mod springs;
mod supports;
mod surface;
#[cfg(test)]
mod tests;
mod ties;
mod vibration;
mod walls;
mod webs;
mod wrench;

pub use checks::MemoryBudget;
pub use picks::Picks;
pub use refine::refined_grid;
pub use rigid::Restraint;
pub use spec::GridProblem;
