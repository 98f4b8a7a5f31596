use osteon_conformance::runs::{self, optimise};
use osteon_conformance::{assert_close, cases, kernels};
use osteon_core::backend::{Backend, Reduction};
use osteon_core::formula::{cell, constant};
use osteon_cpu::Cpu;
use osteon_gpu::{Fitting, Gpu, Tuning};

use crate::context;

#[test]
fn kernels_match_the_reference() {
    let Some(context) = context() else { return };
    kernels::check_all(|model, hierarchy| {
        Gpu::tuned(context, model, hierarchy, Tuning::default()).unwrap()
    });
}

/// With three workgroups to an axis, every kernel meets the fold that large grids need.
#[test]
fn kernels_match_with_several_tiles_folded_dispatches_and_the_sort() {
    let Some(context) = context() else { return };
    let tuning = Tuning { fitting: Fitting::Sort, workgroups_per_axis: 3, ..Tuning::default() };
    for counts in [&[19, 23, 29][..], &[150, 67], &[7, 5], &[1, 1, 1]] {
        kernels::check(counts, 7, |model, hierarchy| {
            Gpu::tuned(context, model, hierarchy, tuning).unwrap()
        });
    }
}

#[test]
fn kernels_match_with_thin_tiles_and_with_fields_that_span_several_buffers() {
    let Some(context) = context() else { return };
    for (counts, seed, bytes) in [(&[15, 13, 17][..], 7, 1 << 15), (&[258, 255], 9, 1 << 18)] {
        let tuning = Tuning {
            least_workgroups: Some(256),
            largest_buffer: Some(bytes),
            ..Tuning::default()
        };
        kernels::check(counts, seed, |model, hierarchy| {
            Gpu::tuned(context, model, hierarchy, tuning).unwrap()
        });
    }
}

#[test]
fn more_than_65535_workgroups_reach_every_cell_and_node() {
    let Some(context) = context() else { return };
    fn results<B: Backend>(mut backend: B, nodes: usize) -> [Vec<f64>; 3] {
        let (mut cells, mut sum) = (backend.cells(), backend.scalars(1));
        let [mut forces, mut residual] = [(); 2].map(|()| backend.block(0, 1));
        backend.assign(&mut cells, &constant(0.5));
        backend.set_stiffness(&cells);
        backend.add_body_force(&cells, &[[1.0, 2.0, 0.0]], &mut forces);
        backend.residual(&forces, &forces, &mut residual);
        backend.body_work(&residual, &[[1.0, 1.0, 0.0]], &mut cells);
        backend.reduce(Reduction::Sum, &cell(&cells), &mut sum);
        let mut column = vec![[0.0; 3]; nodes];
        backend.read_column(&residual, 0, &mut column).unwrap();
        [
            column.into_flattened(),
            backend.read_cells(&cells).unwrap(),
            backend.read_scalars(&[&sum]).unwrap().concat(),
        ]
    }
    let model = cases::mbb_of(2053, 2051, 0);
    assert!(model.states.len() > 64 * 65_535);
    let (actual, expected) = (
        results(Gpu::new(context, &model).unwrap(), model.held.len()),
        results(Cpu::new(&model), model.held.len()),
    );
    actual
        .iter()
        .zip(&expected)
        .for_each(|(actual, expected)| assert_close("large grid", actual, expected, 1e-5));
}

#[test]
fn solves_of_random_densities_match_a_direct_solve() {
    let Some(context) = context() else { return };
    // Each takes hundreds of V-cycles, which is slow on a software driver.
    runs::check_random_solves(&[&[7, 5], &[7, 5, 3], &[9, 7, 1], &[60, 1, 1]], |model| {
        Gpu::new(context, model).unwrap()
    });
}

#[test]
fn published_cases_end_as_on_the_cpu() {
    let Some(context) = context() else { return };
    for case in [cases::mbb(), cases::plate(), cases::cantilever()] {
        let report = runs::check_case(&case, |model| Gpu::new(context, model).unwrap());
        let expected = optimise(Cpu::new(&case.model), &case.model);
        assert_close(case.name, &[report.objective], &[expected.objective], 5e-3);
        assert!(!report.cases[0].by_reference, "{}", case.name);
    }
}

#[test]
fn odd_and_thin_grids_end_as_on_the_cpu() {
    let Some(context) = context() else { return };
    let thin = [[23, 1, 11], [17, 9, 1]].map(|cells| cases::cantilever_of(cells, 25));
    for mut model in
        thin.into_iter().chain([cases::cantilever_of([19, 7, 11], 25), cases::mbb_of(61, 23, 25)])
    {
        model.design.volume_fraction = 0.4;
        let (report, expected) = (
            optimise(Gpu::new(context, &model).unwrap(), &model),
            optimise(Cpu::new(&model), &model),
        );
        assert_close(
            &format!("{:?}", model.grid.cells),
            &[report.objective],
            &[expected.objective],
            5e-3,
        );
    }
}

#[test]
fn every_method_and_feature_ends_as_on_the_cpu() {
    let Some(context) = context() else { return };
    osteon_conformance::features::check_agreement(
        8,
        |model| Gpu::new(context, model).unwrap(),
        Cpu::new,
    );
}
