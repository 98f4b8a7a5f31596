//! Whole solves and optimisations on a back end.

use std::ops::ControlFlow;

use fastrand::Rng;
use osteon_core::backend::Backend;
use osteon_core::model::Model;
use osteon_core::reference::Reference;
use osteon_core::report::Report;
use osteon_core::run;

use crate::cases::Case;
use crate::{assert_close, random};

pub fn optimise<B: Backend>(backend: B, model: &Model) -> Report {
    run::optimise(backend, model, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// The design iterations' V-cycles, per iteration and load case.
pub fn mean_v_cycles(report: &Report) -> f64 {
    let steps = report
        .history
        .iter()
        .flat_map(|iteration| &iteration.details)
        .filter(|(name, _)| *name == "solver_steps");
    steps.map(|(_, steps)| steps).sum::<f64>() / report.history.len() as f64
}

/// Random densities down to the least stiffness, on awkward grids, against a direct solve.
pub fn check_random_solves<B: Backend>(grids: &[&[usize]], make: impl Fn(&Model) -> B) {
    let mut by_reference: Vec<&[usize]> = vec![];
    for (seed, counts) in grids.iter().enumerate() {
        let mut rng = Rng::with_seed(100 + seed as u64);
        let model = random::model(counts, &mut rng);
        let mut density = random::density(model.states.len(), &mut rng);
        if counts.iter().any(|&count| count >= 60) {
            // A 60:1 beam cut through by void is beyond f64 too.
            density.iter_mut().for_each(|value| *value = value.max(0.1));
        }
        let expected = run::analyze(Reference::new(&model), &model, density.clone()).unwrap();
        let actual = run::analyze(make(&model), &model, density).unwrap();
        for (actual, expected) in actual.cases.iter().zip(&expected.cases) {
            assert_close(
                &format!("compliance on {counts:?}"),
                &[actual.compliance],
                &[expected.compliance],
                1e-5,
            );
            by_reference.extend(actual.by_reference.then_some(*counts));
        }
    }
    // Only a load on a piece that hangs in void may need f64.
    assert!(by_reference.len() <= 2, "{by_reference:?}");
}

/// The uniform and the optimised compliance, the volume, and the V-cycles that it took.
pub fn check_case<B: Backend>(case: &Case, make: impl Fn(&Model) -> B) -> Report {
    let (name, model) = (case.name, &case.model);
    let budget = model.design.volume_fraction;
    let uniform =
        run::analyze(make(model), model, vec![budget as f32; model.states.len()]).unwrap();
    assert_close(name, &[uniform.objective], &[case.uniform], 1e-6);
    let report = optimise(make(model), model);
    assert!(report.objective <= 1.005 * case.optimised, "{name} ends at {}", report.objective);
    assert!(report.objective >= 0.98 * case.optimised, "{name} ends at {}", report.objective);
    assert!(
        (report.volume_fraction - budget).abs() < 1e-5,
        "{name} has {}",
        report.volume_fraction
    );
    assert!(mean_v_cycles(&report) <= 4.0, "{name} takes {}", mean_v_cycles(&report));
    report
}
