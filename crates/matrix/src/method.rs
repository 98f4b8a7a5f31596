//! What the methods for matrices have in common.

use osteon_core::checkpoint::State;
use osteon_core::error::{Error, Result};

use crate::certificate::Bracket;

/// `None` means that the numbers overflowed.
pub trait Method {
    /// One iteration, which tells the bracket of better designs and bounds.
    fn step(&mut self, bracket: &mut Bracket) -> Option<Advance>;
    /// Lists all that the method carries from one iteration to the next.
    fn state(&mut self, state: &mut State) -> Result<()>;
    /// Products with the matrix or the Hessian since the method was made.
    fn products(&self) -> u64;

    fn finish(&mut self, _: &mut Bracket) -> Option<()> {
        Some(())
    }
}

pub struct Advance {
    pub objective: f64,
    pub change: f64,
    /// A limit on the objective that is believed, where none may be provable.
    pub estimate: Option<f64>,
    /// Whether rounding allows no further step.
    pub is_stuck: bool,
}

pub fn overflow() -> Error {
    Error::Numerical("the numbers overflowed; choose units in which they are nearer to 1".into())
}
