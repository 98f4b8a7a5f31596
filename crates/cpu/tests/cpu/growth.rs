//! Problems with very many budgets, load cases or pieces.

use osteon_conformance::features::{check_rules, set_method};
use osteon_conformance::runs::{analyze, optimise};
use osteon_conformance::{assert_close, cases};
use osteon_core::analysis::Statics;
use osteon_core::backend::Storage;
use osteon_core::model::{LoadCase, Method};
use osteon_core::monitor::Monitor;
use osteon_cpu::Cpu;

#[test]
fn narrow_budgets_that_the_even_design_keeps_start_there_and_only_improve() {
    for (count, width) in [(22, 2), (44, 1), (6, 2)] {
        let model = cases::striped(count, width, 40);
        let report = optimise(Cpu::new(&model), &model);
        check_rules("stripes", &model, &report);
        let even = analyze(Cpu::new(&model), &model, vec![0.4; model.states.len()]).unwrap();
        let history: Vec<f64> = report.history.iter().map(|row| row.objective).collect();
        assert_close("start", &history[..1], &[even.objective], 1e-3);
        assert!(history.windows(2).all(|pair| pair[1] < 1.02 * pair[0]), "{history:?}");
        assert!(report.objective < even.objective / 3.0, "{history:?}");
    }
}

#[test]
fn cases_that_are_never_the_worst_change_nothing() {
    let mut model = cases::striped(0, 1, 40);
    set_method(&mut model, Method::Minimax, 60);
    let (bottom, top) = (model.cases[0].forces[0].0, model.held.len() - 1);
    let forces = [(bottom, [0.0, -1.0, 0.0]), (top, [4.0, 0.3, 0.0])];
    let case = |index: usize| {
        let (node, force) = forces[index % 2];
        LoadCase::new(
            "case",
            vec![(node, force.map(|part| part * (1.0 - (index / 2) as f64 / 60.0)))],
        )
    };
    let [few, many] = [2, 100].map(|count| {
        model.cases = (0..count).rev().map(case).collect();
        optimise(Cpu::new(&model), &model).objective
    });
    assert_close("the worst case", &[many], &[few], 0.01);
}

#[test]
fn a_field_of_crumbs_is_refused_early_and_solved_once_void_is_stiffer() {
    let (mut model, mut rng) = (cases::cantilever_of([32, 20, 20], 0), fastrand::Rng::with_seed(2));
    let crumbs: Vec<f32> = model.states.iter().map(|_| f32::from(rng.f32() < 0.15)).collect();
    model.design.min_stiffness = 1e-6;
    let mut cpu = Cpu::new(&model);
    let error =
        Statics::analyze(&mut cpu, &model, crumbs.clone(), &Monitor::default()).unwrap_err();
    assert!(error.to_string().contains("loose pieces"), "{error}");
    // A step has three products, and all rounds would have 3,200 steps.
    assert!(cpu.work().operator_applications < 3 * 2000, "{:?}", cpu.work());
    model.design.min_stiffness = 1e-3;
    assert!(analyze(Cpu::new(&model), &model, crumbs).unwrap().objective > 0.0);
}
