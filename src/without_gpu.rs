//! Takes the place of `placement.rs` without the `gpu` feature: every grid goes to the CPU.

use osteon_core::error::{Error, Result};
use osteon_core::model::Model;
use osteon_cpu::Cpu;

use crate::Device;

const REASON: &str = "Osteon was built without its `gpu` feature";

pub(crate) fn describe_gpus() -> Vec<String> {
    vec![format!("gpu (none: {REASON})")]
}

#[derive(Debug, Default)]
pub(crate) struct Placement;

impl Placement {
    pub fn choose(device: Device, _: &Model) -> Result<Self> {
        match device {
            Device::Gpu => {
                Err(Error::Device(format!("{REASON}; enable it, or use the cpu device")))
            }
            Device::Auto | Device::Cpu => Ok(Self),
        }
    }

    pub fn describe(&self, cpu: String) -> String {
        cpu
    }

    /// It is always the CPU's turn, so the work is never called.
    pub fn try_gpu<T>(&self, _: &Model, _: impl FnOnce(Cpu) -> Result<T>) -> Result<Option<T>> {
        Ok(None)
    }
}
