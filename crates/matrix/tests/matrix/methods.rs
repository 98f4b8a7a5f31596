//! Each method reaches the optimum, and its bound is not below it.

use fastrand::Rng;
use osteon_core::report::Status;
use osteon_matrix::Program;
use osteon_matrix::{AffineMatrix, MatrixMethod};

use crate::{MEMORY, interior_point, problem, random, solve};

fn assert_reaches(problem: &AffineMatrix, method: MatrixMethod, optimum: f64) {
    let outcome = solve(problem, method).1;
    let share = if method == MatrixMethod::Barrier { 1e-6 } else { 2e-3 };
    let scale = if optimum == 0.0 { 1e-2 } else { optimum.abs() };
    assert_eq!(outcome.status, Status::Converged, "{method:?}");
    assert!((outcome.objective - optimum).abs() <= share * scale, "{method:?}: {optimum}");
    assert!(outcome.bound.unwrap() >= optimum - 2e-8 * scale, "{method:?}: {optimum}");
}

fn assert_all_reach(problem: &AffineMatrix, optimum: f64) {
    MatrixMethod::ALL.into_iter().for_each(|method| assert_reaches(problem, method, optimum));
}

#[test]
fn all_agree_with_interior_point_on_chains_and_lattices_with_masses_and_equalities() {
    for seed in 0..20 {
        let problem = random::any(seed);
        assert_eq!(Program::new(&problem, MEMORY).unwrap().blocks().is_some(), seed % 5 < 3);
        assert_all_reach(&problem, interior_point(&problem));
    }
}

#[test]
fn the_blocks_of_a_chain_are_found() {
    let sizes = [3, 10, 2, 40, 5];
    let problem = random::global(&mut Rng::with_seed(1), &random::blocks(sizes).concat(), 2);
    assert_eq!(Program::new(&problem, MEMORY).unwrap().blocks().unwrap(), sizes);
}

#[test]
fn units_do_not_matter() {
    for seed in 100..106 {
        let (mut problem, random) = (random::any(seed), &mut Rng::with_seed(seed));
        let optimum = interior_point(&problem);
        let mut unit = || 10f64.powi(random.i32(-9..=9));
        let (stiffness, rows) = (unit(), (0..problem.size).map(|_| unit()).collect::<Vec<_>>());
        let columns: Vec<_> =
            [1.0].into_iter().chain((0..problem.variables()).map(|_| unit())).collect();
        let mut mass = crate::mass(&problem);
        mass.iter_mut().for_each(|it| it.2 *= rows[it.0] * rows[it.1]);
        problem.mass = Some(mass);
        for (term, column) in problem.terms.iter_mut().zip(&columns) {
            term.iter_mut().for_each(|it| it.2 *= stiffness * column * rows[it.0] * rows[it.1]);
        }
        for (row, sum) in &mut problem.equalities {
            let unit = unit();
            row.iter_mut().zip(&columns[1..]).for_each(|(value, column)| *value *= unit * column);
            *sum *= unit;
        }
        assert_all_reach(&problem, stiffness * optimum);
    }
}

#[test]
fn an_eigenvalue_may_be_repeated_many_times() {
    // The least of `i x_i` is largest when all are equal. Each stands twice.
    let term = |i: usize| vec![(2 * i - 2, 2 * i - 2, i as f64), (2 * i - 1, 2 * i - 1, i as f64)];
    let terms = [Vec::new()].into_iter().chain((1..=12).map(term)).collect();
    let optimum = (1..=12).map(|i| f64::from(i).recip()).sum::<f64>().recip();
    assert_all_reach(&problem(24, terms, &[(&[1.0; 12], 1.0)]), optimum);
}

