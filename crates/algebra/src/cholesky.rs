//! Sparse Cholesky factors of matrices that share one pattern.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Par, Side};

use crate::matrix::Matrix;

pub struct SparseCholesky {
    starts: Vec<usize>,
    rows: Vec<usize>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
}

impl SparseCholesky {
    /// Orders a pattern of `(column, row)` pairs: the upper triangle, sorted and each once. The
    /// factor takes no memory yet. `None` if even the ordering does not fit.
    pub fn new(size: usize, pattern: &[(usize, usize)]) -> Option<Self> {
        let starts: Vec<_> =
            (0..=size).map(|column| pattern.partition_point(|at| at.0 < column)).collect();
        let rows: Vec<_> = pattern.iter().map(|at| at.1).collect();
        let shape = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
        let order = SymmetricOrdering::Amd;
        let symbolic = factorize_symbolic_cholesky(shape, Side::Upper, order, Default::default());
        Some(Self { symbolic: symbolic.ok()?, starts, rows, factor: Vec::new() })
    }

    pub fn factor_entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// Takes the values in the pattern's order. False unless the matrix is positive definite.
    #[must_use]
    pub fn factorise(&mut self, values: &[f64]) -> bool {
        let size = self.starts.len() - 1;
        self.factor.resize(self.symbolic.len_val(), 0.0);
        let shape =
            SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows);
        let scratch =
            self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let factored = self.symbolic.factorize_numeric_llt(
            &mut self.factor,
            SparseColMatRef::new(shape, values),
            Side::Upper,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        factored.is_ok()
    }

    /// Replaces each column by the solution for it, with the last matrix that was factorised.
    pub fn solve(&self, columns: &mut Matrix) {
        let scratch = self.symbolic.solve_in_place_scratch::<f64>(columns.columns, Par::Seq);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            columns.view_mut(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}
