//! Problems without an answer are refused with the cause.

use osteon_matrix::AffineMatrix;
use osteon_matrix::Program;

use crate::{MEMORY, problem};

fn assert_refused(problem: &AffineMatrix, words: &str) {
    let message = Program::new(problem, MEMORY).err().expect(words).to_string();
    assert!(message.contains(words), "{message}");
}

fn pair(equalities: &[(&[f64], f64)]) -> AffineMatrix {
    let first = vec![(0, 0, 2.0), (1, 1, -1.0)];
    problem(2, vec![vec![(0, 1, 1.0)], first, vec![(0, 0, -1.0), (1, 1, 2.0)]], equalities)
}

#[test]
fn infeasible_equalities_are_named() {
    let budget = (&[1.0; 2][..], 1.0);
    assert_refused(&pair(&[(&[1.0; 2], -1.0)]), "infeasible: no x >= 0 meets constraint.0;");
    assert_refused(&pair(&[budget, (&[0.0; 2], 1e-20)]), "meets constraint.1;");
    assert_refused(&pair(&[budget, (&[1.0; 2], 1.000_001)]), "constraint.0 and constraint.1");
    assert_refused(&pair(&[budget, budget, (&[1.0, -1.0], 1.000_001)]), "0 and constraint.2");
}

#[test]
fn a_ray_of_definite_sums_is_unbounded() {
    // Neither term is definite alone.
    assert_refused(&pair(&[]), "unbounded: the eigenvalue rises without limit with x1 and x2");
    assert_refused(&pair(&[(&[1.0, -1.9], 5.0)]), "unbounded");
    assert!(Program::new(&pair(&[(&[1.0, -2.1], 5.0)]), MEMORY).is_ok());
}

#[test]
fn the_mass_must_be_positive_definite() {
    for (coupling, second) in [(0.0, 0.0), (0.0, -1.0), (2.0, 1.0), (0.3, 0.09)] {
        let mass = Some(vec![(0, 0, 1.0), (0, 1, coupling), (1, 1, second)]);
        let problem = AffineMatrix { mass, ..pair(&[(&[1.0; 2], 1.0)]) };
        assert_refused(&problem, "not positive definite");
    }
}

#[test]
fn what_does_not_fit_in_memory_is_refused() {
    assert_refused(&problem(4_000_000_000, vec![vec![(0, 0, 1.0)]], &[]), "memory");
}
