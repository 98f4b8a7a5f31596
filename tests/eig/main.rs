//! The eigensolver and the optimisers, against dense solves, closed forms and published values.

mod buckling;
mod dense;
mod frequency;
mod grids;
mod methods;
mod trusses;

use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::model::Material;
use osteon_core::outcome::Outcome;
use osteon_core::run::Control;
use osteon_problem::truss::{Ground, TrussProblem};
use osteon_problem::{Condition, Selection, Support};
use osteon_truss::Truss;

/// A steel lattice with unit spacing. A coordinate that is NaN picks all nodes along its axis.
fn lattice(counts: &[usize], supports: &[&[f64]], masses: &[(&[f64], f64)]) -> TrussProblem {
    let at = |place: &[f64]| Selection {
        axes: [0, 1, 2].map(|i| place.get(i).filter(|x| !x.is_nan()).copied().map(Condition::At)),
        ..Selection::default()
    };
    TrussProblem {
        units: Default::default(),
        material_name: None,
        has_modulus: false,
        ground: Ground::Lattice { counts: counts.into(), spacing: vec![1.0] },
        max_length: None,
        volume: 0.1,
        min_area: 1e-8,
        material: Material { youngs_modulus: 200e9, density: Some(7860.0), ..Material::default() },
        supports: supports.iter().map(|place| Support::new(at(place), None)).collect(),
        masses: masses.iter().map(|&(place, mass)| (at(place), mass)).collect(),
        solver: EigenSettings::new(EigenMethod::SApg),
    }
}

fn resolve(problem: &TrussProblem) -> Truss {
    let truss = problem.resolve().unwrap().0;
    osteon_truss::admit(&truss, u64::MAX).unwrap();
    truss
}

/// The truss of Nishioka's Table 1.
fn paper() -> Truss {
    resolve(&lattice(&[5, 5], &[&[0.0, 0.0], &[0.0, 4.0]], &[(&[0.0, 2.0], 1e7)]))
}

/// Runs a method, and checks its design against the constraints and a dense solve.
fn run(truss: &Truss, solver: EigenSettings) -> Outcome {
    let truss = Truss { solver, ..truss.clone() };
    let (areas, outcome) = osteon_truss::optimise(&truss, Control::default()).unwrap();
    let volume: f64 = truss.bars.iter().zip(&areas).map(|(&bar, a)| truss.length(bar) * a).sum();
    assert!(volume <= truss.volume * (1.0 + 1e-10), "{volume}");
    assert!(areas.iter().all(|&area| area >= truss.min_area));
    assert_close(outcome.objective, dense::truss_eigenvalues(&truss, &areas)[0], 1e-5);
    assert!(outcome.bound.unwrap() >= outcome.objective);
    outcome
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not {expected}");
}
