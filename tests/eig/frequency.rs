//! The frequency objective on grids: the modes that are reported.

use osteon_conformance::cases;
use osteon_core::eigen::{EigenMethod, EigenScheme, EigenSettings};
use osteon_core::model::{DesignRules, Model, Objective};
use osteon_core::monitor::Monitor;
use osteon_cpu::Cpu;
use osteon_eig::grid::analyze;

use crate::{assert_close, grids};

/// A cantilever of steel, in metres.
fn cantilever(cells: [usize; 3]) -> Model {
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
    Model { objective: Objective::Frequency(solver), ..model }
}

#[test]
fn the_reported_modes_are_the_lowest_even_of_parts_that_hang_in_void() {
    let model = cantilever([9, 3, 3]);
    let mut random = fastrand::Rng::with_seed(8);
    let rough = (0..81).map(|_| random.f32().powi(2)).collect();
    let island = (0..81).map(|cell| f32::from(cell < 36 || cell == 76)).collect();
    for density in [rough, island, vec![0.05; 81]] {
        let exact = density.iter().map(|&value| f64::from(value));
        let stiffness: Vec<_> = exact.clone().map(|d| 1e-6 + (1.0 - 1e-6) * d.powi(3)).collect();
        let mass: Vec<_> = exact.map(|d| if d > 0.1 { d } else { 1e5 * d.powi(6) }).collect();
        let unit = 200e9 * 0.02 / (7850.0 * 0.02 * 0.03 * 0.025);
        let expected = grids::dense_eigenvalues(&model, &stiffness, &mass);
        let report = analyze(&mut Cpu::new(&model), &model, density, &Monitor::default()).unwrap();
        // A higher mode that has not converged is left out.
        assert!(report.modes.len() >= 3);
        for (mode, expected) in report.modes.iter().zip(expected) {
            assert_close(mode.eigenvalue, expected * unit, 2e-5);
        }
    }
}
