//! Ground states with closed forms.

use std::f64::consts::PI;

use osteon_matrix::{AffineMatrix, MatrixMethod, MatrixSettings, Potentials, Schrodinger};

use crate::solve;

fn particle(places: Vec<f64>, candidates: Vec<Vec<f64>>, elements: usize) -> AffineMatrix {
    let interval = [places[0], places[places.len() - 1]];
    let candidates = candidates.into_iter().map(|values| (String::new(), values)).collect();
    let potentials = Potentials { places, candidates };
    Schrodinger { interval, elements, order: 8, kinetic: 0.5, potentials }
        .discretise(Vec::new(), MatrixSettings::new(MatrixMethod::Barrier))
}

fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() < share, "{value} is not {expected}");
}

#[test]
fn the_square_well_has_its_energies_and_its_sine() {
    let well = particle(vec![1.0, 4.0], vec![vec![0.0; 2]], 12);
    let (design, outcome) = solve(&well, MatrixMethod::Barrier);
    for level in 1..=4 {
        assert_near(outcome.eigenvalues[level - 1], (level as f64 * PI).powi(2) / 18.0, 1e-9);
    }
    for (value, x) in design.mode.iter().zip(&well.schrodinger.unwrap().nodes()[1..]) {
        assert_near(*value, (2.0f64 / 3.0).sqrt() * (PI * (x - 1.0) / 3.0).sin(), 1e-6);
    }
}

#[test]
fn a_finite_well_meets_its_matching_condition() {
    let places = vec![-8.0, -1.0, -1.0, 1.0, 1.0, 8.0];
    let well = particle(places, vec![vec![5.0, 5.0, 0.0, 0.0, 5.0, 5.0]], 16);
    let energy = solve(&well, MatrixMethod::Barrier).1.objective;
    let (inside, outside) = ((2.0 * energy).sqrt(), (10.0 - 2.0 * energy).sqrt());
    assert_near(inside * inside.tan(), outside, 1e-8);
}

#[test]
fn two_shifted_oscillators_are_best_mixed_equally() {
    // The mixture is an oscillator, raised by `2 w (1 - w)`.
    let places: Vec<_> = (-20_000..=20_000).map(|at| f64::from(at) / 2000.0).collect();
    let parabola = |centre: f64| places.iter().map(|x| 0.5 * (x - centre).powi(2)).collect();
    let plain = solve(&particle(places.clone(), vec![parabola(0.0)], 20), MatrixMethod::Barrier).1;
    (0..4).for_each(|level| assert_near(plain.eigenvalues[level], level as f64 + 0.5, 1e-6));

    let mut steep = parabola(3.0);
    steep.iter_mut().for_each(|value: &mut f64| *value -= 20.0);
    let mixed = particle(places.clone(), vec![parabola(-1.0), parabola(1.0), steep], 20);
    let (design, outcome) = solve(&mixed, MatrixMethod::Barrier);
    assert_near(outcome.objective, 1.0, 1e-6);
    assert_near(design.x[0], 0.5, 1e-3);
    assert_near(solve(&mixed, MatrixMethod::SApg).1.objective, 1.0, 1e-3);
}
