//! The methods against a dense interior-point solver, dense eigenvalues and closed forms.

mod methods;
mod random;
mod refusals;
mod schrodinger;

use osteon_algebra::{Matrix, semidefinite};
use osteon_core::outcome::Outcome;
use osteon_core::run::Control;
use osteon_matrix::{AffineMatrix, Entry, MatrixDesign, MatrixMethod, MatrixSettings};
use osteon_matrix::{Program, optimise};

const MEMORY: u64 = 4_000_000_000;

fn problem(size: usize, terms: Vec<Vec<Entry>>, equalities: &[(&[f64], f64)]) -> AffineMatrix {
    let equalities = equalities.iter().map(|(row, sum)| (row.to_vec(), *sum)).collect();
    let solver = MatrixSettings::new(MatrixMethod::Barrier);
    AffineMatrix { size, terms, mass: None, equalities, solver, schrodinger: None }
}

fn mass(problem: &AffineMatrix) -> Vec<Entry> {
    problem.mass.clone().unwrap_or_else(|| (0..problem.size).map(|at| (at, at, 1.0)).collect())
}

/// Also checks that the design is feasible and, if it is small, that its eigenvalues are true.
fn solve(problem: &AffineMatrix, method: MatrixMethod) -> (MatrixDesign, Outcome) {
    let mut problem = AffineMatrix { solver: MatrixSettings::new(method), ..problem.clone() };
    if method == MatrixMethod::SApg {
        // At an optimum near zero, rounding decides whether the gap closes by the usual cap.
        problem.solver.eigen.max_iterations *= 2;
    }
    let program = Program::new(&problem, MEMORY).unwrap();
    let (design, outcome) = optimise(&problem, &program, Control::default()).unwrap();
    assert!(design.x.iter().all(|&x| x >= 0.0));
    for (row, sum) in &problem.equalities {
        let parts = || row.iter().zip(&design.x).map(|(a, x)| a * x);
        let size: f64 = parts().map(f64::abs).sum();
        assert!((parts().sum::<f64>() - sum).abs() <= 1e-10 * size, "{method:?}: {:?}", design.x);
    }
    if problem.size <= 200 {
        let dense = eigenvalues(&problem, &design.x);
        let noise = 1e-13 * dense[0].abs().max(dense[dense.len() - 1].abs());
        assert!((outcome.objective - dense[0]).abs() <= 1e-11 * dense[0].abs() + noise);
        for (found, true_one) in outcome.eigenvalues.iter().zip(&dense) {
            assert!(
                (found - true_one).abs() <= 1e-6 * true_one.abs() + noise,
                "{found} {true_one}"
            );
        }
    }
    let Outcome { status, objective, bound, history, work, .. } = &outcome;
    let (iterations, products) = (history.len(), work.operator_applications);
    println!("{method:?} {status:?} {iterations} {products} {objective} {bound:?}");
    (design, outcome)
}

fn eigenvalues(problem: &AffineMatrix, x: &[f64]) -> Vec<f64> {
    let add = |sum: &mut Matrix, entries: &[Entry], factor: f64| {
        for &(i, j, value) in entries {
            sum[(i, j)] += factor * value;
            sum[(j, i)] = sum[(i, j)];
        }
    };
    let [mut matrix, mut metric] = [(); 2].map(|()| Matrix::zeros(problem.size, problem.size));
    problem.terms.iter().zip([1.0].iter().chain(x)).for_each(|(it, &x)| add(&mut matrix, it, x));
    add(&mut metric, &mass(problem), 1.0);
    matrix.eigen_relative_to(&metric).unwrap().values.into_iter().rev().collect()
}

fn interior_point(problem: &AffineMatrix) -> f64 {
    let program = semidefinite::Program {
        size: problem.size,
        constant: problem.terms[0].clone(),
        terms: problem.terms[1..].to_vec(),
        metric: mass(problem),
        equalities: problem.equalities.clone(),
    };
    program.solve(1e-9, &|| false).unwrap().t
}
