//! The interior-point solver, against a closed form and against its own certificates.

use std::cell::Cell;

use osteon_algebra::Matrix;
use osteon_algebra::semidefinite::{Entry, Failure, Program};

/// The smallest eigenvalue of `[x, 1; 1, 4 y]` with `x + y = 5` is largest at `x = 3.7`: it is 3.2.
fn two_by_two() -> Program {
    Program {
        size: 2,
        constant: vec![(0, 1, 1.0)],
        terms: vec![vec![(0, 0, 1.0)], vec![(1, 1, 4.0)]],
        metric: vec![(0, 0, 1.0), (1, 1, 1.0)],
        equalities: vec![(vec![1.0, 1.0], 5.0)],
    }
}

#[test]
fn a_closed_form_is_reached_even_with_repeated_equalities() {
    let mut program = two_by_two();
    for _ in 0..2 {
        let found = program.solve(1e-10, &|| false).unwrap();
        assert!((found.t - 3.2).abs() < 1e-9 && (found.x[0] - 3.7).abs() < 1e-4, "{found:?}");
        program.equalities.extend([(vec![2.0, 2.0], 10.0), (vec![0.0, 0.0], 0.0)]);
    }
}

fn dense(size: usize, entries: &[Entry]) -> Matrix {
    let at = |i: usize, j: usize| entries.iter().filter(move |it| (it.0, it.1) == (i, j));
    Matrix::from_fn(size, size, |i, j| at(i.min(j), i.max(j)).map(|it| it.2).sum())
}

#[test]
fn random_programs_end_feasible_and_without_a_duality_gap() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, count) = (random.usize(1..12), random.usize(1..30));
        let unit = 10f64.powi(random.i32(-3..=3));
        let mut sparse = || -> Vec<Entry> {
            let places = (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)));
            let entries = places.map(|(i, j)| (i, j, unit * (2.0 * random.f64() - 1.0)));
            entries.filter(|entry| entry.2.abs() < 0.5 * unit).collect()
        };
        let program = Program {
            size,
            constant: sparse(),
            terms: (0..count).map(|_| sparse()).collect(),
            metric: (0..size).map(|at| (at, at, 0.1 + random.f64())).collect(),
            equalities: vec![(vec![1.0; count], 1.0)],
        };
        let found = program.solve(1e-10, &|| false).unwrap();
        assert!(found.x.iter().all(|&x| x >= 0.0), "{seed}");
        assert!((found.x.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{seed}");

        let mut entries = program.constant.clone();
        for (term, x) in program.terms.iter().zip(&found.x) {
            entries.extend(term.iter().map(|&(i, j, value)| (i, j, x * value)));
        }
        let eigen = dense(size, &entries).eigen_relative_to(&dense(size, &program.metric));
        let reached = eigen.unwrap().values[size - 1];
        // A semidefinite dual bounds every design, and the bound is largest at a vertex.
        assert!(found.dual.eigen().unwrap().values[size - 1] > -1e-14, "{seed}");
        let with_dual = |entries: &Vec<Entry>| -> f64 {
            dense(size, entries).values.iter().zip(&found.dual.values).map(|(a, z)| a * z).sum()
        };
        let vertex = program.terms.iter().map(with_dual).fold(f64::MIN, f64::max);
        let bound = (with_dual(&program.constant) + vertex) / with_dual(&program.metric);
        let within = 1e-8 * unit.max(1.0);
        assert!((found.t - reached).abs() < within && bound - reached < within, "{seed}");
    }
}

#[test]
fn programs_without_an_optimum_are_errors() {
    let failure = |change: &dyn Fn(&mut Program)| {
        let mut program = two_by_two();
        change(&mut program);
        program.solve(1e-10, &|| false).unwrap_err()
    };
    assert_eq!(failure(&|it| it.terms[0][0].2 = f64::NAN), Failure::NotFinite);
    assert_eq!(failure(&|it| it.equalities[0].1 = f64::INFINITY), Failure::NotFinite);
    assert_eq!(failure(&|it| it.constant[0].2 = f64::MAX), Failure::NoOptimum);
    assert_eq!(failure(&|it| it.equalities[0].1 = -1.0), Failure::NoOptimum);
    assert_eq!(failure(&|it| it.equalities.clear()), Failure::NoOptimum);
    assert_eq!(failure(&|it| it.metric.clear()), Failure::NoOptimum);
}

#[test]
fn a_solve_stops_when_asked() {
    let asked = Cell::new(0);
    let found = two_by_two().solve(1e-10, &|| asked.replace(asked.get() + 1) == 7);
    assert_eq!((found.unwrap_err(), asked.get()), (Failure::Stopped, 8));
}
