use fastrand::Rng;
use osteon_conformance::{assert_close, cases, random};
use osteon_core::compliance::Compliance;
use osteon_core::design::projection::Projection;
use osteon_core::design::space::DesignSpace;
use osteon_core::error::Error;
use osteon_core::model::{CellState, FilterKind, Model};
use osteon_core::reference::Reference;
use osteon_core::solver::conjugate_gradient::{ConjugateGradient, Goal};
use osteon_core::{backend::*, run};

use crate::dense;

fn random_design(
    counts: &[usize],
    seed: u64,
    sharpness: f64,
) -> (Model, Reference, DesignSpace<Reference>) {
    let mut rng = Rng::with_seed(seed);
    let mut model = random::model(counts, &mut rng);
    random::add_passive_cells(&mut model, &mut rng);
    model.design.min_stiffness = 1e-3;
    model.design.penalty = [1.0, 3.0, 2.5][seed as usize % 3];
    model.design.sharpness = sharpness;
    let mut backend = Reference::new(&model);
    let mut space = DesignSpace::new(&mut backend, &model).unwrap();
    space.set_sharpness(sharpness);
    for (variable, _) in space
        .variables
        .iter_mut()
        .zip(&model.states)
        .filter(|(_, state)| **state == CellState::Free)
    {
        *variable = 0.1 + 0.8 * rng.f64();
    }
    space.update_density(&mut backend);
    (model, backend, space)
}

#[test]
fn filters_follow_their_definitions() {
    for seed in 0..8 {
        let (model, _, space) =
            random_design(if seed % 2 == 0 { &[9, 6] } else { &[5, 2, 6] }, seed, 0.0);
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
                    cells.points().zip(&space.variables).map(|(b, x)| weight(a, b) * x).sum();
                weighted / cells.points().map(|b| weight(a, b)).sum::<f64>()
            }
        });
        assert_close("density", &space.density, &expected.collect::<Vec<_>>(), 1e-13);
    }
}

#[test]
fn gradients_pass_finite_differences() {
    for (seed, sharpness) in (0..6).flat_map(|seed| [(seed, 0.0), (seed, 6.0)]) {
        let (model, mut backend, mut space) =
            random_design(if seed % 2 == 0 { &[7, 4] } else { &[4, 3, 2] }, seed, sharpness);
        let backend = &mut backend;
        let mut compliance = Compliance::new(backend, &model);
        let mut descent = backend.cells();
        compliance.set_design(backend, &space, &mut descent);
        backend.coarsen();
        let mut solver = ConjugateGradient::new(backend, model.cases.len());
        solver
            .solve(backend, &compliance.forces, &mut compliance.displacements, Goal::gain(1e-20, 5))
            .unwrap();
        let mut spare = backend.cells();
        compliance.descent(backend, &space, &mut descent, &mut spare);

        let (mut objective_slopes, mut volume_slopes) = (vec![], vec![]);
        for (index, state) in model.states.iter().enumerate() {
            const STEP: f64 = 2e-5;
            let start = space.variables[index];
            let [up, down, _] = [STEP, -STEP, 0.0].map(|step| {
                space.variables[index] = start + if *state == CellState::Free { step } else { 0.0 };
                space.update_density(backend);
                (dense::objective(&model, &space.density), space.density.iter().sum::<f64>())
            });
            objective_slopes.push((down.0 - up.0) / (2.0 * STEP * compliance.unit));
            volume_slopes.push((up.1 - down.1) / (2.0 * STEP));
        }
        assert_close("objective", &descent, &objective_slopes, 1e-5);
        assert_close("volume", &space.volume_slope, &volume_slopes, 1e-8);
    }
}

#[test]
fn a_budget_that_filtered_solids_exceed_is_refused() {
    let mut model = cases::mbb_of(20, 10, 0);
    model.design.volume_fraction = 0.11;
    model.states[100..120].fill(CellState::Solid);
    let Err(Error::Input(error)) = run::check_budget(Reference::new(&model), &model) else {
        panic!("accepted")
    };
    assert_eq!(error.key, "design.volume_fraction");
    model.design.volume_fraction = 0.2;
    assert_eq!(run::check_budget(Reference::new(&model), &model), Ok(()));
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
