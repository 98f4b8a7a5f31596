//! Buckling factors against Euler's, and against dense matrices that share no code with the engine.

use nalgebra::{DMatrix, DVector};
use osteon_conformance::cases;
use osteon_core::analysis::verified::{self, Balanced, Effort, Start};
use osteon_core::analysis::{Accuracy, Analysis, Statics};
use osteon_core::backend::Backend;
use osteon_core::design::Design;
use osteon_core::grid::Grid;
use osteon_core::limit::{Limit, Quantity};
use osteon_core::model::{DesignRules, Model};
use osteon_core::units::Scaled;
use osteon_cpu::Cpu;
use osteon_eig::grid::buckling::{Buckled, Buckling, least_factor};
use osteon_gpu::Gpu;

use crate::{assert_close, dense, grids};

/// Clamped at x = 0, with a total force spread evenly over the cells of the far end that are filled.
/// Stiffness is linear in the shares, as for a part.
fn bar(cells: &[usize], force: [f64; 3], filled: impl Fn([usize; 3]) -> f32) -> (Model, Vec<f32>) {
    let grid = Grid::unit(cells);
    let shares: Vec<f32> = grid.cell_shape().points().map(filled).collect();
    let around = |node: [usize; 3]| {
        let around = grid.cells_at(grid.node_shape().index(node));
        f64::from(node[0] == cells[0]) * around.map(|cell| f64::from(shares[cell])).sum::<f64>()
    };
    let total: f64 = grid.node_shape().points().map(around).sum();
    let design = DesignRules { penalty: 1.0, min_stiffness: 1e-6, ..DesignRules::new(1.0) };
    let held = |[x, ..]: [usize; 3]| if x == 0 { (1 << grid.dimension) - 1 } else { 0 };
    let model = cases::model(grid, design, 1, held, |at| force.map(|it| it * around(at) / total));
    (model, shares)
}

fn buckled<B: Backend>(backend: &mut B, (model, shares): &(Model, Vec<f32>)) -> Option<Buckled> {
    let (scaled, mut u) = (Scaled::new(model), vec![]);
    let keep = &mut |solved: Balanced| u = solved.u.to_vec();
    verified::solve(backend, (model, &scaled), shares, (Start::Rest, Effort::Full), keep).unwrap();
    least_factor(backend, (model, shares), (&scaled.cases[0], &u), &mut 0).unwrap()
}

fn factor(part: &(Model, Vec<f32>)) -> f64 {
    buckled(&mut Cpu::new(&part.0), part).unwrap().factor
}

/// The positive factors of the first case, ascending, in the problem's own units.
fn dense_factors((model, shares): &(Model, Vec<f32>), void: f64) -> Vec<f64> {
    let (grid, d) = (&model.grid, model.grid.dimension);
    let (e, nu) = (model.material.youngs_modulus, model.material.poisson_ratio);
    let (mu, lambda) = (e / (2.0 + 2.0 * nu), e * nu / (1.0 + nu) / (1.0 - (d - 1) as f64 * nu));
    // The shape functions' gradients, a column for each corner, on the way to a Gauss point.
    let gradients = |point: usize, way: f64| {
        DMatrix::from_fn(d, 1 << d, |along, corner| {
            let sign = |bits: usize, axis: usize| (bits >> axis & 1) as f64 * 2.0 - 1.0;
            let hat = |axis| 0.5 - 0.5 * way * sign(corner ^ point, axis) / 3f64.sqrt();
            let across: f64 = (0..d).filter(|&axis| axis != along).map(hat).product();
            sign(corner, along) / grid.cell_size[along] * across
        })
    };
    let size = d * grid.node_count();
    let free: Vec<_> = (0..size).filter(|at| model.held[at / d] >> (at % d) & 1 == 0).collect();
    type Entry<'a> = &'a dyn Fn(usize, &DMatrix<f64>, [usize; 4]) -> f64;
    let assemble = |entry: Entry| {
        let (mut matrix, weight) =
            (DMatrix::zeros(size, size), grid.cell_volume() / (1 << d) as f64);
        for n in (0..1 << d).map(|point| gradients(point, 1.0)) {
            for (cell, at) in grid.cell_shape().points().enumerate() {
                let nodes: Vec<_> = grid.corners(at).collect();
                for (row, column) in (0..d << d).flat_map(|a| (0..d << d).map(move |b| (a, b))) {
                    let [a, i, b, j] = [row / d, row % d, column / d, column % d];
                    matrix[(d * nodes[a] + i, d * nodes[b] + j)] +=
                        weight * entry(cell, &n, [a, i, b, j]);
                }
            }
        }
        matrix.select_rows(&free).select_columns(&free)
    };
    let modulus = |cell: usize| f64::from(shares[cell]).powf(model.design.penalty).max(void);
    let stiffness = assemble(&|cell, n, [a, i, b, j]| {
        let aligned = f64::from(i == j) * n.column(a).dot(&n.column(b));
        modulus(cell) * (lambda * n[(i, a)] * n[(j, b)] + mu * (n[(j, a)] * n[(i, b)] + aligned))
    });
    let (mut forces, mut u) = (DVector::zeros(size), vec![0.0; size]);
    for &(node, force) in &model.cases[0].forces {
        (0..d).for_each(|axis| forces[d * node + axis] = force[axis]);
    }
    let solved = stiffness.clone().cholesky().unwrap().solve(&forces.select_rows(&free));
    free.iter().zip(&solved).for_each(|(&at, &value)| u[at] = value);
    let stress = |(cell, at)| {
        let nodes: Vec<_> = grid.corners(at).collect();
        let moved = DMatrix::from_fn(d, 1 << d, |axis, corner| u[d * nodes[corner] + axis]);
        let slope = moved * gradients(0, 0.0).transpose();
        let stress =
            DMatrix::identity(d, d) * lambda * slope.trace() + (&slope + slope.transpose()) * mu;
        stress * modulus(cell) * f64::from(shares[cell] >= 0.1)
    };
    let stresses: Vec<_> = grid.cell_shape().points().enumerate().map(stress).collect();
    let softening = assemble(&|cell, n, [a, i, b, j]| match i == j {
        true => -n.column(a).dot(&(&stresses[cell] * n.column(b))),
        false => 0.0,
    });
    dense::eigenvalues(stiffness, &softening)
}

