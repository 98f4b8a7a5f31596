//! Symmetric matrices of a few rows, which may be singular.

use std::array::from_fn;

use crate::sums::dot;

const MOST_SWEEPS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub struct Symmetric<const N: usize>(pub [[f64; N]; N]);

impl<const N: usize> Symmetric<N> {
    pub const ZERO: Self = Self([[0.0; N]; N]);

    /// Adds `weight v transpose(v)`.
    #[inline]
    pub fn add_square(&mut self, weight: f64, v: [f64; N]) {
        (0..N).for_each(|i| (0..N).for_each(|j| self.0[i][j] += weight * v[i] * v[j]));
    }

    pub fn of_squares(vectors: impl Iterator<Item = [f64; N]>) -> Self {
        let mut sum = Self::ZERO;
        vectors.for_each(|vector| sum.add_square(1.0, vector));
        sum
    }

    pub fn times(&self, v: [f64; N]) -> [f64; N] {
        self.0.map(|row| dot(&row, &v))
    }

    /// The eigenvalues from the largest down, with their unit vectors, by Jacobi's rotations.
    pub fn eigen(&self) -> [(f64, [f64; N]); N] {
        let mut a = self.0;
        let mut vectors: [[f64; N]; N] = from_fn(|i| from_fn(|j| f64::from(i == j)));
        for _ in 0..MOST_SWEEPS {
            let mut has_turned = false;
            for (p, q) in (0..N).flat_map(|p| (p + 1..N).map(move |q| (p, q))) {
                if a[p][q].abs() <= f64::EPSILON * (a[p][p] * a[q][q]).abs().sqrt() {
                    continue;
                }
                has_turned = true;
                let (sin, cos) = (0.5 * (2.0 * a[p][q] / (a[p][p] - a[q][q])).atan()).sin_cos();
                let turn = |x: f64, y: f64| (cos * x + sin * y, cos * y - sin * x);
                (0..N).for_each(|k| (a[p][k], a[q][k]) = turn(a[p][k], a[q][k]));
                for k in 0..N {
                    (a[k][p], a[k][q]) = turn(a[k][p], a[k][q]);
                    (vectors[p][k], vectors[q][k]) = turn(vectors[p][k], vectors[q][k]);
                }
                (a[p][q], a[q][p]) = (0.0, 0.0);
            }
            if !has_turned {
                break;
            }
        }
        let mut pairs = from_fn(|i| (a[i][i], vectors[i]));
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        pairs
    }

    /// The pseudo-inverse. Eigenvalues under `least` times the largest count as zero.
    pub fn inverse(&self, least: f64) -> Self {
        let (pairs, mut inverse) = (self.eigen(), Self::ZERO);
        let kept = pairs.iter().filter(|pair| pair.0 > least * pairs[0].0);
        kept.for_each(|&(value, vector)| inverse.add_square(1.0 / value, vector));
        inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_solves_what_a_matrix_of_any_rank_can_reach() {
        let mut rng = fastrand::Rng::with_seed(1);
        for rank in 0..=6 {
            let mut vector = || from_fn(|_| rng.f64() - 0.5);
            let matrix = Symmetric::<6>::of_squares((0..rank).map(|_| vector()));
            assert_eq!(matrix.eigen().iter().filter(|pair| pair.0 > 1e-12).count(), rank);
            let wanted = matrix.times(vector());
            let found = matrix.times(matrix.inverse(1e-12).times(wanted));
            assert!((0..6).all(|at| (found[at] - wanted[at]).abs() < 1e-10), "rank {rank}");
        }
    }
}
