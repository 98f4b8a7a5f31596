//! Semidefinite programs, solved by clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT as Cone,
};

use crate::Matrix;

/// An entry of a symmetric matrix's upper triangle: row, column and value. Repeats add up.
pub type Entry = (usize, usize, f64);

/// Maximise `t` such that `constant + sum(x[i] terms[i]) - t metric` is positive semidefinite,
/// over `x >= 0` under linear equalities.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub size: usize,
    pub constant: Vec<Entry>,
    pub terms: Vec<Vec<Entry>>,
    pub metric: Vec<Entry>,
    /// The coefficients of `x`, and what their sum equals.
    pub equalities: Vec<(Vec<f64>, f64)>,
}

pub struct Solution {
    pub x: Vec<f64>,
    pub t: f64,
    /// The multiplier of the matrix inequality.
    pub dual: Matrix,
    pub iterations: usize,
}

/// About the most memory that a program on full matrices of this size takes, in bytes.
pub fn memory_needed(size: usize) -> f64 {
    48.0 * (0.5 * size as f64 * (size as f64 + 1.0)).powi(2)
}

impl Program {
    /// The error is the solver's word for what went wrong.
    pub fn solve(&self, tolerance: f64) -> Result<Solution, String> {
        let (count, first) = (self.terms.len(), self.equalities.len() + self.terms.len());
        // The cone holds the upper triangle by columns, scaled so that inner products are kept.
        let place = |row: usize, column: usize| first + column * (column + 1) / 2 + row;
        let scale = |row, column| if row == column { 1.0 } else { std::f64::consts::SQRT_2 };
        let packed =
            |&(row, column, value): &Entry| (place(row, column), scale(row, column) * value);

        let mut limits = vec![0.0; place(0, self.size)];
        let mut entries = Vec::new();
        for (row, (coefficients, sum)) in self.equalities.iter().enumerate() {
            entries.extend(coefficients.iter().enumerate().map(|(at, &value)| (row, at, value)));
            limits[row] = *sum;
        }
        for (at, term) in self.terms.iter().enumerate() {
            entries.push((self.equalities.len() + at, at, -1.0));
            entries.extend(term.iter().map(packed).map(|(row, value)| (row, at, -value)));
        }
        entries.extend(self.metric.iter().map(packed).map(|(row, value)| (row, count, value)));
        self.constant.iter().map(packed).for_each(|(row, value)| limits[row] += value);
        let (rows, columns, values) = entries.into_iter().filter(|entry| entry.2 != 0.0).collect();
        let constraints =
            CscMatrix::new_from_triplets(limits.len(), count + 1, rows, columns, values);

        let mut cost = vec![0.0; count + 1];
        cost[count] = -1.0;
        let cones = [
            Cone::ZeroConeT(self.equalities.len()),
            Cone::NonnegativeConeT(count),
            Cone::PSDTriangleConeT(self.size),
        ];
        let settings = DefaultSettings {
            verbose: false,
            max_threads: 1,
            direct_solve_method: "faer".into(),
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            tol_feas: tolerance,
            ..Default::default()
        };
        let quadratic = CscMatrix::zeros((count + 1, count + 1));
        let mut solver =
            DefaultSolver::new(&quadratic, &cost, &constraints, &limits, &cones, settings)
                .map_err(|error| error.to_string())?;
        solver.solve();
        let found = solver.solution;
        if !matches!(found.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
            return Err(found.status.to_string());
        }
        let dual = |i: usize, j: usize| found.z[place(i.min(j), i.max(j))] / scale(i, j);
        Ok(Solution {
            x: found.x[..count].to_vec(),
            t: found.x[count],
            dual: Matrix::from_fn(self.size, self.size, dual),
            iterations: found.iterations as usize,
        })
    }
}
