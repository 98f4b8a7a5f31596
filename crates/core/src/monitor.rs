//! Where a run stands, and the request that it stop, both shared with other threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A stretch of a run, such as the final solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phase {
    pub name: &'static str,
    pub done: usize,
    /// The most steps that it takes, or 0 if it is not counted in steps.
    pub total: usize,
}

/// Clones watch the same run.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    phase: Arc<Mutex<Option<Phase>>>,
    is_stopping: Arc<AtomicBool>,
}

impl Monitor {
    fn lock(&self) -> MutexGuard<'_, Option<Phase>> {
        self.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn phase(&self) -> Option<Phase> {
        *self.lock()
    }

    pub fn begin(&self, name: &'static str, total: usize) {
        *self.lock() = Some(Phase { name, done: 0, total });
    }

    pub fn advance(&self, steps: usize) {
        self.lock().iter_mut().for_each(|phase| phase.done += steps);
    }

    pub fn stop(&self) {
        self.is_stopping.store(true, Relaxed);
    }

    pub fn is_stopping(&self) -> bool {
        self.is_stopping.load(Relaxed)
    }

    /// After a run, so that the next starts afresh.
    pub fn reset(&self) {
        *self.lock() = None;
        self.is_stopping.store(false, Relaxed);
    }
}
