//! An assembled stiffness matrix in the problem's own units, sharing no code with the engine.

use nalgebra::{DMatrix, DVector};
use osteon_core::model::{LoadCase, Model};

fn elasticity(model: &Model) -> DMatrix<f64> {
    let (e, nu) = (model.material.youngs_modulus, model.material.poisson_ratio);
    if model.grid.dimension == 2 {
        return DMatrix::from_row_slice(
            3,
            3,
            &[1.0, nu, 0.0, nu, 1.0, 0.0, 0.0, 0.0, (1.0 - nu) / 2.0],
        ) * (e / (1.0 - nu * nu));
    }
    let compliance = |i: usize, j: usize| match (i == j, i < 3 && j < 3) {
        (true, true) => 1.0,
        (false, true) => -nu,
        (true, false) => 2.0 * (1.0 + nu),
        (false, false) => 0.0,
    };
    DMatrix::from_fn(6, 6, compliance).try_inverse().unwrap() * e
}

fn cell_matrix(model: &Model) -> DMatrix<f64> {
    let (grid, dimension) = (&model.grid, model.grid.dimension);
    let strains: &[(usize, usize)] = if dimension == 2 {
        &[(0, 0), (1, 1), (0, 1)]
    } else {
        &[(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]
    };
    let size = dimension << dimension;
    let mut matrix = DMatrix::zeros(size, size);
    for point in 0..1usize << dimension {
        let derivative = |corner: usize, along: usize| -> f64 {
            let near = |axis: usize| {
                0.5 + if (corner ^ point) >> axis & 1 == 0 { 0.5 } else { -0.5 } / 3f64.sqrt()
            };
            let sign = if corner >> along & 1 == 1 { 1.0 } else { -1.0 };
            sign / grid.cell_size[along]
                * (0..dimension).filter(|&axis| axis != along).map(near).product::<f64>()
        };
        let b = DMatrix::from_fn(strains.len(), size, |strain, unknown| {
            match (strains[strain], unknown % dimension) {
                ((i, j), component) if component == i => derivative(unknown / dimension, j),
                ((i, j), component) if component == j => derivative(unknown / dimension, i),
                _ => 0.0,
            }
        });
        matrix += b.transpose()
            * elasticity(model)
            * b
            * (grid.cell_volume() / f64::from(1 << dimension));
    }
    matrix
}

pub fn is_held(model: &Model, unknown: usize) -> bool {
    model.held[unknown / model.grid.dimension] >> (unknown % model.grid.dimension) & 1 == 1
}

fn relative_stiffness(model: &Model, density: f64) -> f64 {
    let rules = &model.design;
    rules.min_stiffness + (1.0 - rules.min_stiffness) * density.powf(rules.penalty)
}

/// `f - K u`, cell by cell and without each cell's rigid motion. Assembly rounds away most of a
/// stiffness of 1e-9, so the solve is refined with this.
fn residual(model: &Model, density: &[f64], f: &DVector<f64>, u: &DVector<f64>) -> DVector<f64> {
    let (grid, dimension, cell_matrix) = (&model.grid, model.grid.dimension, cell_matrix(model));
    let mut residual = f.clone();
    for (cell, &density) in grid.cell_shape().points().zip(density) {
        let unknowns: Vec<_> =
            grid.corners(cell).flat_map(|node| node * dimension..(node + 1) * dimension).collect();
        let relative =
            |corner: usize, axis: usize| u[unknowns[corner * dimension + axis]] - u[unknowns[axis]];
        let slope = |i: usize, j: usize| relative(1 << j, i) / grid.cell_size[j];
        let strained = DVector::from_fn(unknowns.len(), |index, _| {
            let (corner, i) = (index / dimension, index % dimension);
            let beyond = (0..dimension).filter(|j| corner >> j & 1 == 1);
            relative(corner, i)
                - beyond.map(|j| 0.5 * (slope(i, j) - slope(j, i)) * grid.cell_size[j]).sum::<f64>()
        });
        let forces = &cell_matrix * strained * relative_stiffness(model, density);
        for (&unknown, force) in
            unknowns.iter().zip(&forces).filter(|(unknown, _)| !is_held(model, **unknown))
        {
            residual[unknown] -= force;
        }
    }
    residual
}

/// Held unknowns get rows of the identity.
pub fn stiffness(model: &Model, density: &[f64]) -> DMatrix<f64> {
    let (grid, dimension) = (&model.grid, model.grid.dimension);
    let (cell_matrix, size) = (cell_matrix(model), dimension * grid.node_count());
    let mut matrix =
        DMatrix::from_diagonal(&DVector::from_fn(size, |i, _| f64::from(is_held(model, i))));
    for (cell, density) in grid.cell_shape().points().zip(density) {
        let factor = relative_stiffness(model, *density);
        let unknowns = grid.corners(cell).flat_map(|node| node * dimension..(node + 1) * dimension);
        let free: Vec<_> =
            unknowns.enumerate().filter(|(_, unknown)| !is_held(model, *unknown)).collect();
        for &(i, row) in &free {
            free.iter()
                .for_each(|&(j, column)| matrix[(row, column)] += factor * cell_matrix[(i, j)]);
        }
    }
    matrix
}

/// Each case's compliance and displacement.
pub fn solve(model: &Model, density: &[f64]) -> Vec<(f64, DVector<f64>)> {
    let dimension = model.grid.dimension;
    let factor = stiffness(model, density).cholesky().unwrap();
    let solve = |case: &LoadCase| {
        let mut f = DVector::zeros(dimension * model.grid.node_count());
        for &(node, force) in &case.forces {
            (0..dimension).for_each(|axis| f[node * dimension + axis] = force[axis]);
        }
        let grid = &model.grid;
        for (cell, density) in grid.cell_shape().points().zip(density) {
            let full = model.material.density.unwrap_or(0.0) * grid.cell_volume();
            let share = full * density.powf(model.design.mass_penalty) / f64::from(1 << dimension);
            for node in grid.corners(cell) {
                (0..dimension)
                    .for_each(|axis| f[node * dimension + axis] += share * case.gravity[axis]);
            }
        }
        (0..f.len())
            .filter(|&unknown| is_held(model, unknown))
            .for_each(|unknown| f[unknown] = 0.0);
        let u = (0..6)
            .fold(factor.solve(&f), |u, _| factor.solve(&residual(model, density, &f, &u)) + u);
        (f.dot(&u), u)
    };
    model.cases.iter().map(solve).collect()
}

pub fn objective(model: &Model, density: &[f64]) -> f64 {
    model
        .cases
        .iter()
        .zip(solve(model, density))
        .map(|(case, (compliance, _))| case.weight * compliance)
        .sum()
}
