//! The first-order methods, and whole runs with self-weight, ties and budgets.

use osteon_conformance::features::{self, Feature::*, METHODS};
use osteon_conformance::{assert_close, cases};
use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, LoadCase, Method, Model, RegionBudget, SolverSettings};
use osteon_core::reference::Reference;
use osteon_core::report::{Report, Status};
use osteon_cpu::Cpu;

use crate::run;

fn run_by(method: Method, model: &Model) -> Report {
    run(&Model { solver: SolverSettings::of(method), ..model.clone() })
}

#[test]
fn every_method_and_feature_follows_the_reference() {
    features::check_agreement(20, Cpu::new, Reference::new);
}

#[test]
fn cpfbto_and_pgd_end_near_oc_in_any_units() {
    let model = cases::plate().model;
    let mut scaled = model.clone();
    scaled.grid.cell_size = [1e-3; 3];
    scaled.material.youngs_modulus = 2e11;
    scaled.cases[0].forces[0].1[1] *= 1e4;
    for model in [model, scaled] {
        let expected = run_by(Method::Oc, &model).objective;
        for method in [Method::Cpfbto, Method::Pgd] {
            let report = run_by(method, &model);
            assert_eq!(report.status, Status::Converged);
            assert_close(method.name(), &[report.objective], &[expected], 0.03);
        }
    }
}

#[test]
fn fbto_and_pfbto_converge_on_small_grids() {
    for (method, counts) in [(Method::Fbto, [16, 8]), (Method::Pfbto, [8, 4])] {
        let model = features::model(&counts, &[MinDensity]);
        let report = run_by(method, &model);
        assert_eq!(report.status, Status::Converged);
        assert_close(
            method.name(),
            &[report.objective],
            &[run_by(Method::Oc, &model).objective],
            0.03,
        );
    }
}

/// A loose tolerance makes the stopping rule hold early, so that only the balance can refuse it.
#[test]
fn no_method_converges_on_a_slender_beam_before_it_is_in_balance() {
    let mut outcomes = vec![];
    for &method in METHODS {
        let mut model = cases::mbb_of(96, 32, 400);
        features::set_method(&mut model, method, 400);
        model.solver.tolerance = 1.0;
        let report = run(&model);
        let converged = report.status == Status::Converged;
        if converged {
            // The estimate is of the design that the last iteration began with.
            model.solver.max_iterations = report.history.len() - 1;
            let estimate = report.history.last().unwrap().objective;
            assert_close(method.name(), &[estimate], &[run(&model).objective], 2e-3);
        }
        outcomes.push(converged);
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false), "{outcomes:?}");
}

#[test]
fn ties_and_budgets_hold_wherever_a_run_stops() {
    for counts in [&[30, 15][..], &[15, 6, 5]] {
        for features in [&[Budgets, Symmetry][..], &[Budgets, Extrusion, SelfWeight, PassiveCells]]
        {
            for (method, cap) in
                METHODS.iter().flat_map(|&method| [1, 3, 40].map(|cap| (method, cap)))
            {
                let mut model = features::model(counts, features);
                features::set_method(&mut model, method, cap);
                features::check_rules(method.name(), &model, &run(&model));
            }
        }
    }
}

#[test]
fn narrow_neighbouring_budgets_end_near_the_projected_gradient() {
    let held = |[x, ..]: [usize; 3]| if x == 0 { 3 } else { 0 };
    let force = |node| if node == [25, 13, 0] { [0.3, -1.0, 0.0] } else { [0.0; 3] };
    let design = DesignRules { filter_radius: [2.5; 3], ..cases::mbb_of(1, 1, 0).design };
    let mut model = cases::model(Grid::unit(&[25, 13]), design, 200, held, force);
    model.budgets = vec![
        RegionBudget { region: 0, volume_fraction: 0.2, cells: (0..6 * 13).collect() },
        RegionBudget { region: 1, volume_fraction: 0.7, cells: (6 * 13..9 * 13).collect() },
    ];
    let [report, expected] = [Method::Multigrid, Method::Pgd].map(|method| run_by(method, &model));
    features::check_rules("neighbours", &model, &report);
    assert!(report.objective < 1.03 * expected.objective, "{}", report.objective);
}

/// The filter would carry more than this into the region if its neighbours did not give way.
#[test]
fn a_narrow_region_keeps_a_small_budget_among_solid_neighbours() {
    let mut model = cases::mbb_of(60, 20, 60);
    let cells = (0..1200).filter(|cell| (10..16).contains(&(cell / 20)) && cell % 20 < 6).collect();
    model.budgets = vec![RegionBudget { region: 0, volume_fraction: 0.05, cells }];
    let report = run(&model);
    features::check_rules("narrow", &model, &report);
    assert!(report.objective < 0.3 * report.history[0].objective);
}

#[test]
fn under_self_weight_the_methods_agree_and_leave_a_large_budget_unused() {
    for (mass_penalty, loaded) in [(1.0, false), (1.0, true), (3.0, true)] {
        let mut model = cases::mbb_of(30, 20, 0);
        model.held.iter_mut().filter(|held| **held == 2).for_each(|held| *held = 3);
        model.design.volume_fraction = 0.9;
        (model.design.mass_penalty, model.design.min_density) = (mass_penalty, 0.01);
        model.material.density = Some(0.03);
        model.cases[0].gravity = [0.0, -1.0, 0.0];
        model.cases[0].forces.retain(|_| loaded);
        let reports =
            [Method::Multigrid, Method::Oc, Method::Pgd].map(|method| run_by(method, &model));
        for report in &reports {
            let what = format!("{} at mass_penalty {mass_penalty}, {loaded}", report.method);
            assert_eq!(report.status, Status::Converged, "{what}");
            assert!(report.volume_fraction < 0.6, "{what}: {}", report.volume_fraction);
            assert_close(&what, &[report.objective], &[reports[1].objective], 0.03);
            assert_close(
                &what,
                &[report.history.last().unwrap().objective],
                &[report.objective],
                2e-3,
            );
        }
    }
}

#[test]
fn four_load_cases_take_at_most_four_times_the_products_of_one() {
    let mut model = cases::cantilever_of([16, 8, 8], 30);
    model.solver.method = Method::Cpfbto;
    let one = run(&model).work.operator_applications;
    for (name, force) in [("y", [0.0, 1.0, 0.0]), ("x", [1.0, 0.0, 0.0]), ("yz", [0.0, 1.0, 1.0])] {
        model.cases.push(LoadCase::new(name, vec![(model.grid.node_count() - 1, force)]));
    }
    let four = run(&model).work.operator_applications;
    // The first and the last solve may take a step more or less.
    assert!(four as f64 <= 4.1 * one as f64, "{four} against {one}");
}
