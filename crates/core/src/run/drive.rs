//! Runs a study: the cap, the history, observers, interrupts and checkpoints.

use std::ops::ControlFlow;
use std::time::Instant;

use super::log::Log;
use super::study::{Step, Study};
use crate::checkpoint::{CheckpointStore, State};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::report::Iteration;

/// The name of the phase that holds a run's iterations.
const OPTIMISING: &str = "optimising";

/// Looks at the design now and then. Each look costs a transfer of the density.
pub trait Viewer {
    fn wants(&mut self, iteration: usize) -> bool;
    /// Gets the physical density after an iteration that it has just wanted.
    fn show(&mut self, iteration: &Iteration, density: Vec<f32>);
}

pub type Observer<'a> = dyn FnMut(&Iteration) -> ControlFlow<()> + 'a;

/// Who follows a run. By default nobody does.
#[derive(Default)]
pub struct Control<'a> {
    /// Sees each iteration, and may end the run.
    pub observer: Option<&'a mut Observer<'a>>,
    pub viewer: Option<&'a mut dyn Viewer>,
    pub checkpoints: Option<&'a mut dyn CheckpointStore>,
    pub monitor: Monitor,
    /// Names the phase of the iterations, if they only prepare another run.
    pub phase: Option<&'static str>,
}

/// Makes a study and steps it until it ends, is stopped or has done `cap` iterations.
///
/// `start` is told whether a checkpoint is about to be restored, so that it can leave out the
/// search for a first design.
pub fn drive<S: Study>(
    mut control: Control,
    cap: usize,
    start: impl FnOnce(bool) -> Result<S>,
) -> Result<(S, Log)> {
    let started = Instant::now();
    let is_resumed = control.checkpoints.as_ref().is_some_and(|store| store.resumed().is_some());
    if let Some(store) = control.checkpoints.as_mut().filter(|_| !is_resumed) {
        // The set-up may be long, so the problem is saved ahead of it.
        store.keep(None)?;
    }
    control.monitor.begin(control.phase.unwrap_or("setting up"), 0);
    let mut study = start(is_resumed)?;
    let log = iterate(&mut study, control, cap, started)?;
    Ok((study, log))
}

fn iterate(study: &mut dyn Study, control: Control, cap: usize, started: Instant) -> Result<Log> {
    let Control { mut observer, mut viewer, mut checkpoints, monitor, phase } = control;
    let mut log = Log::default();
    if let Some(store) = &checkpoints
        && let Some(saved) = store.resumed()
    {
        list(study, &mut log, &mut State::restoring(saved)?)?;
        log.ending = log.ending.filter(|_| !store.has_new_rule());
    }
    let restored = log.history.len();
    monitor.begin(phase.unwrap_or(OPTIMISING), cap);
    monitor.advance(restored);
    loop {
        let done = log.history.len();
        log.is_interrupted |= monitor.is_stopping();
        let is_over = log.ending.is_some() || log.is_interrupted || done >= cap;
        // A resumed run saves at once, as it may have a new folder.
        if let Some(store) = checkpoints.as_mut().filter(|_| done > 0)
            && (done == restored || is_over || store.is_due())
        {
            store.keep(Some(&mut |state| list(study, &mut log, state)))?;
        }
        if is_over {
            return Ok(log);
        }
        let iteration = done + 1;
        let Some(Step { objective, volume_fraction, change, details, ending }) =
            study.step(iteration)?
        else {
            log.is_interrupted = true;
            continue;
        };
        let seconds = log.earlier_seconds + started.elapsed().as_secs_f64();
        let record = Iteration { iteration, objective, volume_fraction, change, seconds, details };
        if let Some(viewer) = &mut viewer
            && viewer.wants(iteration)
            && let Some(density) = study.density()?
        {
            viewer.show(&record, density);
        }
        monitor.advance(1);
        log.is_interrupted = observer.as_mut().is_some_and(|observe| observe(&record).is_break());
        log.history.push(record);
        log.ending = ending;
    }
}

fn list(study: &mut dyn Study, log: &mut Log, state: &mut State) -> Result<()> {
    log.state(state, study.work())?;
    study.state(state)
}
