use std::ops::ControlFlow;

use osteon_conformance::cases;
use osteon_core::backend::Storage;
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
    let outcome = outcome.map(|(report, _)| report);
    assert_device_error(outcome, "was lost");
}

#[test]
fn running_out_of_memory_at_any_point_is_an_error() {
    let Some(adapter) = adapter() else { return };
    let model = cases::mbb_of(96, 32, 2);
    let run = |memory_bytes| {
        let tuning = Tuning { memory_bytes, ..Tuning::default() };
        let gpu = Gpu::tuned(&adapter.open()?, &model, &Gpu::hierarchy(&model), tuning)?;
        stiffest::optimise(gpu, &model, Control::default()).map(|(report, _)| report)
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
    assert_device_error(Gpu::check_limits(context, &model), "the problem needs");
}

#[test]
fn the_limits_include_the_moments_of_stretched_cells() {
    let Some(context) = crate::context() else { return };
    let mut model = cases::cantilever_of([2, 2, 2], 1);
    let fits = |cells: &usize| {
        model.grid = Grid::unit(&[*cells; 3]);
        Gpu::check_limits(context, &model).is_ok()
    };
    let largest = (2..).take_while(fits).last().unwrap();
    model.grid = Grid { cell_size: [1.0, 8.0, 8.0], ..Grid::unit(&[largest; 3]) };
    assert_device_error(Gpu::check_limits(context, &model), "the problem needs");
}

/// Many batches may lie between two reads, more than the stamps have slots for.
#[test]
fn a_batch_that_silently_does_nothing_is_an_error() {
    let Some(adapter) = adapter() else { return };
    let model = cases::mbb_of(4, 2, 1);
    let write_and_read = |dropped_batch, writes| {
        let tuning = Tuning { dropped_batch, ..Tuning::default() };
        let mut gpu = Gpu::tuned(&adapter.open()?, &model, &Gpu::hierarchy(&model), tuning)?;
        let mut cells = gpu.cells();
        gpu.read_cells(&cells)?;
        (0..writes).for_each(|_| gpu.write_cells(&mut cells, &[0.5; 8]));
        gpu.read_cells(&cells)
    };
    assert_eq!(write_and_read(None, 400), Ok(vec![0.5; 8]));
    for batch in [1, 256, 257, 700] {
        assert_device_error(write_and_read(Some(batch), 400), "did not finish");
    }
    // Every batch of a short run in turn, up to the last, which holds the readback itself.
    let caught = (1..).take_while(|&batch| write_and_read(Some(batch), 1).is_err()).count();
    assert_eq!(write_and_read(Some(caught as u32 + 1), 1), Ok(vec![0.5; 8]));
}
