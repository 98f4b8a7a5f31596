//! The eigensolver on the blocks of grid back ends.

use std::sync::OnceLock;

use nalgebra::DMatrix;
use osteon_conformance::cases;
use osteon_core::backend::*;
use osteon_core::eigen::EigenScheme;
use osteon_core::hierarchy::Hierarchy;
use osteon_core::model::Model;
use osteon_core::reference::Reference;
use osteon_core::solver::conjugate_gradient;
use osteon_cpu::Cpu;
use osteon_eig::grid_pencil::{GridPencil, Workspace};
use osteon_eig::solver::{Eigensolver, Goal};
use osteon_gpu::{Context, Gpu};

use crate::{assert_close, dense};

fn fill<B: Backend>(backend: &mut B, stiffness: &[f64], mass: &[f64]) {
    let mut cells = backend.cells();
    backend.write_cells(&mut cells, stiffness);
    backend.set_stiffness(&cells);
    backend.coarsen();
    backend.write_cells(&mut cells, mass);
    backend.set_mass(&cells, &[]);
}

/// From the reference back end's matrices, taken column by column.
pub fn dense_eigenvalues(model: &Model, stiffness: &[f64], mass: &[f64]) -> Vec<f64> {
    let backend = &mut Reference::new(model);
    fill(backend, stiffness, mass);
    let free: Vec<_> = (0..3 * model.held.len()).filter(|at| model.held[at / 3] == 0).collect();
    let (mut unit, mut energy) = (backend.block(0, 1), backend.scalars(1));
    let mut products = [backend.block(0, 1), backend.block(0, 1)];
    let mut matrices = [(); 2].map(|()| DMatrix::zeros(free.len(), free.len()));
    for (column, &unknown) in free.iter().enumerate() {
        let mut values = vec![[0.0; 3]; model.held.len()];
        values[unknown / 3][unknown % 3] = 1.0;
        backend.write_column(&mut unit, 0, &values);
        backend.apply(&unit, &mut products[0], &mut energy);
        backend.apply_mass(&unit, &mut products[1]);
        for (matrix, product) in matrices.iter_mut().zip(&products) {
            backend.read_column(product, 0, &mut values).unwrap();
            for (row, at) in free.iter().enumerate() {
                matrix[(row, column)] = values[at / 3][at % 3];
            }
        }
    }
    let [stiffness, mass] = matrices;
    dense::eigenvalues(stiffness, &mass)
}

/// Solves from cold, then takes three warm steps after a small change of the design.
fn check<B: Backend>(backend: &mut B, model: &Model, expected: &[Vec<f64>; 2], epsilon: f64) {
    let (residual, tolerance) = if epsilon > 1e-10 { (1e-3, 1e-4) } else { (1e-6, 1e-8) };
    let solve = Some(conjugate_gradient::Goal::gain(1e-6, 30));
    let [even, rough] = [0.0, 0.2].map(|scatter| densities(model, scatter));
    for (scheme, solve) in [(EigenScheme::Lanczos, solve), (EigenScheme::Lobpcg, None)] {
        let mut workspace = Workspace::new(backend, 6, solve, epsilon);
        let mut solver = Eigensolver::new(scheme, 6);
        let pencil = &mut GridPencil { backend, model, workspace: &mut workspace };
        fill(pencil.backend, &even, &even);
        let cold = solver.solve(pencil, Goal::new(4, residual, 40)).unwrap();
        assert!(cold.converged, "{scheme:?}");
        (0..4).for_each(|at| assert_close(cold.eigenvalues[at], expected[0][at], tolerance));

        fill(pencil.backend, &rough, &rough);
        let warm = solver.solve(pencil, Goal::new(4, 0.0, 3)).unwrap();
        (0..3).for_each(|at| assert_close(warm.eigenvalues[at], expected[1][at], 1e-4));
    }
}

fn densities(model: &Model, scatter: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(5);
    (0..model.grid.cell_count()).map(|_| 1.0 - scatter * random.f64()).collect()
}

/// One device for all tests, so that they share compiled kernels.
pub fn context() -> Option<&'static Context> {
    static CONTEXT: OnceLock<Option<Context>> = OnceLock::new();
    let open = || osteon_gpu::adapters().first().map(|adapter| adapter.open().unwrap());
    CONTEXT.get_or_init(open).as_ref()
}

/// The lowest eigenvalue occurs `repeats` times.
fn check_all(model: &Model, repeats: usize) {
    let expected = [0.0, 0.2].map(|scatter| densities(model, scatter));
    let expected = expected.map(|cells| dense_eigenvalues(model, &cells, &cells));
    assert_close(expected[0][repeats - 1], expected[0][0], 1e-10);
    let two_levels = Hierarchy::new(&model.grid, |_| true);
    check(&mut Reference::with_hierarchy(model, two_levels), model, &expected, f64::EPSILON);
    check(&mut Cpu::new(model), model, &expected, f32::EPSILON.into());

    let Some(context) = context() else { return osteon_conformance::no_gpu() };
    check(&mut Gpu::new(context, model).unwrap(), model, &expected, f32::EPSILON.into());
}

#[test]
fn a_square_beam_has_a_double_eigenvalue() {
    check_all(&cases::cantilever_of([11, 3, 3], 1), 2);
}

#[test]
fn a_cube_held_at_its_corners_has_a_triple_one() {
    let mut model = cases::cantilever_of([5, 5, 5], 1);
    let corner = |node: [usize; 3]| if node.iter().all(|at| at % 5 == 0) { 7 } else { 0 };
    model.held = model.grid.node_shape().points().map(corner).collect();
    check_all(&model, 3);
}

/// A field would be larger on the larger grid.
#[test]
fn what_is_read_from_a_gpu_does_not_grow_with_the_grid() {
    let Some(context) = context() else { return osteon_conformance::no_gpu() };
    let [small, large] = [[5, 3, 3], [11, 5, 3]].map(|cells| {
        let model = &cases::cantilever_of(cells, 1);
        let (backend, even) = (&mut Gpu::new(context, model).unwrap(), densities(model, 0.0));
        fill(backend, &even, &even);
        let two_steps = Some(conjugate_gradient::Goal::gain(0.0, 2));
        for (scheme, solve) in [(EigenScheme::Lanczos, two_steps), (EigenScheme::Lobpcg, None)] {
            let workspace = &mut Workspace::new(backend, 4, solve, f32::EPSILON.into());
            let pencil = &mut GridPencil { backend, model, workspace };
            Eigensolver::new(scheme, 4).solve(pencil, Goal::new(4, 0.0, 2)).unwrap();
        }
        backend.work()
    });
    assert!(small.gpu_readbacks > 0);
    assert_eq!(small.gpu_bytes_read, large.gpu_bytes_read);
}
