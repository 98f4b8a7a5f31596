//! Self-weight and the steps of the first-order methods, against dense algebra.

use nalgebra::{DMatrix, DVector};
use osteon_conformance::assert_close;
use osteon_conformance::features::{self, Feature};
use osteon_conformance::runs::{analyze, optimise};
use osteon_core::analysis::{Analysis, Statics};
use osteon_core::backend::*;
use osteon_core::formulation::Formulation;
use osteon_core::grid_study::GridStudy;
use osteon_core::model::Method;
use osteon_core::reference::Reference;
use osteon_core::solver::first_order::{FirstOrder, Relaxation};
use osteon_core::stiffest;

use crate::dense;

/// Linear elements hang as the exact bar does at the nodes, so `f.u` is the trapezoid rule on
/// `w u(x)`: `w^2 L^3 / (3 E A)`, less one part in `4 n^2`.
#[test]
fn a_hanging_bar_has_the_compliance_of_the_closed_form() {
    for (counts, mass_penalty) in [(&[10, 2][..], 1.0), (&[10, 2, 3], 3.0)] {
        let mut model = features::model(counts, &[]);
        model.grid.cell_size = [0.3, 0.05, 0.02];
        model.material.youngs_modulus = 2e11;
        model.material.poisson_ratio = 0.0;
        model.material.density = Some(7850.0);
        (model.design.min_stiffness, model.design.mass_penalty) = (0.0, mass_penalty);
        model.cases[0].forces.clear();
        model.cases[0].gravity = [9.81, 0.0, 0.0];
        let area = 0.1 * 0.02 * model.grid.cells[2] as f64;
        let weight = 7850.0 * 9.81 * area * 0.5f64.powf(mass_penalty);
        let expected = weight * weight * 27.0 / (3.0 * 2e11 * 0.125 * area) * (1.0 - 1.0 / 400.0);
        let report = analyze(Reference::new(&model), &model, vec![0.5; model.states.len()]);
        assert_close("compliance", &[report.unwrap().objective], &[expected], 1e-8);
    }
}

#[test]
fn a_design_step_is_the_projection_of_the_mean_projected_gradient_step() {
    let mut model = features::model(&[9, 5], &[Feature::MinDensity]);
    model.design.filter_radius = [0.5; 3];
    model.solver.method = Method::Pgd;
    (model.solver.step, model.solver.move_limit) = (Some(0.3), Some(1.0));
    model.solver.max_iterations = 3;
    let report = optimise(Reference::new(&model), &model);

    let mut x = vec![0.5; 45];
    for (k, row) in (1..).zip(&report.history) {
        let slope = |cell: usize| {
            let [up, down] = [1e-5, -1e-5].map(|step| {
                let mut moved = x.clone();
                moved[cell] += step;
                dense::objective(&model, &moved)
            });
            (up - down) / 2e-5 * 22.5 / (3.0 * dense::objective(&model, &x))
        };
        let gradient: Vec<f64> = (0..45).map(slope).collect();
        let (mean, alpha) = (gradient.iter().sum::<f64>() / 45.0, 0.3 * f64::from(k).powf(-0.75));
        let at = |shift: f64| -> Vec<f64> {
            let moved = x.iter().zip(&gradient).map(|(x, g)| x - alpha * (g - mean) + shift);
            moved.map(|value| value.clamp(0.1, 1.0)).collect()
        };
        let [shift, _] = (0..60).fold([-50.0, 50.0], |[low, high]: [f64; 2], _| {
            let middle = low.midpoint(high);
            if at(middle).iter().sum::<f64>() > 22.5 { [low, middle] } else { [middle, high] }
        });
        let next = at(shift);
        let squares: f64 = next.iter().zip(&x).map(|(a, b)| (a - b).powi(2)).sum();
        assert_eq!(row.details[0].0, "projection_error");
        assert_close("error", &[row.details[0].1], &[(squares / 45.0).sqrt() / alpha], 1e-4);
        x = next;
    }
    let density: Vec<f64> = report.density.iter().copied().map(f64::from).collect();
    assert_close("density", &density, &x, 1e-4);
}

#[test]
fn the_krylov_step_solves_the_least_squares_problem_of_equation_6() {
    const DIMENSION: usize = 5;
    let model = features::model(&[6, 3], &[]);
    let GridStudy { backend, formulation, .. } =
        &mut stiffest::study(Reference::new(&model), &model, None).unwrap();
    let (Formulation { design, analysis, .. }, mut spare) = (formulation, backend.cells());
    analysis.set_design(backend, design, &mut spare);
    let Statics { forces, displacements, .. } = analysis;
    FirstOrder::new(backend, 1).relax(
        backend,
        Relaxation::Krylov(DIMENSION),
        forces,
        displacements,
    );
    let [f, u] = [forces, displacements].map(|block| {
        let mut values = vec![[0.0; 3]; model.grid.node_count()];
        backend.read_column(block, 0, &mut values).unwrap();
        DVector::from_vec(values.iter().flat_map(|node| [node[0], node[1]]).collect())
    });

    let k = dense::stiffness(&model, &design.density);
    let powers = std::iter::successors(Some(f.clone()), |power| Some(&k * power));
    let basis = DMatrix::from_columns(&powers.take(DIMENSION).collect::<Vec<_>>());
    let expected = &basis * (&k * &basis).svd(true, true).solve(&f, 0.0).unwrap();
    assert_close("displacement", u.as_slice(), expected.as_slice(), 1e-8);
}
