//! Following a run, and stopping it, from another thread.

/// A handle on the runs of one [`Solver`](crate::Solver).
#[derive(Clone, Debug)]
pub struct Monitor(pub(crate) osteon_core::monitor::Monitor);

/// A stretch of a run: its set-up, its iterations or its final solve, say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phase {
    /// A few words for people. They may change between releases.
    pub name: &'static str,
    /// The steps that are done and the most that there will be, if the phase counts any.
    pub steps: Option<[usize; 2]>,
}

impl Monitor {
    /// What the run is doing, if one is under way.
    pub fn phase(&self) -> Option<Phase> {
        let phase = self.0.phase()?;
        let steps = (phase.total > 0).then_some([phase.done, phase.total]);
        Some(Phase { name: phase.name, steps })
    }

    /// Ends the run that is under way, or else the next, as an observer that breaks would. It
    /// also ends the work before the first iteration, and a long iteration of `bisection`.
    pub fn stop(&self) {
        self.0.stop();
    }
}
