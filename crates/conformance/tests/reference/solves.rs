use fastrand::Rng;
use osteon_conformance::runs::analyze;
use osteon_conformance::{assert_close, cases, random};
use osteon_core::grid::Grid;
use osteon_core::hierarchy::Hierarchy;
use osteon_core::model::DesignRules;
use osteon_core::reference::Reference;

use crate::dense;

#[test]
fn direct_and_multigrid_solves_match_dense_cholesky() {
    for (seed, counts) in
        random::GRIDS.iter().enumerate().filter(|(_, counts)| counts[..] != [120, 2, 2])
    {
        let mut rng = Rng::with_seed(seed as u64);
        let model = random::model(counts, &mut rng);
        let mut density = random::density(model.states.len(), &mut rng);
        if counts[0] >= 60 {
            // A 60:1 beam cut through by void is beyond the dense solve.
            density.iter_mut().for_each(|value| *value = value.max(0.2));
        }
        let expected =
            dense::solve(&model, &density.iter().copied().map(f64::from).collect::<Vec<_>>());
        let coarsened = Hierarchy::new(&model.grid, |level| level.cells().count() <= 20);
        for backend in [Reference::new(&model), Reference::with_hierarchy(&model, coarsened)] {
            let report = analyze(backend, &model, density.clone()).unwrap();
            for (case, (compliance, u)) in report.cases.iter().zip(&expected) {
                assert_close(
                    &format!("compliance on {counts:?}"),
                    &[case.compliance],
                    &[*compliance],
                    1e-7,
                );
                let parts = case.displacement.iter().flat_map(|node| &node[..counts.len()]);
                let parts: Vec<f64> = parts.copied().map(f64::from).collect();
                assert_close(&format!("displacement on {counts:?}"), &parts, u.as_slice(), 1e-4);
            }
        }
    }
}

/// The direct solve has projected matrices, the cycles project vectors, and both are checked by the
/// exact operator. If any two disagreed, the first would need more than its two rounds.
#[test]
fn direct_and_multigrid_solves_agree_on_springs_and_oblique_supports() {
    for (seed, counts) in [&[7, 5][..], &[4, 3, 3]].into_iter().enumerate() {
        let mut rng = Rng::with_seed(seed as u64);
        let mut model = random::model(counts, &mut rng);
        random::tether(&mut model, true, &mut rng);
        let density: Vec<f32> = model.states.iter().map(|_| 0.2 + 0.8 * rng.f32()).collect();
        let coarsened = Hierarchy::new(&model.grid, |level| level.cells().count() <= 4);
        let [direct, cycled] =
            [Reference::new(&model), Reference::with_hierarchy(&model, coarsened)]
                .map(|backend| analyze(backend, &model, density.clone()).unwrap());
        assert_close("compliance", &[direct.objective], &[cycled.objective], 1e-7);
        assert!(direct.work.v_cycles <= 2 * model.cases.len() as u64, "{:?}", direct.work);
        assert!(cycled.cases.iter().all(|case| !case.by_reference));
    }
}

#[test]
fn a_pulled_bar_has_the_closed_form_stress_and_compliance() {
    for counts in [&[5, 1][..], &[5, 1, 1]] {
        let grid = Grid { cell_size: [0.2, 0.05, 0.03], ..Grid::unit(counts) };
        let (force, area, modulus) = (900.0, 0.05 * 0.03, 7e10);
        let held = |node: [usize; 3]| {
            (0..counts.len()).map(|axis| u8::from(node[axis] == 0) << axis).sum()
        };
        let share = force / f64::from(1 << (counts.len() - 1));
        let mut model = cases::model(grid, DesignRules::new(1.0), 0, held, |[x, ..]| {
            [share * f64::from(x == 5), 0.0, 0.0]
        });
        model.material.youngs_modulus = modulus;
        let report = analyze(Reference::new(&model), &model, vec![1.0; 5]).unwrap();
        assert_close("compliance", &[report.objective], &[force * force / (modulus * area)], 1e-12);
        let stresses: Vec<f64> = report.von_mises.into_iter().map(f64::from).collect();
        assert_close("stress", &stresses, &[force / area; 5], 1e-6);
    }
}

#[test]
fn a_load_that_nothing_carries_fails_instead_of_giving_a_number() {
    let mut model = cases::cantilever_of([4, 2, 2], 0);
    model.design.min_stiffness = 0.0;
    let cut = model.grid.cell_shape().points().map(|[x, ..]| f32::from(x != 1)).collect();
    let error = analyze(Reference::new(&model), &model, cut).unwrap_err();
    assert!(error.to_string().contains("did not converge"), "{error}");
}
