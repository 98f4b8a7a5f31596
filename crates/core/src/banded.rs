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

/// The columns of a row that are eliminated together, in registers.
const ABREAST: usize = 16;

pub struct Banded {
    pub numbering: Numbering,
    /// The upper triangle by rows, each followed by [`ABREAST`] zeros. Once factored, a row holds
    /// `1 / D` and then `transpose(L)`.
    rows: Vec<f64>,
    /// The upper triangle of a cell's matrix: a row, a column, and their place after the cell's first.
    cell_entries: Vec<[usize; 3]>,
}

impl Banded {
    pub fn new(level: &Level) -> Self {
        let (numbering, dimension) = (Numbering::new(level), level.dimension);
        let stride = numbering.width + ABREAST;
        let unknown = |index: usize| {
            numbering.of(std::array::from_fn(|axis| (index / dimension) >> axis & 1))
                + index % dimension
        };
        let size = dimension << dimension;
        let cell_entries = (0..size).flat_map(|i| (i..size).map(move |j| (i, j))).map(|(i, j)| {
            let (row, column) = (unknown(i).min(unknown(j)), unknown(i).max(unknown(j)));
            [i, j, row * stride + column - row]
        });
        Self {
            numbering,
            rows: vec![0.0; numbering.unknowns * stride],
            cell_entries: cell_entries.collect(),
        }
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.numbering.width + ABREAST
    }

    pub fn clear(&mut self) {
        self.rows.fill(0.0);
    }

    /// Adds a cell's matrix, whose rows and columns are numbered `corner * dimension + component`.
    #[inline(always)]
    pub fn add_cell(&mut self, cell: [usize; 3], entry: impl Fn(usize, usize) -> f64) {
        let first = self.numbering.of(cell) * self.stride();
        let rows = &mut self.rows[first..];
        for &[row, column, place] in &self.cell_entries {
            rows[place] += entry(row, column);
        }
    }

    pub fn add_spring(&mut self, node: [usize; 3], component: usize, stiffness: f64) {
        let place = (self.numbering.of(node) + component) * self.stride();
        self.rows[place] += stiffness;
    }

    /// Adds an entry between each component of a node and the next; see [`crate::tether::coupled`].
    pub fn add_couplings(&mut self, node: [usize; 3], couplings: [f64; 3]) {
        for (axis, value) in couplings.into_iter().enumerate().filter(|it| it.1 != 0.0) {
            let (row, column) = if axis == 2 { (0, 2) } else { (axis, axis + 1) };
            let place = (self.numbering.of(node) + row) * self.stride() + column - row;
            self.rows[place] += value;
        }
    }

    /// Each row takes what all earlier ones owe it at once, so it is written only once.
    #[inline(always)]
    pub fn factor(&mut self, lost: LostPivot) {
        let (width, stride) = (self.numbering.width, self.stride());
        let mut pivots = Vec::with_capacity(self.numbering.unknowns);
        let mut factors = vec![0.0; width];
        for index in 0..self.numbering.unknowns {
            let (earlier, row) = self.rows[..(index + 1) * stride].split_at_mut(index * stride);
            // Where this row's column lies in the row `back` before it.
            let above = |back: usize| (index - back) * stride + back;
            for back in 1..width.min(index + 1) {
                factors[back] = earlier[above(back)] * pivots[index - back];
            }
            let least = LEAST_PIVOT * row[0];
            for first in (0..width).step_by(ABREAST) {
                let mut sums = [0.0; ABREAST];
                sums.copy_from_slice(&row[first..][..ABREAST]);
                // The nearest row last, as it has only just been stored.
                for back in (1..(width - first).min(index + 1)).rev() {
                    let source = &earlier[above(back) + first..][..ABREAST];
                    subtract_multiple(&mut sums, factors[back], source);
                }
                row[first..][..ABREAST].copy_from_slice(&sums);
            }
            let usable = row[0] > 10.0 * least || (lost == LostPivot::Floor && least > 0.0);
            let pivot = row[0].abs().max(least);
            let inverse = if usable { 1.0 / pivot } else { 0.0 };
            row[..width].iter_mut().for_each(|entry| *entry *= inverse);
            row[0] = inverse;
            pivots.push(pivot);
        }
    }

    /// Replaces a right-hand side by the solution.
    #[inline(always)]
    pub fn solve(&self, values: &mut [f64]) {
        let width = self.numbering.width;
        let rows = || self.rows.chunks_exact(self.stride()).map(|row| &row[..width]).enumerate();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Grid;
    use crate::hierarchy::Hierarchy;

    #[test]
    fn a_solve_recovers_the_displacements_behind_a_force() {
        let mut rng = fastrand::Rng::with_seed(1);
        // Bands narrower than `ABREAST`, of a whole number of them, and of more.
        for counts in [&[1, 1][..], &[7, 5], &[9, 20], &[1, 1, 1], &[3, 5, 2]] {
            let (hierarchy, dimension) = (Hierarchy::single(&Grid::unit(counts)), counts.len());
            let mut matrix = Banded::new(&hierarchy.levels[0]);
            let expected: Vec<f64> = (0..matrix.numbering.unknowns).map(|_| rng.f64()).collect();
            let mut values = vec![0.0; expected.len()];
            for cell in hierarchy.levels[0].cells().points() {
                let root: [f64; 24] = std::array::from_fn(|_| rng.f64() - 0.5);
                let entry = |i: usize, j: usize| root[i] * root[j] + f64::from(i == j);
                matrix.add_cell(cell, entry);
                let corners = (0..1 << dimension)
                    .map(|corner| std::array::from_fn(|axis| cell[axis] + (corner >> axis & 1)));
                let firsts = corners.map(|node| matrix.numbering.of(node));
                let unknowns: Vec<_> = firsts.flat_map(|first| first..first + dimension).collect();
                for (i, &row) in unknowns.iter().enumerate() {
                    for (j, &column) in unknowns.iter().enumerate() {
                        values[row] += entry(i, j) * expected[column];
                    }
                }
            }
            matrix.factor(LostPivot::Skip);
            matrix.solve(&mut values);
            for (value, expected) in values.iter().zip(expected) {
                assert!((value - expected).abs() < 1e-12, "{counts:?}: {value} for {expected}");
            }
        }
    }
}
