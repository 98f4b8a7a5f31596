//! Ctrl-C: the first one during a run keeps the design so far; any other quits at once.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::{INTERRUPTED, console};

static DEFERRED: AtomicBool = AtomicBool::new(false);
static REQUESTED: AtomicBool = AtomicBool::new(false);
static QUIET: AtomicBool = AtomicBool::new(false);

pub fn install() {
    // Without a handler Ctrl-C still ends the process, so a failure here is no reason to stop.
    let _ = ctrlc::set_handler(|| {
        if !DEFERRED.load(SeqCst) || REQUESTED.swap(true, SeqCst) {
            std::process::exit(INTERRUPTED.into());
        }
        if !QUIET.load(SeqCst) {
            console::message("\nstopping to write the design so far; Ctrl-C again quits at once");
        }
    });
}

/// From now on, the caller answers the first Ctrl-C by watching [`requested`].
pub fn defer(quiet: bool) {
    QUIET.store(quiet, SeqCst);
    DEFERRED.store(true, SeqCst);
}

pub fn requested() -> bool {
    REQUESTED.load(SeqCst)
}
