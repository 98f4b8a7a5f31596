//! Dense matrices.

use std::ops::{Index, IndexMut};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Accum, ColMut, Mat, MatMut, MatRef, Par};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub values: Vec<f64>,
}

/// Eigenvalues from the largest down, and their vectors as columns.
pub struct Eigen {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows * columns] }
    }

    pub fn from_fn(rows: usize, columns: usize, mut at: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            values.extend((0..columns).map(|column| at(row, column)));
        }
        Self { rows, columns, values }
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns..][..self.columns]
    }

    /// `count` columns from `first` on; those past the last are zero.
    pub fn columns_from(&self, first: usize, count: usize) -> Self {
        Self::from_fn(self.rows, count, |row, at| *self.row(row).get(first + at).unwrap_or(&0.0))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        add_product(product.view_mut(), self.view(), other.view());
        product
    }

    /// `transpose(self) other`.
    pub fn gram(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.columns, other.columns);
        add_product(product.view_mut(), self.view().transpose(), other.view());
        product
    }

    /// `self = keep * self + a b`.
    pub fn mix(&mut self, keep: f64, a: &Self, b: &Self) {
        if keep != 1.0 {
            self.values.iter_mut().for_each(|at| *at = if keep == 0.0 { 0.0 } else { keep * *at });
        }
        add_product(self.view_mut(), a.view(), b.view());
    }

    pub(crate) fn from_diagonal(values: &[f64]) -> Self {
        Self::from_fn(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
    }

    /// `self + factor * other`.
    pub(crate) fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(sum, value)| *sum += factor * value);
        self
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    pub(crate) fn symmetrised(&self) -> Self {
        Self::from_fn(self.rows, self.rows, |i, j| 0.5 * (self[(i, j)] + self[(j, i)]))
    }

    /// The eigenvalues of a symmetric matrix, ascending. `None` if it is not finite.
    pub(crate) fn eigenvalues(&self) -> Option<Vec<f64>> {
        Some(symmetric_eigen(self.view(), false)?.0)
    }

    /// The eigenpairs of a symmetric matrix. `None` if it is not finite.
    pub fn eigen(&self) -> Option<Eigen> {
        let (values, vectors) = symmetric_eigen(self.view(), true)?;
        Some(descending(values, vectors.as_ref()))
    }

    /// Solves `self v = value * metric v` with `v.metric.v = 1`. `None` unless the metric is
    /// positive definite.
    pub fn eigen_relative_to(&self, metric: &Self) -> Option<Eigen> {
        let (mut factor, mut reduced) = (metric.view().to_owned(), self.view().to_owned());
        factorise(factor.as_mut())?;
        solve_lower_triangular_in_place(factor.as_ref(), reduced.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(factor.as_ref(), reduced.transpose_mut(), Par::Seq);
        let (values, mut vectors) = symmetric_eigen(reduced.as_ref(), true)?;
        solve_upper_triangular_in_place(factor.transpose(), vectors.as_mut(), Par::Seq);
        Some(descending(values, vectors.as_ref()))
    }

    fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(&self.values, self.rows, self.columns)
    }

    pub(crate) fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_row_major_slice_mut(&mut self.values, self.rows, self.columns)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.values[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.values[row * self.columns + column]
    }
}

/// A dense Cholesky factor, in the lower triangle.
pub(crate) struct Cholesky(Matrix);

impl Cholesky {
    /// Reads the lower triangle. `None` unless the matrix is positive definite.
    pub fn new(mut matrix: Matrix) -> Option<Self> {
        factorise(matrix.view_mut())?;
        Some(Self(matrix))
    }

    pub fn lower(&self) -> Matrix {
        Matrix::from_fn(self.0.rows, self.0.rows, |i, j| if i < j { 0.0 } else { self.0[(i, j)] })
    }

    pub fn solve(&self, mut columns: Matrix) -> Matrix {
        solve_lower_triangular_in_place(self.0.view(), columns.view_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.0.view().transpose(), columns.view_mut(), Par::Seq);
        columns
    }
}

fn descending(mut values: Vec<f64>, vectors: MatRef<f64>) -> Eigen {
    let size = values.len();
    values.reverse();
    Eigen { values, vectors: Matrix::from_fn(size, size, |row, at| vectors[(row, size - 1 - at)]) }
}

fn add_product(sum: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>) {
    matmul(sum, Accum::Add, a, b, 1.0, Par::Seq);
}

/// Replaces the lower triangle by its Cholesky factor.
fn factorise(matrix: MatMut<f64>) -> Option<()> {
    let scratch = cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);
    cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default()).ok()?;
    Some(())
}

/// Ascending, from the lower triangle.
fn symmetric_eigen(matrix: MatRef<f64>, vectors: bool) -> Option<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    let mut lower = Mat::from_fn(size, size, |i, j| matrix[(i.max(j), i.min(j))]);
    let (mut values, mut basis) = (vec![0.0; size], Mat::zeros(size, size));
    if !lower.col_iter().all(|column| column.iter().all(|value| value.is_finite())) {
        return None;
    }
    if size == 0 {
        return Some((values, basis));
    }
    // faer's thresholds are absolute in places.
    let scale = lower.norm_max().max(f64::MIN_POSITIVE);
    lower.col_iter_mut().for_each(|column| column.iter_mut().for_each(|at| *at /= scale));
    let wanted = if vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let scratch = self_adjoint_evd_scratch::<f64>(size, wanted, Par::Seq, Default::default());
    self_adjoint_evd(
        lower.as_ref(),
        ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
        vectors.then(|| basis.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    values.iter_mut().for_each(|value| *value *= scale);
    Some((values, basis))
}
