use std::ops::ControlFlow;

use osteon_conformance::cases;
use osteon_core::error::{Error, Result};
use osteon_core::grid::Grid;
use osteon_core::report::Iteration;
use osteon_core::run::Control;
use osteon_core::stiffest;
use osteon_gpu::{Gpu, Tuning};

use crate::adapter;

#[track_caller]
fn assert_device_error<T>(outcome: Result<T>, words: &str) {
    let error = outcome.err();
    assert!(matches!(&error, Some(Error::Device(message)) if message.contains(words)), "{error:?}");
}

#[test]
fn a_lost_device_is_an_error() {
    let Some(adapter) = adapter() else { return };
    let (context, model) = (adapter.open().unwrap(), cases::mbb_of(24, 8, 10));
    let observer = &mut |step: &Iteration| {
        if step.iteration == 3 {
            context.lose_device();
        }
        ControlFlow::Continue(())
    };
    let control = Control { observer: Some(observer), ..Control::default() };
    let outcome = stiffest::optimise(Gpu::new(&context, &model).unwrap(), &model, control);
    assert_device_error(outcome, "was lost");
}

#[test]
fn running_out_of_memory_at_any_point_is_an_error() {
    let Some(adapter) = adapter() else { return };
    let model = cases::mbb_of(96, 32, 2);
    let run = |memory_bytes| {
        let tuning = Tuning { memory_bytes, ..Tuning::default() };
        let gpu = Gpu::tuned(&adapter.open()?, &model, &Gpu::hierarchy(&model), tuning)?;
        stiffest::optimise(gpu, &model, Control::default())
    };
    let needed = run(u64::MAX).unwrap().work.gpu_peak_bytes;
    for share in [0.1, 0.7, 0.9, 0.999] {
        assert_device_error(run((share * needed as f64) as u64), "out of memory");
    }
}

#[test]
fn a_problem_above_the_limits_is_refused_before_any_allocation() {
    let Some(context) = crate::context() else { return };
    let mut model = cases::cantilever_of([2, 2, 2], 1);
    model.grid = Grid::unit(&[1000, 1000, 1000]);
    assert_device_error(Gpu::check_limits(context, &model), "allows buffers of");
}