/// For a column with one free end, of a material without lateral strain.
fn euler(length: f64, width: f64, depth: f64) -> f64 {
    (std::f64::consts::PI / (2.0 * length)).powi(2) * depth * width.powi(3) / 12.0
}

/// A fully integrated cell is too stiff in bending, by `(length / width)^2 / 2` for a cell's length
/// and the member's width. Shear softens the column by under 0.3%.
#[test]
fn a_column_buckles_at_eulers_load() {
    for (cells, size) in [
        (&[240, 8][..], [1.0, 1.0, 1.0]),
        (&[300, 4], [0.5e-3, 1.5e-3, 2e-3]),
        (&[150, 6, 6], [2.0, 2.0, 2.0]),
        (&[160, 3, 4], [1.0, 3.0, 1.5]),
    ] {
        let mut part = bar(cells, [-3.0, 0.0, 0.0], |_| 1.0);
        part.0.grid.cell_size = size;
        (part.0.material.poisson_ratio, part.0.material.youngs_modulus) = (0.0, 7e4);
        let [length, y, z] = [0, 1, 2].map(|axis| part.0.grid.cells[axis] as f64 * size[axis]);
        let (width, depth) = if cells.len() == 2 { (y, z) } else { (y.min(z), y.max(z)) };
        let locking = 1.0 + 0.5 * (size[0] / width).powi(2);
        let found = buckled(&mut Cpu::new(&part.0), &part).unwrap();
        assert_close(found.factor, 7e4 * euler(length, width, depth) / 3.0 * locking, 3e-3);
        assert_close(found.at[0], length, 1e-9);
    }
}

#[test]
fn a_plate_has_the_factor_of_assembled_matrices() {
    let mut part = bar(&[60, 30], [-1e-3, 0.0, 0.0], |_| 1.0);
    part.0.grid.cell_size = [1.0 / 30.0, 1.0 / 30.0, 1.0];
    assert_close(factor(&part), 42.948, 2e-5);
}

/// Void of 1e-6 would be an elastic bed for it.
#[test]
fn void_does_not_prop_up_a_thin_member() {
    let force = [-1.0, 0.0, 0.0];
    let in_void = bar(&[60, 13, 13], force, |[_, y, z]| f32::from(y / 2 == 3 && z / 2 == 4));
    assert_close(factor(&in_void), factor(&bar(&[60, 2, 2], force, |_| 1.0)), 5e-3);
}

