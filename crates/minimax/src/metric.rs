//! The norm of the search direction problem. Polak's is Euclidean, which converges linearly; this
//! one starts so and learns the curvature by BFGS with Powell's damping.

use nalgebra::{DMatrix, DVector};

/// Beyond this spread of curvatures the dual problem loses too many digits.
const MAX_CONDITION: f64 = 1e10;

pub struct Metric {
    pub curvature: DMatrix<f64>,
    pub inverse: DMatrix<f64>,
    pub is_euclidean: bool,
}

impl Metric {
    pub fn euclidean(size: usize) -> Self {
        let identity = DMatrix::identity(size, size);
        Self { curvature: identity.clone(), inverse: identity, is_euclidean: true }
    }

    /// `change` is that of the weighted gradient over `step`.
    pub fn learn(&mut self, step: &DVector<f64>, change: DVector<f64>) {
        let expected = &self.curvature * step;
        let (before, found) = (step.dot(&expected), step.dot(&change));
        let share = if found < 0.2 * before { 0.8 * before / (before - found) } else { 1.0 };
        let change = change * share + &expected * (1.0 - share);
        let curvature = &self.curvature + &change * change.transpose() / step.dot(&change)
            - &expected * expected.transpose() / before;
        let inverse = curvature.clone().cholesky().map(|factor| factor.inverse());
        let is_sound =
            |inverse: &DMatrix<f64>| inverse.trace() * curvature.trace().max(1.0) < MAX_CONDITION;
        if let Some(inverse) = inverse.filter(is_sound) {
            *self = Self { curvature, inverse, is_euclidean: false };
        }
    }
}
