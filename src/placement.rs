//! Which device takes a grid, and what happens when a GPU fails.

use std::sync::OnceLock;

use osteon_core::error::{Error, Result};
use osteon_core::model::Model;
use osteon_core::vibration::{buckling_columns, most_columns};
use osteon_gpu::{Adapter, Context, Gpu};

use crate::Device;

/// A GPU compiles its shaders first, and then pays for some 350 dispatches in each iteration,
/// whatever the size. With fewer cells than this, over all columns, the CPU is done in seconds.
const LEAST_CELLS: usize = 250_000;

fn suits_a_gpu(model: &Model) -> bool {
    let columns =
        osteon_core::vibration::settings(model).as_ref().map_or(model.cases.len(), most_columns);
    model.grid.cell_count() * (columns + buckling_columns(model)) >= LEAST_CELLS
}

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
            Device::Auto if suits_a_gpu(model) && osteon_gpu::may_have_hardware() => {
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
    pub fn try_gpu<T>(
        &self,
        model: &Model,
        work: impl FnOnce(Gpu) -> Result<T>,
    ) -> Result<Option<T>> {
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
    use std::ops::ControlFlow::Continue;
    use std::time::Duration;

    use osteon_conformance::runs::analyze;
    use osteon_conformance::{assert_close, cases};

    use super::*;
    use crate::{Checkpoint, Options, ProblemBuilder, ResultFolder, Solver};

    #[test]
    fn only_large_grids_suit_a_gpu() {
        let mut model = cases::cantilever_of([80, 40, 40], 1);
        assert!(!suits_a_gpu(&model));
        model.cases.push(model.cases[0].clone());
        assert!(suits_a_gpu(&model) && suits_a_gpu(&cases::cantilever_of([128, 64, 64], 1)));
    }

    #[test]
    fn the_cpu_goes_on_from_the_last_checkpoint_of_a_lost_gpu()
    -> std::result::Result<(), crate::Error> {
        let Some(adapter) = osteon_gpu::adapters().into_iter().next() else {
            osteon_conformance::no_gpu();
            return Ok(());
        };
        let problem = ProblemBuilder::parse(include_str!("../assets/examples/mbb.toml"))?;
        let problem = problem
            .set("format", 1)?
            .set("grid.elements", [24, 8])?
            .set("solver.max_iterations", 6)?
            .build()?;
        let solver = || Solver::new(&problem, &Options::default());
        let expected = solver()?.run(|_| Continue(()))?.objective();
        let out = tempfile::tempdir().unwrap();
        // The second run finds the checkpoint of the first in its folder, and the third saves none.
        for (saves, again) in [(true, 4), (true, 4), (false, 1)] {
            let (mut solver, folder) = (solver()?, ResultFolder::open(&out)?);
            if saves {
                solver = solver.with_checkpoints(&folder, Some(Duration::ZERO));
            }
            solver.placement =
                Placement::on(&adapter, true, &problem.kind().grid().unwrap().model).unwrap();
            let mut seen = vec![];
            let solution = solver.run(|step| {
                seen.push(step.iteration);
                if seen.len() == 4 {
                    solver.placement.gpu.as_ref().unwrap().0.lose_device();
                }
                Continue(())
            })?;
            assert_eq!(seen, (1..=4).chain(again..=6).collect::<Vec<_>>());
            assert_eq!(solution.history().len(), 6);
            assert_close("objective", &[solution.objective()], &[expected], 2e-3);
            assert!(solver.device_description().ends_with("was lost"));
            if saves {
                folder.write(&solution)?;
                assert_eq!(Checkpoint::load(&out)?.iterations(), 6);
            }
        }
        Ok(())
    }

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
