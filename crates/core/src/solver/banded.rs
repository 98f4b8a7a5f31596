//! The direct solver of the last level: a banded `L D transpose(L)` factorisation in f64.

use crate::grid::Shape;
use crate::hierarchy::Level;

/// A pivot below this share of its diagonal entry is mostly rounding.
const LEAST_PIVOT: f64 = 1e-14;

/// What to do with such a pivot, which belongs to a body that is free or nearly so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LostPivot {
    /// Leave the body at rest. For right-hand sides in f32, whose rounding would throw it far.
    Skip,
    /// Raise the pivot, so that conjugate gradients can still find the body's motion.
    Floor,
}

/// Numbers a level's unknowns with the longest axis slowest, which keeps the band narrow.
#[derive(Clone, Copy, Debug)]
pub struct Numbering {
    pub strides: [usize; 3],
    pub unknowns: usize,
    /// Entries in a row from the diagonal on.
    pub width: usize,
}

impl Numbering {
    pub fn new(level: &Level) -> Self {
        let Shape(nodes) = level.nodes();
        let mut axes: Vec<usize> = (0..level.dimension).collect();
        axes.sort_by_key(|&axis| nodes[axis]);
        let mut strides = [0; 3];
        let mut unknowns = level.dimension;
        for axis in axes {
            strides[axis] = unknowns;
            unknowns *= nodes[axis];
        }
        Self { strides, unknowns, width: strides.iter().sum::<usize>() + level.dimension }
    }

    /// The multiply-adds of a factorisation.
    pub fn cost(&self) -> f64 {
        self.unknowns as f64 * (self.width as f64).powi(2) / 2.0
    }

    /// The first unknown of a node.
    #[inline]
    pub fn of(&self, node: [usize; 3]) -> usize {
        (0..3).map(|axis| node[axis] * self.strides[axis]).sum()
    }
}

pub struct Banded {
    pub numbering: Numbering,
    dimension: usize,
    /// The upper triangle by rows. Once factored, a row holds `1 / D` and then `transpose(L)`.
    rows: Vec<f64>,
}

impl Banded {
    pub fn new(level: &Level) -> Self {
        let numbering = Numbering::new(level);
        Self {
            numbering,
            dimension: level.dimension,
            rows: vec![0.0; numbering.unknowns * numbering.width],
        }
    }

    pub fn clear(&mut self) {
        self.rows.fill(0.0);
    }

    /// Adds a cell's matrix, whose rows and columns are numbered `corner * dimension + component`.
    #[inline(always)]
    pub fn add_cell(&mut self, cell: [usize; 3], entry: impl Fn(usize, usize) -> f64) {
        let (dimension, width) = (self.dimension, self.numbering.width);
        let size = dimension << dimension;
        let mut unknowns = [0; 24];
        for corner in 0..1 << dimension {
            let first =
                self.numbering.of(std::array::from_fn(|axis| cell[axis] + (corner >> axis & 1)));
            for component in 0..dimension {
                unknowns[corner * dimension + component] = first + component;
            }
        }
        for i in 0..size {
            for j in i..size {
                let (row, column) = (unknowns[i].min(unknowns[j]), unknowns[i].max(unknowns[j]));
                self.rows[row * width + column - row] += entry(i, j);
            }
        }
    }

    pub fn add_spring(&mut self, node: [usize; 3], component: usize, stiffness: f64) {
        self.rows[(self.numbering.of(node) + component) * self.numbering.width] += stiffness;
    }

    #[inline(always)]
    pub fn factor(&mut self, lost: LostPivot) {
        let width = self.numbering.width;
        let diagonal: Vec<f64> = self.rows.iter().step_by(width).copied().collect();
        for (index, original) in diagonal.into_iter().enumerate() {
            let (row, later) = self.rows[index * width..].split_at_mut(width);
            let least = LEAST_PIVOT * original;
            let usable = row[0] > 10.0 * least || (lost == LostPivot::Floor && least > 0.0);
            let inverse = if usable { 1.0 / row[0].abs().max(least) } else { 0.0 };
            row[0] = inverse;
            for (offset, target) in (1..width).zip(later.chunks_exact_mut(width)) {
                let multiplier = row[offset] * inverse;
                if multiplier != 0.0 {
                    subtract_multiple(target, multiplier, &row[offset..]);
                }
                row[offset] = multiplier;
            }
        }
    }

    /// Replaces a right-hand side by the solution.
    #[inline(always)]
    pub fn solve(&self, values: &mut [f64]) {
        let rows = || self.rows.chunks_exact(self.numbering.width).enumerate();
        for (index, row) in rows() {
            let value = values[index];
            subtract_multiple(&mut values[index + 1..], value, &row[1..]);
            values[index] = value * row[0];
        }
        for (index, row) in rows().rev() {
            values[index] -= dot(&row[1..], &values[index + 1..]);
        }
    }
}

#[inline(always)]
fn subtract_multiple(target: &mut [f64], multiplier: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target -= multiplier * source;
    }
}

/// Over the shorter of two slices, in eight running sums so that it vectorises.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<8>(), b[..count].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
