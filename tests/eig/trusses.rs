//! A truss's eigenvalues, gradient, projection and bound.

use osteon_core::eigen::EigenScheme;
use osteon_eig::optimise::{Geometry, Need, Spectral};
use osteon_truss::Truss;
use osteon_truss::TrussDesign;

use crate::{assert_close, dense, lattice, paper, resolve};

const SCHEMES: [Option<EigenScheme>; 3] =
    [None, Some(EigenScheme::Lanczos), Some(EigenScheme::Lobpcg)];

fn design(truss: &Truss, eigensolver: Option<EigenScheme>) -> TrussDesign {
    let mut truss = truss.clone();
    truss.solver.eigensolver = eigensolver;
    TrussDesign::new(&truss).unwrap()
}

/// Areas that differ by up to this many powers of ten.
fn random_areas(design: &TrussDesign, decades: f64, random: &mut fastrand::Rng) -> Vec<f64> {
    let parts = design.budget.lengths.iter().map(|_| 10f64.powf(-decades * random.f64()));
    design.budget.divide(&parts.collect::<Vec<_>>())
}

#[test]
fn equal_areas_give_the_known_eigenvalues() {
    let truss = paper();
    assert_eq!((truss.bars.len(), truss.unknowns()), (200, 46));
    for scheme in SCHEMES {
        let mut design = design(&truss, scheme);
        let areas = design.start();
        let found = design.modes.verify(&areas, 3).unwrap();
        for (at, expected) in [8.00338678, 8.83962462, 161466.621].into_iter().enumerate() {
            assert_close(found[at], expected, 1e-8);
        }
    }
}

#[test]
fn repeated_eigenvalues_and_a_singular_mass_match_a_dense_solve() {
    let corners: Vec<_> =
        (0..8).map(|at| [1, 2, 4].map(|bit| f64::from(at & bit != 0) * 2.0)).collect();
    let corners: Vec<&[f64]> = corners.iter().map(|corner| corner.as_slice()).collect();
    let cube = resolve(&lattice(&[3, 3, 3], &corners, &[(&[1.0, 1.0, 1.0], 1e3)]));
    let mast = resolve(&lattice(&[3, 3, 5], &[&[f64::NAN, f64::NAN, 0.0]], &[]));
    let weightless = Truss { density: 0.0, ..cube.clone() };
    let mut random = fastrand::Rng::with_seed(3);
    for (truss, repeats, count) in [(cube, 3, 6), (mast, 2, 6), (weightless, 3, 3)] {
        for scheme in SCHEMES {
            let mut design = design(&truss, scheme);
            let designs = [design.start(), random_areas(&design, 5.0, &mut random)];
            let expected = designs.each_ref().map(|it| dense::truss_eigenvalues(&truss, it));
            assert_close(expected[0][repeats - 1], expected[0][0], 1e-10);
            for (areas, expected) in designs.iter().zip(expected) {
                let found = design.modes.verify(areas, 6).unwrap();
                assert_eq!(found.len(), count, "{scheme:?}");
                found.iter().zip(expected).for_each(|(&it, dense)| assert_close(it, dense, 1e-8));
            }
        }
    }
}

#[test]
fn the_gradient_matches_finite_differences() {
    let truss = resolve(&lattice(&[4, 3], &[&[0.0]], &[(&[3.0, 0.0], 300.0)]));
    let mut design = design(&truss, None);
    let areas = random_areas(&design, 1.0, &mut fastrand::Rng::with_seed(4));
    design.eigenvalues(&areas, Need::Count(2)).unwrap();
    let gradient = design.gradient(&[0.7, 0.3]).unwrap();
    let largest = gradient.iter().map(|slope| slope.abs()).fold(0.0, f64::max);
    for bar in 0..areas.len() {
        let [below, above] = [-1e-4, 1e-4].map(|change| {
            let mut areas = areas.clone();
            areas[bar] *= 1.0 + change;
            let values = dense::truss_eigenvalues(&truss, &areas);
            0.7 * values[0] + 0.3 * values[1]
        });
        assert!(((above - below) / (2e-4 * areas[bar]) - gradient[bar]).abs() < 1e-6 * largest);
    }
}

#[test]
fn the_projection_matches_bisection_on_the_multiplier() {
    let mut design = design(&Truss { min_area: 5e-5, ..paper() }, None);
    let (start, mut random) = (design.start(), fastrand::Rng::with_seed(6));
    for round in 0..60 {
        let (size, lean) = (10f64.powi(-(round % 6)), random.f64());
        let push: Vec<f64> = start.iter().map(|_| size * (random.f64() - lean)).collect();
        let at = |t: f64| -> Vec<f64> {
            let area = |bar: usize| start[bar] + push[bar] - t * design.budget.lengths[bar];
            (0..start.len()).map(|bar| area(bar).max(5e-5)).collect()
        };
        let (mut low, mut high) = (0.0, 2.0);
        for _ in 0..80 {
            let middle = 0.5 * (low + high);
            *(if design.budget.used(&at(middle)) > 0.1 { &mut low } else { &mut high }) = middle;
        }
        let expected = at(high);
        let found = design.ascend(&start, &push, 1.0, Geometry::Euclidean).unwrap();
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-13), "round {round}");
    }
}
