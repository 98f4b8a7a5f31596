use fastrand::Rng;
use osteon_conformance::{assert_close, cases, random};
use osteon_core::design::Design;
use osteon_core::design::projection::Projection;
use osteon_core::error::Error;
use osteon_core::model::{CellState, FilterKind};
use osteon_core::reference::Reference;
use osteon_core::stiffest::check_budgets;

#[test]
fn filters_follow_their_definitions() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let mut model = random::model(if seed % 2 == 0 { &[9, 6] } else { &[5, 2, 6] }, &mut rng);
        random::add_passive_cells(&mut model, &mut rng);
        let backend = &mut Reference::new(&model);
        let mut design = Design::new(backend, &model);
        let free = design.variables.iter_mut().zip(&model.states);
        free.filter(|it| *it.1 == CellState::Free).for_each(|(variable, _)| *variable = rng.f64());
        design.update_density(backend);
        let (cells, radius) = (model.grid.cell_shape(), model.design.filter_radius[0]);
        let weight = |a: [usize; 3], b: [usize; 3]| {
            let offsets = [0, 1, 2].map(|axis| a[axis].abs_diff(b[axis]) as f64);
            let gaussian = |k: f64| {
                if k <= radius.floor() {
                    (-k * k / (2.0 * (radius / 2.0).powi(2))).exp()
                } else {
                    0.0
                }
            };
            match model.design.filter {
                FilterKind::Cone => {
                    (radius - offsets.iter().map(|k| k * k).sum::<f64>().sqrt()).max(0.0)
                }
                FilterKind::Gaussian => offsets.map(gaussian).iter().product(),
            }
        };
        let expected = cells.points().zip(&model.states).map(|(a, state)| match state {
            CellState::Void => 0.0,
            CellState::Solid => 1.0,
            CellState::Free => {
                let weighted: f64 =
                    cells.points().zip(&design.variables).map(|(b, x)| weight(a, b) * x).sum();
                weighted / cells.points().map(|b| weight(a, b)).sum::<f64>()
            }
        });
        assert_close("density", &design.density, &expected.collect::<Vec<_>>(), 1e-13);
    }
}

#[test]
fn a_budget_that_filtered_solids_exceed_is_refused() {
    let mut model = cases::mbb_of(20, 10, 0);
    model.design.volume_fraction = 0.11;
    model.states[100..120].fill(CellState::Solid);
    let Err(Error::Input(error)) = check_budgets(Reference::new(&model), &model) else {
        panic!("accepted")
    };
    assert_eq!(error.key, "design.volume_fraction");
    model.design.volume_fraction = 0.2;
    assert_eq!(check_budgets(Reference::new(&model), &model), Ok(()));
}

#[test]
fn the_projection_is_the_published_one() {
    for (sharpness, x) in [(0.5f64, 0.2f64), (4.0, 0.0), (16.0, 0.43), (16.0, 1.0), (64.0, 0.51)] {
        let half = (sharpness / 2.0).tanh();
        let expected = (half + (sharpness * (x - 0.5)).tanh()) / (2.0 * half);
        let projection = Projection::new(sharpness, 0.0);
        assert!((projection.value(x) - expected).abs() < 1e-10);
        assert!((projection.undo(expected) - x).abs() < 1e-8);
    }
}
