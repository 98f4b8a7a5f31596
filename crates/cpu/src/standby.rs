//! Keeps idle threads looking for work between two kernels.
//!
//! Those of the pool fall asleep within the short serial steps of a V-cycle, and waking one takes
//! longer than a kernel on a small level.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// How long a thread stands by after the last kernel.
const PATIENCE: Duration = Duration::from_micros(400);
/// After so many looks it lets another process have the core.
const LOOKS: usize = 64;

/// The count of the kernels that a thread has begun. Each that stands by for it holds a handle.
#[derive(Default)]
struct Kernels(AtomicUsize);

/// Called as a kernel is about to be shared among so many threads.
pub fn summon(threads: usize) {
    thread_local!(static KERNELS: RefCell<Arc<Kernels>> = RefCell::default());
    let Some(owner) = rayon::current_thread_index() else { return };
    KERNELS.with_borrow(|kernels| {
        kernels.0.fetch_add(1, Relaxed);
        for _ in Arc::strong_count(kernels)..threads {
            let kernels = Arc::clone(kernels);
            rayon::spawn(move || stand_by(&kernels, owner));
        }
    });
}

fn stand_by(kernels: &Kernels, owner: usize) {
    // A thread that picks this up while it waits within a kernel must not linger.
    if rayon::current_thread_index() == Some(owner) || IS_BUSY.replace(true) {
        return;
    }
    let (mut seen, mut since) = (kernels.0.load(Relaxed), Instant::now());
    while since.elapsed() < PATIENCE {
        let mut has_worked = false;
        for _ in 0..LOOKS {
            has_worked |= rayon::yield_now() == Some(rayon::Yield::Executed);
            std::hint::spin_loop();
        }
        let begun = kernels.0.load(Relaxed);
        if std::mem::replace(&mut seen, begun) != begun || has_worked {
            since = Instant::now();
        } else {
            std::thread::yield_now();
        }
    }
    IS_BUSY.set(false);
}

thread_local!(static IS_BUSY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