fn random_part(cells: &[usize], seed: u64) -> (Model, Vec<f32>) {
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(seed));
    let force = osteon_conformance::random::vector(cells.len(), &mut random.borrow_mut());
    let mut part = bar(cells, force, |[_, y, _]| match random.borrow_mut().f32() {
        _ if y == 1 => 1.0,
        ..0.2 => 0.0,
        share => 0.05 + 1.1 * (share - 0.2),
    });
    part.0.grid.cell_size = [0.7, 0.9, 1.3];
    part.0.material.youngs_modulus = 210.0;
    part
}

#[test]
fn random_parts_have_the_least_factor_of_dense_matrices() {
    for seed in 0..8 {
        let part = random_part(if seed % 2 == 0 { &[19, 5] } else { &[7, 3, 2] }, seed);
        let expected = dense_factors(&part, 1e-9)[0];
        assert_close(factor(&part), expected, 5e-4);
        if seed < 2 {
            let Some(context) = grids::context() else { return osteon_conformance::no_gpu() };
            let found = buckled(&mut Gpu::new(context, &part.0).unwrap(), &part);
            assert_close(found.unwrap().factor, expected, 5e-4);
        }
    }
}

/// A long tie with a short stub at its end, which a small force pushes back.
#[test]
fn a_strut_is_found_beside_a_tie_that_would_buckle_far_sooner_if_reversed() {
    for push in [0.3, 0.03] {
        let mut part = bar(&[70, 2], [-push, 0.0, 0.0], |_| 1.0);
        let pulls =
            [0.25, 0.5, 0.25].into_iter().enumerate().map(|(y, it)| (62 * 3 + y, [it, 0.0, 0.0]));
        part.0.cases[0].forces.splice(0..0, pulls);
        let expected = dense_factors(&part, 0.0)[0];
        assert_close(factor(&part), expected, 2e-4);
        part.0.cases[0].forces.iter_mut().for_each(|(_, force)| force[0] *= -1.0);
        assert!(expected > 20.0 * factor(&part));
    }
}

/// The inverse factors of a density, after solves of these accuracies.
fn followed<B: Backend>(
    backend: &mut B,
    part: &(Model, Vec<f32>),
    solves: &[Accuracy],
) -> Vec<f64> {
    let model = &Model { limits: vec![Limit::new(Quantity::Buckling, 1e3, 1)], ..part.0.clone() };
    let density = Vec::from_iter(part.1.iter().map(|&it| f64::from(it)));
    let (mut design, mut statics) = (Design::new(backend, model), Statics::new(backend, model));
    let mut buckling = Buckling::new(backend, model, f32::EPSILON.into());
    let [mut spare, mut gradient] = [backend.cells(), backend.cells()];
    backend.write_cells(&mut design.density, &density);
    statics.set_design(backend, &design, &mut spare);
    statics.solve(backend, Accuracy::Exact).unwrap();
    buckling.set_design(backend, &design);
    solves.iter().for_each(|&how| _ = buckling.solve(backend, &statics, how).unwrap());
    buckling.gradient(backend, (&design, &statics), &[1.0; 4], [&mut gradient, &mut spare]);
    assert!(backend.read_cells(&gradient).unwrap().iter().all(|slope| slope.is_finite()));
    buckling.values()
}

#[test]
fn warm_solves_find_coinciding_modes() {
    let mut part = bar(&[14, 2, 2], [-1e-3, 0.0, 0.0], |[x, ..]| 1.0 - 0.03 * x as f32);
    part.0.design.penalty = 3.0;
    let expected = dense_factors(&part, 1e-6);
    assert_close(expected[1], expected[0], 1e-8);
    let solves = [Accuracy::Usual, Accuracy::Usual, Accuracy::Audit, Accuracy::Usual];
    let values = followed(&mut Cpu::new(&part.0), &part, &solves);
    (0..4).for_each(|mode| assert_close(values[mode], expected[mode].recip(), 1e-3));
}

#[test]
fn pure_tension_and_no_load_buckle_nothing() {
    for (cells, pull) in [(&[40, 4][..], 1.0), (&[20, 3, 3], 1.0), (&[9, 4], 0.0)] {
        let mut part = bar(cells, [pull, 0.0, 0.0], |_| 1.0);
        part.0.material.poisson_ratio = 0.0;
        let backend = &mut Cpu::new(&part.0);
        assert!(buckled(backend, &part).is_none());
        let values = followed(backend, &part, &[Accuracy::Usual, Accuracy::Usual, Accuracy::Audit]);
        assert!(values.iter().all(|value| (0.0..1e-5).contains(value)), "{values:?}");
    }
}
