//! What the driver needs of a kind of problem.

use crate::checkpoint::State;
use crate::error::Result;
use crate::report::{Status, Work};

/// A problem together with a method that is at work on it.
pub trait Study {
    /// Does an iteration, counted from 1. A long one may answer a request to stop by giving up:
    /// it then returns `None` and leaves its state as it was.
    fn step(&mut self, iteration: usize) -> Result<Option<Step>>;

    /// Lists all that one iteration hands to the next.
    fn state(&mut self, state: &mut State) -> Result<()>;

    /// The work since the study was made.
    fn work(&self) -> Work {
        Work::default()
    }

    /// The physical density, if the design is one.
    fn density(&mut self) -> Result<Option<Vec<f32>>> {
        Ok(None)
    }
}

/// What a study tells of an iteration. The fields are those of [`crate::report::Iteration`].
pub struct Step {
    pub objective: f64,
    pub volume_fraction: Option<f64>,
    pub change: f64,
    pub details: Vec<(&'static str, f64)>,
    /// Set if the method has converged, or if rounding allows it no further step.
    pub ending: Option<Status>,
}
