use osteon_conformance::cases;
use osteon_conformance::runs::optimise;
use osteon_core::run::Study;
use osteon_core::stiffest;
use osteon_gpu::Gpu;

use crate::context;

#[test]
fn an_iteration_takes_few_dispatches_and_readbacks_and_little_memory() {
    let Some(context) = context() else { return };
    // The first iterations take the most V-cycles.
    for (mut model, more, dispatches) in
        [(cases::race().model, 3, 220), (cases::cantilever().model, 10, 260)]
    {
        let [short, long] = [1, 1 + more as usize].map(|iterations| {
            model.solver.max_iterations = iterations;
            optimise(Gpu::new(context, &model).unwrap(), &model).work
        });
        assert!(long.gpu_readbacks - short.gpu_readbacks <= more * 4, "{short:?} {long:?}");
        assert!(
            long.gpu_bytes_read.saturating_sub(short.gpu_bytes_read) <= more * 4096,
            "{short:?} {long:?}"
        );
        assert!(
            (more..=more * dispatches).contains(&(long.gpu_dispatches - short.gpu_dispatches)),
            "{short:?} {long:?}"
        );
        if model.grid.cells == [64, 32, 32] {
            let cells = model.states.len() as u64;
            assert!(
                long.gpu_bytes_moved.saturating_sub(short.gpu_bytes_moved) <= more * 2400 * cells,
                "{long:?}"
            );
            assert!(long.gpu_peak_bytes <= 220 * cells, "{long:?}");
        }
    }
}

#[test]
fn later_iterations_make_nothing_new_and_submissions_stay_bounded() {
    let Some(context) = context() else { return };
    let model = cases::mbb_of(48, 16, 0);
    let mut study = stiffest::study(Gpu::new(context, &model).unwrap(), &model, None).unwrap();
    let [early, late] = [1..21, 21..61].map(|iterations| {
        iterations.for_each(|iteration| drop(study.step(iteration).unwrap()));
        study.backend.usage()
    });
    assert!(late.dispatches > early.dispatches);
    assert_eq!(
        (late.objects, late.peak_bytes, late.largest_submission),
        (early.objects, early.peak_bytes, early.largest_submission)
    );
}

#[test]
fn four_times_the_budgets_take_about_four_times_the_dispatches() {
    let Some(context) = context() else { return };
    let [few, many] = [11, 44].map(|count| {
        let model = cases::striped(count, 1, 1);
        let mut study = stiffest::study(Gpu::new(context, &model).unwrap(), &model, None).unwrap();
        let before = study.work().gpu_dispatches;
        study.step(1).unwrap();
        study.work().gpu_dispatches - before
    });
    assert!(many < 5 * few, "{few} {many}");
}
