//! Which device takes a grid, and what happens when a GPU fails.

use std::sync::OnceLock;

use osteon_core::error::{Error, Result};
use osteon_core::model::Model;
use osteon_core::report::Report;
use osteon_gpu::{Adapter, Context, Gpu};

use crate::Device;

pub(crate) fn describe_gpus() -> Vec<String> {
    let adapters = osteon_gpu::adapters();
    if adapters.is_empty() {
        return vec!["gpu (none: no Vulkan, Metal or DirectX 12 adapter was found)".into()];
    }
    adapters.iter().map(|adapter| format!("gpu ({})", adapter.description())).collect()
}

#[derive(Debug, Default)]
pub(crate) struct Placement {
    /// With its description.
    gpu: Option<(Context, String)>,
    /// Whether the CPU takes over from a GPU that fails.
    falls_back: bool,
    /// Why a GPU that is there was not used, or not to the end.
    passed_over: OnceLock<String>,
}

impl Placement {
    pub fn choose(device: Device, model: &Model) -> Result<Self> {
        let adapter = match device {
            Device::Gpu => osteon_gpu::adapters().into_iter().next(),
            Device::Auto if osteon_gpu::may_have_hardware() => {
                osteon_gpu::adapters().into_iter().find(|adapter| !adapter.is_software())
            }
            Device::Auto | Device::Cpu => None,
        };
        match adapter {
            Some(adapter) => Self::on(&adapter, device == Device::Auto, model),
            None if device == Device::Gpu => Err(Error::Device(
                "no GPU adapter was found; install a Vulkan, Metal or DirectX 12 driver, or use the cpu device".into(),
            )),
            None => Ok(Self::default()),
        }
    }

    fn on(adapter: &Adapter, falls_back: bool, model: &Model) -> Result<Self> {
        let mut placement = Self { falls_back, ..Self::default() };
        let notice = if adapter.is_software() {
            "; notice: a software adapter, far slower than the cpu device"
        } else {
            ""
        };
        match adapter
            .open()
            .and_then(|context| Gpu::check_limits(&context, model).map(|()| context))
        {
            Ok(context) => {
                placement.gpu = Some((context, format!("gpu ({}){notice}", adapter.description())))
            }
            Err(error) => placement.pass_over(error)?,
        }
        Ok(placement)
    }

    /// Keeps a GPU's failure as the reason for using the CPU, where that is allowed.
    fn pass_over(&self, error: Error) -> Result<()> {
        match error {
            Error::Device(reason) if self.falls_back => {
                self.passed_over.get_or_init(|| reason);
                Ok(())
            }
            Error::Device(reason) => {
                Err(Error::Device(format!("{reason}; use the cpu or auto device")))
            }
            other => Err(other),
        }
    }

    pub fn describe(&self, cpu: String) -> String {
        match (self.passed_over.get(), &self.gpu) {
            (Some(reason), _) => format!("{cpu}, because {reason}"),
            (None, Some((_, description))) => description.clone(),
            (None, None) => cpu,
        }
    }

    /// The result of `work` on the GPU, or none if it is the CPU's turn.
    pub fn try_gpu(
        &self,
        model: &Model,
        work: impl FnOnce(Gpu) -> Result<Report>,
    ) -> Result<Option<Report>> {
        let Some((context, _)) = self.gpu.as_ref().filter(|_| self.passed_over.get().is_none())
        else {
            return Ok(None);
        };
        Gpu::new(context, model)
            .and_then(work)
            .map(Some)
            .or_else(|error| self.pass_over(error).map(|()| None))
    }
}

#[cfg(test)]
mod tests {
    use osteon_conformance::cases;
    use osteon_conformance::runs::analyze;

    use super::*;

    #[test]
    fn a_gpu_that_fails_gives_way_to_the_cpu_only_under_auto() {
        let Some(adapter) = osteon_gpu::adapters().into_iter().next() else {
            return osteon_conformance::no_gpu();
        };
        let (model, too_long) = (cases::mbb_of(6, 2, 1), cases::mbb_of(40_000, 1, 1));
        for falls_back in [true, false] {
            let placement = Placement::on(&adapter, falls_back, &model).unwrap();
            assert!(placement.describe("cpu".into()).starts_with("gpu"));
            placement.gpu.as_ref().unwrap().0.lose_device();
            let lost = placement.try_gpu(&model, |gpu| analyze(gpu, &model, vec![0.5; 12]));
            let refused = Placement::on(&adapter, falls_back, &too_long);
            if falls_back {
                assert_eq!(lost, Ok(None));
                assert!(placement.describe("cpu".into()).starts_with("cpu, because the GPU"));
                assert!(refused.unwrap().describe("cpu".into()).contains("takes at most"));
            } else {
                assert!(lost.unwrap_err().to_string().ends_with("use the cpu or auto device"));
                assert!(refused.unwrap_err().to_string().contains("takes at most"));
            }
        }
    }
}
