//! Dense cell matrices, by the textbook's route.

use crate::element::Lame;
use crate::element::uniform::Sampling;
use crate::sums::dot;

/// Rows and columns are numbered `corner * dimension + component`.
pub type Matrix = Vec<Vec<f64>>;

pub fn zeros(dimension: usize) -> Matrix {
    vec![vec![0.0; dimension << dimension]; dimension << dimension]
}

/// The linear function along an axis that is 1 at a corner's side, at a local coordinate.
pub fn hat(corner: usize, axis: usize, coordinate: f64) -> f64 {
    0.5 * (1.0 + side(corner, axis) * coordinate)
}

/// A corner's local coordinate along an axis.
pub fn side(corner: usize, axis: usize) -> f64 {
    if corner >> axis & 1 == 1 { 1.0 } else { -1.0 }
}

/// Per corner, its shape function's gradient at a share of the way from the centre to a corner.
pub fn shape_gradients(dimension: usize, widths: [f64; 3], toward: usize, share: f64) -> Matrix {
    let gradient = |corner: usize, along: usize| -> f64 {
        let factor = |axis| match axis == along {
            true => side(corner, axis) / widths[axis],
            false => hat(corner, axis, side(toward, axis) * share),
        };
        (0..dimension).map(factor).product()
    };
    (0..1 << dimension)
        .map(|corner| (0..dimension).map(|axis| gradient(corner, axis)).collect())
        .collect()
}

/// The stiffness matrix of a box of one material, by Gauss quadrature.
pub fn box_stiffness(dimension: usize, lame: Lame, widths: [f64; 3]) -> Matrix {
    let corners = 1 << dimension;
    let weight = widths.iter().product::<f64>() / corners as f64;
    let mut matrix = zeros(dimension);
    for point in 0..corners {
        let gradients = shape_gradients(dimension, widths, point, 1.0 / 3f64.sqrt());
        for (row, entries) in matrix.iter_mut().enumerate() {
            for (column, entry) in entries.iter_mut().enumerate() {
                let (a, i) = (&gradients[row / dimension], row % dimension);
                let (b, j) = (&gradients[column / dimension], column % dimension);
                let aligned: f64 =
                    if i == j { a.iter().zip(b).map(|(a, b)| a * b).sum() } else { 0.0 };
                *entry += weight * (lame.lambda * a[i] * b[j] + lame.mu * (a[j] * b[i] + aligned));
            }
        }
    }
    matrix
}

/// The matrix whose quadratic form is the square of a box's von Mises stress.
pub fn box_von_mises(dimension: usize, lame: Lame, widths: [f64; 3], sampling: Sampling) -> Matrix {
    let size = dimension << dimension;
    let strain = |unknown: usize| -> [f64; 9] {
        let (corner, component) = (unknown / dimension, unknown % dimension);
        let gradient = |i: usize, j: usize| match i == component && j < dimension {
            true => side(corner, j) / widths[j] / f64::from(1 << dimension),
            false => 0.0,
        };
        std::array::from_fn(|at| gradient(at / 3, at % 3) + gradient(at % 3, at / 3))
    };
    let deviator = |strain: [f64; 9]| -> [f64; 9] {
        let pressure = lame.lambda * (strain[0] + strain[4] + strain[8]);
        let is_normal = |at: usize| f64::from(at.is_multiple_of(4) && at / 4 < dimension);
        let stress = |at: usize| 2.0 * lame.mu * strain[at] + pressure * is_normal(at);
        let mean = (stress(0) + stress(4) + stress(8)) / 3.0;
        std::array::from_fn(|at| stress(at) - mean * f64::from(at % 4 == 0))
    };
    let whole = box_stiffness(dimension, Lame { lambda: 0.0, ..lame }, widths);
    let entry = |row: usize, column: usize| {
        let (a, b) = (strain(row), strain(column));
        let even = 2.0 * lame.mu * dot(&a, &b) * widths.iter().product::<f64>();
        1.5 * dot(&deviator(a), &deviator(b))
            + sampling.variation(lame, widths) * (whole[row][column] - even)
    };
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

/// The consistent mass matrix of a box whose mass is 1.
pub fn box_mass(dimension: usize) -> Matrix {
    let size = dimension << dimension;
    let entry = |row: usize, column: usize| -> f64 {
        let differing = (row / dimension) ^ (column / dimension);
        let overlaps = (0..dimension)
            .map(|axis| if differing >> axis & 1 == 0 { 1.0 / 3.0 } else { 1.0 / 6.0 });
        if row % dimension == column % dimension { overlaps.product() } else { 0.0 }
    };
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

/// Adds `factor * transpose(P) child P` to `parent`, where `P[c][p]` is the weight of the parent's
/// corner `p` at the child's corner `c`.
pub fn add_galerkin(
    dimension: usize,
    parent: &mut Matrix,
    factor: f64,
    child: &Matrix,
    weights: &[Vec<f64>],
) {
    let size = child.len();
    let links = || {
        (0..size).flat_map(|fine| {
            let corners =
                weights[fine / dimension].iter().enumerate().filter(|(_, weight)| **weight != 0.0);
            corners
                .map(move |(corner, &weight)| (fine, corner * dimension + fine % dimension, weight))
        })
    };
    let mut half = zeros(dimension);
    for (fine, coarse, weight) in links() {
        (0..size).for_each(|column| half[coarse][column] += weight * child[fine][column]);
    }
    for (fine, coarse, weight) in links() {
        (0..size).for_each(|row| parent[coarse][row] += factor * weight * half[row][fine]);
    }
}