#[test]
fn degenerate_problems_are_solved() {
    let diagonal = |a: f64, b: f64| vec![(0, 0, a), (1, 1, b)];
    let terms = || vec![vec![], diagonal(1.0, 0.0), diagonal(0.0, 1.0), diagonal(9.0, 9.0)];
    let budget = (&[1.0; 3][..], 1.0);
    // A variable that is held at zero, a repeated equality, a single point and a vertex.
    assert_all_reach(&problem(2, terms(), &[budget, (&[1.0, 1.0, 0.0], 1.0)]), 0.5);
    assert_all_reach(&problem(2, terms(), &[budget, (&[2.0; 3], 2.0), (&[0.0; 3], 0.0)]), 9.0);
    let point = [budget, (&[1.0, 0.0, 0.0], 0.5), (&[0.0, 1.0, 0.0], 0.25)];
    assert_all_reach(&problem(2, terms(), &point), 2.5);
    assert_all_reach(&problem(2, terms(), &[budget, (&[1.0, 3.0, 2.0], 2.0)]), 9.0);
    // No variables, one row, and an optimum of zero.
    assert_all_reach(&problem(2, vec![vec![(0, 0, 2.0), (0, 1, 1.0), (1, 1, 2.0)]], &[]), 1.0);
    let single = vec![vec![], vec![(0, 0, 1.0)], vec![(0, 0, 3.0)], vec![]];
    assert_all_reach(&problem(1, single, &[budget]), 3.0);
    let opposed = vec![vec![], diagonal(1.0, -1.0), diagonal(-2.0, 2.0)];
    assert_all_reach(&problem(2, opposed, &[(&[1.0; 2], 1.0)]), 0.0);
}

#[test]
fn an_unbounded_set_may_have_an_optimum() {
    for seed in 0..6 {
        let places = random::blocks([4; 6]).concat();
        let mut problem = random::global(&mut Rng::with_seed(seed), &places, 8);
        problem.equalities[0].0[..1 + seed as usize].fill(if seed % 2 == 0 { 0.0 } else { -1.0 });
        assert_reaches(&problem, MatrixMethod::Barrier, interior_point(&problem));
    }
    // The first variable is free to grow, to no effect beyond 1.
    let idle = problem(2, vec![vec![(1, 1, 1.0)], vec![(0, 0, 1.0)]], &[]);
    let outcome = solve(&idle, MatrixMethod::Barrier).1;
    assert!(outcome.status == Status::Converged && (outcome.objective - 1.0).abs() < 1e-6);
}

#[test]
fn the_work_of_an_iteration_is_linear_with_a_variable_in_each_block() {
    // Work is counted in products with the Hessian, each of which is linear in the blocks.
    let work = [30, 1000].map(|count| {
        let problem = random::local(&mut Rng::with_seed(7), &random::blocks(vec![6; count]), 2);
        let outcome = solve(&problem, MatrixMethod::Barrier).1;
        assert!(outcome.status == Status::Converged && outcome.history.len() < 120);
        outcome.work.operator_applications as f64 / outcome.history.len() as f64
    });
    assert!(work[1] < 1.5 * work[0], "{work:?}");
}

#[test]
fn a_long_chain_with_crowded_eigenvalues_converges() {
    let places = random::blocks([10; 500]).concat();
    let outcome =
        solve(&random::global(&mut Rng::with_seed(3), &places, 5), MatrixMethod::Barrier).1;
    assert!(outcome.status == Status::Converged && outcome.history.len() < 80);
}

#[test]
fn equalities_that_leave_one_point_on_the_boundary_are_met() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let point: Vec<f64> =
            (0..24).map(|at| if at % 3 == 0 { 0.0 } else { random.f64() }).collect();
        let mut problem = random::global(random, &random::blocks([3]).concat(), point.len());
        problem.equalities[0].1 = point.iter().sum();
        for _ in 0..21 {
            let row: Vec<f64> = point.iter().map(|_| random.f64() - 0.5).collect();
            let sum = row.iter().zip(&point).map(|(a, x)| a * x).sum();
            problem.equalities.push((row, sum));
        }
        let reached = crate::eigenvalues(&problem, &point)[0];
        let found = solve(&problem, MatrixMethod::Barrier).1.objective;
        assert!(found >= reached - 1e-6 * reached.abs(), "{seed}: {found} {reached}");
    }
}
