//! The frequency objective on grids: its gradient, and the modes that are reported.

use osteon_conformance::cases;
use osteon_core::eigen::{EigenMethod, EigenScheme, EigenSettings};
use osteon_core::model::{CellState, DesignRules, Model, Objective};
use osteon_core::reference::Reference;
use osteon_cpu::Cpu;
use osteon_eig::grid::{Field, GridDesign, analyze};
use osteon_eig::optimise::{Need, Spectral};
use osteon_eig::solver::Goal;

use crate::{assert_close, grids};

/// A cantilever of steel, in metres.
fn cantilever(cells: [usize; 3], masses: &[(usize, f64)]) -> Model {
    let mut model = cases::cantilever_of(cells, 1);
    model.grid.cell_size = [0.02, 0.03, 0.025];
    model.material.youngs_modulus = 200e9;
    model.material.density = Some(7850.0);
    model.design = DesignRules::new(0.4);
    model.cases.clear();
    let solver = EigenSettings {
        eigensolver: Some(EigenScheme::Lanczos),
        ..EigenSettings::for_grid(EigenMethod::SApg)
    };
    Model { masses: masses.into(), objective: Objective::Frequency(solver), ..model }
}

#[test]
fn the_gradient_matches_finite_differences_on_both_sides_of_the_mass_law() {
    let mut model = cantilever([8, 2, 3], &[(100, 0.01)]);
    model.states[0] = CellState::Solid;
    model.states[20] = CellState::Void;
    let (backend, vibration) = (&mut Reference::new(&model), model.eigen_settings().unwrap());
    let mut design = GridDesign::new(backend, &model, vibration, f64::EPSILON).unwrap();
    design.goal = Goal::new(3, 1e-7, 60);
    let mut random = fastrand::Rng::with_seed(3);
    let value = |(cell, state): (usize, &CellState)| match state {
        CellState::Free => (0.3 + 0.7 * random.f64()) * if cell < 30 { 1.0 } else { 0.12 },
        _ => f64::from(*state == CellState::Solid),
    };
    let variables: Vec<f64> = model.states.iter().enumerate().map(value).collect();

    let weights = [0.6, 0.3, 0.1];
    let objective = |design: &mut GridDesign<Reference>, cell: usize, change: f64| -> f64 {
        let mut variables = variables.clone();
        variables[cell] += change;
        let values = design.eigenvalues(&Field::new(variables), Need::Count(3)).unwrap();
        values.iter().zip(weights).map(|(value, weight)| value * weight).sum()
    };
    objective(&mut design, 0, 0.0);
    assert!(design.space.density[47] < 0.1 && design.space.density[3] > 0.1);
    let gradient = design.gradient(&weights);
    for cell in [1, 14, 21, 33, 40, 47] {
        let [high, low] = [1e-5, -1e-5].map(|change| objective(&mut design, cell, change));
        assert_close(gradient.cells[cell] * gradient.unit(), (high - low) / 2e-5, 1e-4);
    }
}

#[test]
fn the_reported_modes_are_the_lowest_even_of_parts_that_hang_in_void() {
    let model = cantilever([9, 3, 3], &[]);
    let mut random = fastrand::Rng::with_seed(8);
    let rough = (0..81).map(|_| random.f32().powi(2)).collect();
    let island = (0..81).map(|cell| f32::from(cell < 36 || cell == 76)).collect();
    for density in [rough, island, vec![0.05; 81]] {
        let exact = density.iter().map(|&value| f64::from(value));
        let stiffness: Vec<_> = exact.clone().map(|d| 1e-6 + (1.0 - 1e-6) * d.powi(3)).collect();
        let mass: Vec<_> = exact.map(|d| if d > 0.1 { d } else { 1e5 * d.powi(6) }).collect();
        let unit = 200e9 * 0.02 / (7850.0 * 0.02 * 0.03 * 0.025);
        let expected = grids::dense_eigenvalues(&model, &stiffness, &mass);
        let report = analyze(Cpu::new(&model), &model, density).unwrap();
        // A higher mode that has not converged is left out.
        assert!(report.modes.len() >= 3);
        for (mode, expected) in report.modes.iter().zip(expected) {
            assert_close(mode.eigenvalue, expected * unit, 2e-5);
        }
    }
}
