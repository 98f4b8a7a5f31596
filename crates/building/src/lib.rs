//! Base isolation: the springs and dampers of a building that give the least peak response, which
//! are problems (1.2) and (1.3) of Polak (1988). Internal: depend on `osteon` instead.

mod chain;
mod checks;
mod crests;
mod envelope;
mod frequency;
mod leaps;
mod model;
mod optimise;
mod pace;
mod peaks;
mod scaled;
mod search;
mod series;
mod state;
mod time;

pub use model::*;
pub use optimise::{Isolation, METHOD};
pub use peaks::{Peak, Trace};
