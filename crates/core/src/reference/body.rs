//! The reference's mass matrix and body forces.

use super::matrix::box_mass;
use super::operator::{Column, corners};
use crate::hierarchy::Level;
use crate::sums::dot;

#[derive(Default)]
pub struct Mass {
    pub cells: Vec<f64>,
    pub nodes: Vec<(usize, f64)>,
}

fn cell_values(level: &Level, nodes: &[usize], x: &Column) -> Vec<f64> {
    nodes.iter().flat_map(|&node| &x[node][..level.dimension]).copied().collect()
}

impl Mass {
    pub fn product(&self, level: &Level, x: &Column) -> Column {
        let (dimension, matrix) = (level.dimension, box_mass(level.dimension));
        let mut product = vec![[0.0; 3]; x.len()];
        for &(node, mass) in &self.nodes {
            product[node] = x[node].map(|part| mass * part);
        }
        for (cell, mass) in level.cells().points().zip(&self.cells) {
            let nodes = corners(level, cell);
            let values = cell_values(level, &nodes, x);
            for (row, entries) in matrix.iter().enumerate() {
                product[nodes[row / dimension]][row % dimension] += mass * dot(entries, &values);
            }
        }
        product
    }
}

/// Adds `weight` times each cell's `x.M.x` at a mass of 1.
pub fn add_inertia(level: &Level, weight: f64, x: &Column, inertia: &mut [f64]) {
    let matrix = box_mass(level.dimension);
    for (cell, inertia) in level.cells().points().zip(inertia) {
        let values = cell_values(level, &corners(level, cell), x);
        *inertia += weight
            * matrix
                .iter()
                .zip(&values)
                .map(|(entries, value)| value * dot(entries, &values))
                .sum::<f64>();
    }
}

/// Visits each cell and each of its nodes, with the node's share of the cell.
pub fn for_each_share(level: &Level, mut visit: impl FnMut(usize, usize, f64)) {
    for (index, cell) in level.cells().points().enumerate() {
        let nodes = corners(level, cell);
        nodes.iter().for_each(|&node| visit(index, node, 1.0 / nodes.len() as f64));
    }
}
