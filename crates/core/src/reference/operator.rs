//! The reference's operator on one level.

use super::matrix::{self, Matrix};
use crate::element::Lame;
use crate::element::uniform::Sampling;
use crate::grid::Shape;
use crate::hierarchy::Level;
use crate::sums::dot;
use crate::tether::coupled;

pub type Column = Vec<[f64; 3]>;

#[derive(Default)]
pub struct Operator {
    /// Per cell, a factor and which of `matrices` it scales.
    pub cells: Vec<(f64, usize)>,
    pub matrices: Vec<Matrix>,
    /// Per cell and corner, the integral of the stiffness times the corner's shape function.
    corner_stiffness: Vec<[f64; 8]>,
    /// The springs along the axes, and their couplings. On coarse levels they stand in for the
    /// supports too.
    pub springs: [Column; 2],
    /// On the full grid, that of the cells alone.
    pub diagonal: Column,
}

/// The nodes of a cell.
pub fn corners(level: &Level, cell: [usize; 3]) -> Vec<usize> {
    let node = |corner: usize| std::array::from_fn(|axis| cell[axis] + (corner >> axis & 1));
    (0..1 << level.dimension).map(|corner| level.nodes().index(node(corner))).collect()
}

impl Operator {
    pub fn fine(level: &Level, lame: Lame, stiffness: &[f64]) -> Self {
        let widths = level.widths([0; 3]);
        let corner_volume = widths.iter().product::<f64>() / f64::from(1 << level.dimension);
        let operator = Self {
            cells: stiffness.iter().map(|&factor| (factor, 0)).collect(),
            matrices: vec![matrix::box_stiffness(level.dimension, lame, widths)],
            corner_stiffness: stiffness.iter().map(|factor| [factor * corner_volume; 8]).collect(),
            springs: [(); 2].map(|()| vec![[0.0; 3]; level.nodes().count()]),
            diagonal: vec![],
        };
        operator.with_diagonal(level, lame, 0.0)
    }

    /// The operator whose energy is the weighted sum of the squared von Mises stresses.
    pub fn von_mises(level: &Level, lame: Lame, sampling: Sampling, weights: &[f64]) -> Self {
        Self {
            cells: weights.iter().map(|&weight| (weight, 0)).collect(),
            matrices: vec![matrix::box_von_mises(
                level.dimension,
                lame,
                level.widths([0; 3]),
                sampling,
            )],
            springs: [(); 2].map(|()| vec![[0.0; 3]; level.nodes().count()]),
            ..Self::default()
        }
    }

    /// The Galerkin product of this operator, whose cells are `finer`, on the next level.
    pub fn coarsened(
        &self,
        finer: Shape,
        level: &Level,
        lame: Lame,
        (springs, bound): ([Column; 2], f64),
    ) -> Self {
        let dimension = level.dimension;
        let mut coarse = Self { springs, ..Self::default() };
        for cell in level.cells().points() {
            let mut sum = matrix::zeros(dimension);
            let mut corner_stiffness = [0.0; 8];
            for sides in 0..1 << dimension {
                let child =
                    [0, 1, 2].map(|axis| level.axes[axis].child(cell[axis], sides >> axis & 1));
                let [Some(x), Some(y), Some(z)] = child else { continue };
                let child = finer.index([x, y, z]);
                let weight = |fine: usize, coarse: usize| -> f64 {
                    let factor = |axis: usize| {
                        let (offset, scale) =
                            level.axes[axis].child_placement(cell[axis], sides >> axis & 1);
                        matrix::hat(coarse, axis, offset + scale * matrix::side(fine, axis))
                    };
                    (0..dimension).map(factor).product()
                };
                let weights: Vec<Vec<f64>> = (0..1 << dimension)
                    .map(|fine| (0..1 << dimension).map(|coarse| weight(fine, coarse)).collect())
                    .collect();
                let (factor, which) = self.cells[child];
                matrix::add_galerkin(dimension, &mut sum, factor, &self.matrices[which], &weights);
                for (share, weights) in self.corner_stiffness[child].iter().zip(&weights) {
                    corner_stiffness
                        .iter_mut()
                        .zip(weights)
                        .for_each(|(sum, weight)| *sum += weight * share);
                }
            }
            coarse.cells.push((1.0, coarse.matrices.len()));
            coarse.matrices.push(sum);
            coarse.corner_stiffness.push(corner_stiffness);
        }
        coarse.with_diagonal(level, lame, bound)
    }

    /// The bound of [`diagonal_bound`](crate::element::moments::diagonal_bound), edge by edge.
    fn with_diagonal(mut self, level: &Level, lame: Lame, spring_bound: f64) -> Self {
        let moduli = lame.bounding_moduli(level.dimension);
        self.diagonal = self.springs[0]
            .iter()
            .map(|springs| springs.map(|spring| spring_bound * spring))
            .collect();
        for (cell, shares) in level.cells().points().zip(&self.corner_stiffness) {
            for (corner, node) in corners(level, cell).into_iter().enumerate() {
                for axis in 0..level.dimension {
                    let edge = 2.0 * (shares[corner] + shares[corner ^ 1 << axis])
                        / level.widths(cell)[axis].powi(2);
                    for component in 0..level.dimension {
                        self.diagonal[node][component] +=
                            edge * moduli[usize::from(component != axis)];
                    }
                }
            }
        }
        self
    }

    pub fn product(&self, level: &Level, x: &Column) -> Column {
        let dimension = level.dimension;
        let [springs, couplings] = &self.springs;
        let pulled = |(node, x): (usize, &[f64; 3])| {
            let across = coupled(couplings[node], *x);
            [0, 1, 2].map(|axis| x[axis] * springs[node][axis] + across[axis])
        };
        let mut product: Column = x.iter().enumerate().map(pulled).collect();
        for (cell, &(factor, which)) in level.cells().points().zip(&self.cells) {
            let nodes = corners(level, cell);
            let values = relative_values(dimension, &nodes, x);
            for (row, entries) in self.matrices[which].iter().enumerate() {
                product[nodes[row / dimension]][row % dimension] += factor * dot(entries, &values);
            }
        }
        product
    }

    /// `a.K.b` of a cell of the full grid at a stiffness of 1.
    pub fn unit_energy(&self, level: &Level, cell: [usize; 3], a_and_b: [&Column; 2]) -> f64 {
        let [a, b] = a_and_b.map(|x| relative_values(level.dimension, &corners(level, cell), x));
        self.matrices[0].iter().zip(&a).map(|(entries, value)| value * dot(entries, &b)).sum()
    }
}

/// A cell's displacements less those of its first corner, which only add rounding.
fn relative_values(dimension: usize, nodes: &[usize], x: &Column) -> Vec<f64> {
    nodes
        .iter()
        .flat_map(|&node| (0..dimension).map(move |axis| x[node][axis] - x[nodes[0]][axis]))
        .collect()
}

/// Visits each weight of the interpolation from `level` to the finer nodes, with both nodes.
pub fn for_each_link(finer: Shape, level: &Level, mut visit: impl FnMut(usize, usize, f64)) {
    for (fine, point) in finer.points().enumerate() {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| level.axes[axis].parents(point[axis]));
        for [i, j, k] in Shape([2; 3]).points() {
            visit(
                fine,
                level.nodes().index([xs[i].0, ys[j].0, zs[k].0]),
                xs[i].1 * ys[j].1 * zs[k].1,
            );
        }
    }
}
