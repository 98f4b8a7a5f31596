//! What every analysis offers.

use crate::backend::Backend;
use crate::checkpoint::State;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::monitor::Monitor;
use crate::report::Report;

/// A physical problem on the grid, with its solver and its states. The states are kept from one
/// design to the next, so that a few steps of the solver are enough.
pub trait Analysis<B: Backend> {
    /// Gives the back end the design's material. Overwrites `spare`.
    fn set_design(&mut self, backend: &mut B, design: &Design<B>, spare: &mut B::Array);

    /// Brings the states nearer to those of the design that was set last.
    fn solve(&mut self, backend: &mut B, accuracy: Accuracy) -> Result<Convergence>;

    /// Adds to `gradient` the derivative of `load . states` by the densities, which takes an
    /// adjoint solve. That starts from the adjoints, and leaves them. Overwrites `spare`.
    fn add_adjoint_gradient(
        &mut self,
        _backend: &mut B,
        _design: &Design<B>,
        _load_and_adjoints: (&B::Block, &mut Option<B::Block>),
        _gradient_and_spare: [&mut B::Array; 2],
    ) -> Result<()> {
        Err(Error::Numerical("this analysis has no adjoint".into()))
    }

    /// Makes the next solve start from rest, if it can.
    fn forget(&mut self, _backend: &mut B) {}

    /// Lists the warm states.
    fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()>;

    fn v_cycles(&self) -> u64;

    /// Solves the final density so well that the figures can be reported. This
    /// needs the memory that the analysis holds.
    fn verify(
        self,
        backend: &mut B,
        model: &Model,
        density: Vec<f32>,
        monitor: &Monitor,
    ) -> Result<Report>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accuracy {
    /// What the method does in an iteration.
    Usual,
    /// Enough to show whether the usual solves have fallen behind.
    Audit,
    /// As far as the back end's rounding allows.
    Exact,
}

/// How a solve went.
#[derive(Clone, Copy, Debug, Default)]
pub struct Convergence {
    pub reached_goal: bool,
    pub steps: usize,
    /// The largest share of a case's energy that the start lacked.
    pub lacked: f64,
    /// The largest force that is out of balance. Only first-order solves measure it.
    pub residual: f64,
    /// Their bound on the objective's relative error; see [`crate::solver::first_order::Balance`].
    pub lag: f64,
}
