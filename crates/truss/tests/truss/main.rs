//! Lightly loaded trusses, on which S-APG may stall and hand over to bisection.

mod random;

use osteon_core::checkpoint::{CheckpointStore, State, StateVisitor};
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_core::monitor::Monitor;
use osteon_core::outcome::Outcome;
use osteon_core::report::Status;
use osteon_core::run::Control;
use osteon_truss::{Truss, optimise};

/// The last iteration of S-APG.
const HANDOVER: usize = 9950;
/// S-APG alone ends more than 10% short on these.
const STALLING: [u64; 2] = [133, 154];

/// Returns the number of iterations.
fn reaches_the_optimum(seed: u64) -> usize {
    let truss = random::lightly_loaded(seed);
    let (areas, found) = optimise(&truss, Control::default()).unwrap();
    let exact = Truss { solver: EigenSettings::new(EigenMethod::Bisection), ..truss.clone() };
    let exact = optimise(&exact, Control::default()).unwrap().1;
    assert_eq!(found.status, Status::Converged, "seed {seed}");
    assert!(found.objective * 1.001 >= exact.objective, "seed {seed}");
    assert!(found.objective <= exact.bound.unwrap(), "seed {seed}");
    assert!(found.bound.unwrap() >= exact.objective, "seed {seed}");
    let volume: f64 = truss.bars.iter().zip(areas).map(|(&bar, it)| it * truss.length(bar)).sum();
    assert!(volume <= truss.volume * (1.0 + 1e-12), "seed {seed}");
    found.history.len()
}

#[test]
fn stalled_runs_reach_the_optimum() {
    for seed in STALLING {
        assert!(reaches_the_optimum(seed) > HANDOVER);
    }
}

#[test]
#[ignore = "takes minutes"]
fn many_runs_reach_the_optimum() {
    let handed_over = (0..184).filter(|&seed| reaches_the_optimum(seed) > HANDOVER).count();
    println!("{handed_over} were handed over");
}

/// Keeps the last state, and may ask the run to stop just as an iteration begins.
#[derive(Default)]
struct Store {
    saved: Option<Vec<u8>>,
    stops: Option<Monitor>,
}

impl CheckpointStore for Store {
    fn resumed(&self) -> Option<&[u8]> {
        self.saved.as_deref()
    }

    fn has_new_rule(&self) -> bool {
        false
    }

    fn is_due(&mut self) -> bool {
        self.stops.iter().for_each(Monitor::stop);
        false
    }

    fn discard(&mut self) {
        self.saved = None;
    }

    fn keep(&mut self, visit: Option<&mut StateVisitor>) -> Result<()> {
        let (Some(visit), mut bytes) = (visit, Vec::new()) else { return Ok(()) };
        visit(&mut State::saving(&mut |more| bytes.extend_from_slice(more)))?;
        self.saved = Some(bytes);
        Ok(())
    }
}

fn bits((areas, outcome): &(Vec<f64>, Outcome)) -> Vec<u64> {
    let history = outcome.history.iter().flat_map(|row| [row.objective, row.change]);
    let results = areas.iter().chain(&outcome.eigenvalues).chain(&outcome.bound);
    results.copied().chain(history).map(f64::to_bits).collect()
}

#[test]
fn a_run_stops_and_resumes_across_the_handover() {
    let mut truss = random::lightly_loaded(STALLING[0]);
    let whole = optimise(&truss, Control::default()).unwrap();
    let (mut store, cap) = (Store::default(), truss.solver.max_iterations);
    let mut run = |cap: usize, is_stopped: bool| {
        let monitor = Monitor::default();
        (truss.solver.max_iterations, store.stops) = (cap, is_stopped.then(|| monitor.clone()));
        let control = Control { checkpoints: Some(&mut store), monitor, ..Control::default() };
        optimise(&truss, control).unwrap()
    };
    let stalled = run(HANDOVER - 1, false).1;
    assert!(stalled.objective < 0.9 * whole.1.objective);
    // The first semidefinite program gives up.
    let stopped = run(cap, true).1;
    assert_eq!((stopped.status, stopped.history.len()), (Status::Interrupted, HANDOVER));
    assert_eq!(run(HANDOVER + 2, false).1.status, Status::IterationLimit);
    let resumed = run(cap, false);
    assert_eq!(resumed.1.status, Status::Converged);
    assert_eq!(resumed.1.work.operator_applications, whole.1.work.operator_applications);
    assert!(bits(&resumed) == bits(&whole));
}
