//! Void is left out of the design iterations, and the kernels skip it.

use osteon_conformance::runs::analyze;
use osteon_conformance::{assert_close, cases};
use osteon_core::backend::Backend;
use osteon_core::hierarchy::Hierarchy;
use osteon_core::model::{CellState, Method, Model};
use osteon_core::reference::Reference;
use osteon_core::report::Report;
use osteon_cpu::{Cpu, Simd};

use crate::run;

/// A cantilever under so much void that each row of cells holds whole vectors of it.
fn mostly_void() -> Model {
    let mut model = cases::cantilever_of([52, 2, 48], 20);
    for (state, [_, _, z]) in model.states.iter_mut().zip(model.grid.cell_shape().points()) {
        *state = if z >= 8 { CellState::Void } else { CellState::Free };
    }
    (model.design.volume_fraction, model.design.min_stiffness) = (0.5, 1e-6);
    model
}

/// `K x` where void has no stiffness, and `x` is `in_void` at nodes a vector away from material.
fn product<B: Backend>(mut backend: B, model: &Model, in_void: f64) -> Vec<f64> {
    let (mut stiffness, mut energy) = (backend.cells(), backend.scalars(1));
    let is_free = model.states.iter().map(|&state| f64::from(state == CellState::Free));
    backend.write_cells(&mut stiffness, &is_free.collect::<Vec<_>>());
    backend.set_stiffness(&stiffness);
    let at = |[x, y, z]: [usize; 3]| if z == 28 { in_void } else { (x * (y + z) % 7) as f64 };
    let mut values: Vec<_> = model.grid.node_shape().points().map(|node| [at(node); 3]).collect();
    let [mut x, mut product] = [backend.block(0, 1), backend.block(0, 1)];
    backend.write_column(&mut x, 0, &values);
    backend.apply(&x, &mut product, &mut energy);
    backend.read_column(&product, 0, &mut values).unwrap();
    values.concat()
}

#[test]
fn the_kernels_do_not_compute_void() {
    let model = mostly_void();
    let hierarchy = Hierarchy::new(&model.grid, |level| level.cells().count() <= 4);
    let expected = product(Reference::new(&model), &model, 0.0);
    for simd in Simd::available() {
        // A kernel that multiplied these displacements by a stiffness of zero would give NaN.
        let found = product(Cpu::with_hierarchy(&model, &hierarchy, simd), &model, f64::NAN);
        assert_close(simd.name(), &found, &expected, 3e-5);
    }
}

#[test]
fn leaving_much_void_out_of_the_iterations_hardly_changes_the_result() {
    let (skipping, mut keeping) = (mostly_void(), mostly_void());
    // Void this stiff is kept. In f32 it is the same number, so only skipping sets the runs apart.
    keeping.design.min_stiffness = skipping.design.min_stiffness.next_up();
    let (report, kept) = (run(&skipping), run(&keeping));
    assert!(report.density != kept.density, "both runs treated the void alike");
    assert_close("design", &[report.objective], &[kept.objective], 2e-3);
    let exact = analyze(Reference::new(&skipping), &skipping, report.density).unwrap();
    assert_close("solve", &[report.objective], &[exact.objective], 1e-6);
}

/// Exact solves on the whole grid are the yardstick, as `oc` has neither a band nor forcing.
fn beside_exact_solves(mut model: Model) -> [Report; 2] {
    let quick = run(&model);
    model.solver.method = Method::Oc;
    [quick, run(&model)]
}

#[test]
fn the_narrow_band_and_forced_solves_end_at_the_design_of_exact_ones() {
    for model in [cases::cantilever_of([48, 12, 20], 40), cases::mbb_of(180, 60, 60)] {
        let [quick, exact] = beside_exact_solves(model);
        assert_close("objective", &[quick.objective], &[exact.objective], 5e-3);
        assert!(4 * quick.work.v_cycles < exact.work.v_cycles, "{:?}", [quick.work, exact.work]);
    }
}

#[test]
fn a_faint_load_that_loses_its_material_still_counts() {
    for force in [1e-3, 1e-5, 1e-7] {
        let mut model = cases::mbb_of(180, 60, 60);
        model.cases[0].forces.push((model.held.len() - 1, [0.0, -force, 0.0]));
        let [quick, exact] = beside_exact_solves(model);
        assert_close(&format!("{force}"), &[quick.objective], &[exact.objective], 0.01);
    }
}
