//! Where a problem is solved.

use osteon_cpu::Simd;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, ErrorKind};

const MAX_THREADS: usize = 4096;

/// The kind of processor to solve on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU if the grid is large and fits it, else the CPU, which also takes over if the
    /// GPU fails.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// The best GPU adapter, even a software one. Without one, or without the `gpu` feature,
    /// solving is an error.
    Gpu,
}

/// How to solve, as opposed to what. Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The kind of processor.
    pub device: Device,
    /// CPU threads; `None` takes one for each core.
    pub threads: Option<usize>,
}

impl Options {
    pub(crate) fn thread_pool(&self) -> Result<ThreadPool, Error> {
        if let Some(count) = self.threads.filter(|count| !(1..=MAX_THREADS).contains(count)) {
            let message = format!("threads: {count} is out of range; use 1 to {MAX_THREADS}");
            return Err(Error::new(ErrorKind::Input, message));
        }
        ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build().map_err(|cause| {
            Error::new(ErrorKind::Device, format!("cannot start the threads: {cause}; use fewer"))
        })
    }
}

pub(crate) fn describe_cpu(pool: &ThreadPool) -> String {
    let (threads, simd) = (pool.current_num_threads(), Simd::detect());
    let plural = if threads == 1 { "" } else { "s" };
    format!("cpu ({threads} thread{plural}, {} vectors of {} x f32)", simd.name(), simd.lanes())
}
