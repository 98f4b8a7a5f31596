mod bilevel;
mod growth;
mod void;

use fastrand::Rng;
use osteon_conformance::runs::analyze;
use osteon_conformance::runs::{self, optimise};
use osteon_conformance::{assert_close, cases, kernels, random};
use osteon_core::analysis::part::{self, Shares};
use osteon_core::analysis::part_statics;
use osteon_core::model::{CellState, Method, Model};
use osteon_core::reference::Reference;
use osteon_core::report::{Report, Status};
use osteon_cpu::{Cpu, Simd};

fn run(model: &Model) -> Report {
    optimise(Cpu::new(model), model)
}

#[test]
fn kernels_match_the_reference_with_every_instruction_set() {
    for simd in Simd::available() {
        kernels::check_all(|model, hierarchy| Cpu::with_hierarchy(model, hierarchy, simd));
        // Large enough to be shared among threads, with rows of several vectors, of a whole run
        // of the staged sweep, and of more.
        for counts in [&[37, 9, 35][..], &[150, 67], &[128, 2, 127], &[132, 3, 131]] {
            kernels::check(counts, 7, |model, hierarchy| {
                Cpu::with_hierarchy(model, hierarchy, simd)
            });
        }
    }
}

#[test]
fn solves_of_random_densities_match_a_direct_solve() {
    runs::check_random_solves(random::GRIDS, Cpu::new);
}

#[test]
fn published_cases_are_reached_in_few_v_cycles() {
    for case in [cases::mbb(), cases::plate(), cases::cantilever(), cases::race()] {
        let report = runs::check_case(&case, Cpu::new);
        let cells: Vec<_> =
            report.density.iter().map(|it| (4.0 * it - 1.0).clamp(0.0, 1.0)).collect();
        let (model, shares) =
            (&case.model, Shares { cells: &cells, space_volume: 1.0, is_whole: true });
        let part =
            part::assess(&mut Cpu::new(model), model, shares, |backend, model, shares, spent| {
                part_statics::solve(
                    backend,
                    (model, shares),
                    Some(&report),
                    spent,
                    &mut |_, _, _| {},
                )
            })
            .unwrap();
        assert!(part.performance.is_ok(), "{}: {:?}", case.name, part.performance);
        let for_part = part.work.v_cycles;
        assert!(for_part <= 100, "{}: its part takes {for_part}", case.name);
        assert!(
            report.work.v_cycles <= 4 * report.history.len() as u64,
            "{}: {:?}",
            case.name,
            report.work
        );
    }
}

#[test]
fn exact_solves_reproduce_the_textbook() {
    let mut case = cases::mbb();
    case.model.solver.method = Method::Oc;
    assert_close("mbb", &[run(&case.model).objective], &[case.optimised], 5e-4);
}

#[test]
fn f32_solves_a_slender_beam() {
    let model = cases::cantilever_of([420, 7, 7], 0);
    let density = vec![1.0; model.states.len()];
    let report = analyze(Cpu::new(&model), &model, density.clone()).unwrap();
    let expected = analyze(Reference::new(&model), &model, density).unwrap();
    assert_close("compliance", &[report.objective], &[expected.objective], 1e-7);
    assert!(!report.cases[0].by_reference && report.work.v_cycles < 100, "{:?}", report.work);
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    for model in [cases::cantilever_of([41, 19, 23], 8), cases::mbb_of(301, 97, 8)] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let report = pool.install(|| run(&model));
            (report.density, report.cases)
        });
        assert!(one == two && one == five);
    }
}

#[test]
fn runs_follow_the_reference_and_keep_regions_and_budget() {
    for (seed, counts) in [&[23, 11][..], &[9, 5, 7], &[11, 1, 6]].into_iter().enumerate() {
        let mut rng = Rng::with_seed(seed as u64);
        let mut model = random::model(counts, &mut rng);
        random::add_passive_cells(&mut model, &mut rng);
        model.design.min_stiffness = 1e-4;
        model.solver.method = Method::Oc;
        model.solver.max_iterations = 15;
        let (report, expected) = (run(&model), optimise(Reference::new(&model), &model));
        assert_close("objective", &[report.objective], &[expected.objective], 1e-3);
        assert_close("volume", &[report.volume_fraction], &[model.design.volume_fraction], 1e-5);
        for (state, density) in model.states.iter().zip(report.density) {
            assert!(*state == CellState::Free || density == f32::from(*state == CellState::Solid));
        }
    }
}

#[test]
fn units_change_only_the_scale() {
    let model = cases::mbb_of(60, 20, 20);
    let mut scaled = model.clone();
    scaled.grid.cell_size = [1e-3, 1e-3, 5e-3];
    scaled.material.youngs_modulus = 2e11;
    scaled.cases[0].forces[0].1[1] *= 1e4;
    let (report, scaled) = (run(&model), run(&scaled));
    assert_eq!(report.density, scaled.density);
    assert_close(
        "objective",
        &[scaled.objective],
        &[report.objective * 1e8 / (2e11 * 5e-3)],
        1e-12,
    );
}

#[test]
fn the_stopping_rule_leaves_under_half_a_percent() {
    for mut model in [cases::mbb().model, cases::plate().model] {
        model.solver.max_iterations = 200;
        model.solver.tolerance = 1e-4;
        let stopped = run(&model);
        assert_eq!(stopped.status, Status::Converged);
        model.solver.max_iterations = 2 * stopped.history.len();
        model.solver.tolerance = 0.0;
        let longer = run(&model);
        assert_eq!(longer.status, Status::IterationLimit);
        assert!(
            stopped.objective <= 1.005 * longer.objective,
            "{} {}",
            stopped.objective,
            longer.objective
        );
    }
}
