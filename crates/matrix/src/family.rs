//! The matrices `A(x) - t M` of a problem on their common pattern.

use crate::factor::Factor;
use crate::feasible::Feasible;
use crate::pattern::Pattern;
use crate::vector::{add, dot, largest};

/// Positions in the pattern, ascending, with their values.
pub type Term = Vec<(usize, f64)>;

/// Rows and columns are scaled so that the mass has ones on its diagonal.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    pub pattern: &'a Pattern,
    pub constant: &'a [f64],
    pub terms: &'a [Term],
    pub mass: &'a [f64],
    pub feasible: &'a Feasible,
}

impl<'a> Family<'a> {
    /// `sum(x[i] A_i) - t M`, where `t` follows the variables or is left out.
    pub fn linear(&self, point: &[f64]) -> Vec<f64> {
        let t = point.get(self.terms.len()).unwrap_or(&0.0);
        let mut sum: Vec<_> = self.mass.iter().map(|mass| -t * mass).collect();
        for (term, &x) in self.terms.iter().zip(point).filter(|(_, x)| **x != 0.0) {
            term.iter().for_each(|&(at, value)| sum[at] += x * value);
        }
        sum
    }

    pub fn matrix(&self, point: &[f64]) -> Vec<f64> {
        let mut sum = self.linear(point);
        add(&mut sum, 1.0, self.constant);
        sum
    }

    /// The transpose of [`linear`](Self::linear).
    pub fn gather(&self, values: &[f64]) -> Vec<f64> {
        let sum = |term: &Term| term.iter().map(|&(at, value)| value * values[at]).sum();
        self.terms.iter().map(sum).chain([-dot(self.mass, values)]).collect()
    }

    /// The trace of a symmetric matrix's product with each term, and with `-M`.
    pub fn traces(&self, values: Vec<f64>) -> Vec<f64> {
        self.gather(&self.pattern.doubled(values))
    }

    /// `sum(x[i] |A_i|)`.
    pub fn magnitudes(&self, x: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.pattern.entries()];
        for (term, x) in self.terms.iter().zip(x) {
            term.iter().for_each(|&(at, value)| sum[at] += x * value.abs());
        }
        sum
    }

    /// About how far the variables move an eigenvalue; above zero.
    pub fn influence(&self) -> f64 {
        let moved = self.pattern.norm(&self.magnitudes(&self.feasible.centre));
        [moved, 1e-3 * largest(self.constant)].into_iter().find(|&it| it > 0.0).unwrap_or(1.0)
    }

    /// A shift below the smallest eigenvalue, at least `distance` below `guess`, with the factor
    /// of the shifted matrix. `None` if the numbers overflow.
    pub fn below(&self, matrix: &[f64], guess: f64, distance: f64) -> Option<(f64, Factor<'a>)> {
        let first = distance.max(f64::EPSILON * guess.abs()).max(1e-150);
        let distances = std::iter::successors(Some(first), |distance| Some(4.0 * distance));
        distances.take_while(|distance| distance.is_finite()).find_map(|distance| {
            let shift = guess - distance;
            Some((shift, Factor::of_sum(self.pattern, matrix, -shift, self.mass)?))
        })
    }

    /// The smallest eigenvalue, from below and to this share of it. Bisection on whether a
    /// Cholesky factor exists misses no eigenvalue, however many lie close together.
    pub fn lowest(&self, x: &[f64], guess: Option<[f64; 2]>, precision: f64) -> Option<f64> {
        let matrix = self.matrix(x);
        let diagonal = self.pattern.starts[..self.pattern.size()].iter().map(|&at| matrix[at]);
        let mut high = diagonal.fold(f64::INFINITY, f64::min);
        if self.pattern.norm(&matrix) == 0.0 {
            return Some(0.0);
        }
        let is_below = |t: f64| Factor::of_sum(self.pattern, &matrix, -t, self.mass).is_some();
        let mut distance = largest(&matrix);
        let floor = 1e-6 * f64::EPSILON * distance.min(self.influence());
        if let Some([from, to]) =
            guess.filter(|&[from, to]| from < to && to < high && !is_below(to))
        {
            (high, distance) = (to, to - from);
        }
        let mut low = self.below(&matrix, high, distance)?.0;
        while high - low > floor.max(precision * low.abs()) {
            let middle = 0.5 * (low + high);
            *(if is_below(middle) { &mut low } else { &mut high }) = middle;
        }
        Some(low)
    }
}
