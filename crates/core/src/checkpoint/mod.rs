//! Runs that can stop and go on.
//!
//! A method lists, in one function, all that it carries from one iteration to the next. A
//! [`State`] either saves what is listed or restores it, and a [`Course`] says which and when.

mod course;
mod state;

pub use course::Course;
pub use state::State;

use crate::error::Result;

/// A function that lists a state.
pub type StateVisitor<'a> = dyn FnMut(&mut State) -> Result<()> + 'a;

/// Where a run's states go, and the one that it starts from.
pub trait CheckpointStore {
    /// What a [`State`] saved of an earlier run.
    fn resumed(&self) -> Option<&[u8]>;
    /// Whether the stopping rule has changed since then.
    fn has_new_rule(&self) -> bool;
    /// Whether it is time to save. Asked after each iteration.
    fn is_due(&mut self) -> bool;
    /// Saves a state or, with none, only the problem. Only the visitor's errors end a run.
    fn keep(&mut self, visit: Option<&mut StateVisitor>) -> Result<()>;
}
