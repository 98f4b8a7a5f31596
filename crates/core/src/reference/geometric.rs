//! The reference's geometric stiffness, from dense matrices.

use super::matrix::shape_gradients;
use super::operator::{Column, corners};
use crate::element::Lame;
use crate::hierarchy::Level;

/// Per pair of corners; it acts on each component alike.
type Matrix = [[f64; 8]; 8];

/// A cell's matrix is linear in its displacements.
pub struct Geometric<'a> {
    level: &'a Level,
    /// The matrix under a unit displacement, for each corner and component.
    units: Vec<Matrix>,
}

impl<'a> Geometric<'a> {
    pub fn new(level: &'a Level, lame: Lame) -> Self {
        let (dimension, widths) = (level.dimension, level.widths([0; 3]));
        let count = 1 << dimension;
        let weight = widths.iter().product::<f64>() / count as f64;
        let centre = shape_gradients(dimension, widths, 0, 0.0);
        let mut units = vec![Matrix::default(); dimension * count];
        for point in 0..count {
            let gradients = shape_gradients(dimension, widths, point, 1.0 / 3f64.sqrt());
            for (unknown, matrix) in units.iter_mut().enumerate() {
                let (slopes, moved) = (&centre[unknown / dimension], unknown % dimension);
                let gradient = |i: usize, j: usize| f64::from(i == moved) * slopes[j];
                for (i, j) in (0..dimension).flat_map(|i| (0..dimension).map(move |j| (i, j))) {
                    let stress = lame.lambda * f64::from(i == j) * slopes[moved]
                        + lame.mu * (gradient(i, j) + gradient(j, i));
                    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
                        matrix[a][b] += weight * stress * gradients[a][i] * gradients[b][j];
                    }
                }
            }
        }
        Self { level, units }
    }

    /// Each cell's nodes.
    fn cells(&self) -> impl Iterator<Item = Vec<usize>> {
        self.level.cells().points().map(|cell| corners(self.level, cell))
    }

    fn matrix(&self, nodes: &[usize], u: &Column) -> Matrix {
        let (dimension, mut matrix) = (self.level.dimension, Matrix::default());
        for (unknown, unit) in self.units.iter().enumerate() {
            let (node, axis) = (nodes[unknown / dimension], unknown % dimension);
            let entries = matrix.as_flattened_mut().iter_mut().zip(unit.as_flattened());
            entries.for_each(|(sum, entry)| *sum += (u[node][axis] - u[nodes[0]][axis]) * entry);
        }
        matrix
    }

    pub fn product(&self, moduli: &[f64], u: &Column, x: &Column) -> Column {
        let mut product = vec![[0.0; 3]; x.len()];
        for (nodes, modulus) in self.cells().zip(moduli) {
            for (&node, row) in nodes.iter().zip(self.matrix(&nodes, u)) {
                let force = times(&row, &nodes, x);
                (0..3).for_each(|axis| product[node][axis] += modulus * force[axis]);
            }
        }
        product
    }

    pub fn energies(&self, u: &Column, xs: &[Column], weights: &[f64]) -> Vec<f64> {
        self.cells().map(|nodes| energy(&self.matrix(&nodes, u), &nodes, xs, weights)).collect()
    }

    pub fn load(&self, moduli: &[f64], xs: &[Column], weights: &[f64]) -> Column {
        let dimension = self.level.dimension;
        let mut load = vec![[0.0; 3]; self.level.nodes().count()];
        for (nodes, modulus) in self.cells().zip(moduli) {
            for (unknown, unit) in self.units.iter().enumerate() {
                load[nodes[unknown / dimension]][unknown % dimension] +=
                    modulus * energy(unit, &nodes, xs, weights);
            }
        }
        load
    }
}

/// A translation gives no force, and would only add rounding.
fn times(row: &[f64; 8], nodes: &[usize], x: &Column) -> [f64; 3] {
    let relative = |node: usize, axis: usize| x[node][axis] - x[nodes[0]][axis];
    [0, 1, 2].map(|axis| nodes.iter().zip(row).map(|(&at, by)| by * relative(at, axis)).sum())
}

fn energy(matrix: &Matrix, nodes: &[usize], xs: &[Column], weights: &[f64]) -> f64 {
    let mut sum = 0.0;
    for (x, weight) in xs.iter().zip(weights) {
        for (&node, row) in nodes.iter().zip(matrix) {
            sum += weight * crate::sums::dot(&x[node], &times(row, nodes, x));
        }
    }
    sum
}
