//! Ctrl-C and SIGTERM: during a run they keep the design so far. At any other time, and on a
//! second Ctrl-C, the process quits at once.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use super::{INTERRUPTED, console};

/// Tools such as `timeout` send one signal twice within this time.
const ECHO: Duration = Duration::from_millis(100);

static DEFERRED: AtomicBool = AtomicBool::new(false);
static REQUESTED: OnceLock<Instant> = OnceLock::new();
static QUIET: AtomicBool = AtomicBool::new(false);

/// Must come before any other thread starts.
pub fn install() {
    #[cfg(unix)]
    watch_termination();
    // Without a handler Ctrl-C still ends the process, so a failure here is no reason to stop.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.get().is_some_and(|first| first.elapsed() > ECHO) {
            std::process::exit(INTERRUPTED.into());
        }
        request();
    });
}

/// ctrlc could watch SIGTERM too, but only along with SIGHUP, which would undo `nohup`.
#[cfg(unix)]
fn watch_termination() {
    use nix::sys::signal::{SigSet, Signal};

    // A limit on the size of files is then an error to report, like a full disk.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    let termination = SigSet::from(Signal::SIGTERM);
    let watch = move || {
        while termination.wait().is_ok() {
            request();
        }
    };
    if termination.thread_block().is_ok() && std::thread::Builder::new().spawn(watch).is_err() {
        let _ = termination.thread_unblock();
    }
}

fn request() {
    if !DEFERRED.load(SeqCst) {
        std::process::exit(INTERRUPTED.into());
    }
    if REQUESTED.set(Instant::now()).is_ok() && !QUIET.load(SeqCst) {
        console::message("\nstopping to write the design so far; Ctrl-C again quits at once");
    }
}

/// From now on, the caller answers the first signal by watching [`requested`].
pub fn defer(quiet: bool) {
    QUIET.store(quiet, SeqCst);
    DEFERRED.store(true, SeqCst);
}

pub fn requested() -> bool {
    REQUESTED.get().is_some()
}
