//! The smooth stand-in for the smallest eigenvalue: Nishioka (13) and (14), with the signs of a
//! maximisation.

pub struct Smoothed {
    /// Ascending.
    pub eigenvalues: Vec<f64>,
    /// `-mu ln(sum(exp(-lambda / mu)))`.
    pub value: f64,
    /// They sum to 1.
    pub weights: Vec<f64>,
}

impl Smoothed {
    pub fn new(eigenvalues: Vec<f64>, smoothing: f64) -> Self {
        let lowest = eigenvalues[0];
        let mut weights: Vec<_> =
            eigenvalues.iter().map(|value| ((lowest - value) / smoothing).exp()).collect();
        let sum: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= sum);
        Self { eigenvalues, value: lowest - smoothing * sum.ln(), weights }
    }

    /// How far the weighted mean lies above the lowest: what smoothing adds to the gap.
    pub fn bias(&self) -> f64 {
        let pairs = self.weights.iter().zip(&self.eigenvalues);
        pairs.map(|(weight, value)| weight * (value - self.eigenvalues[0])).sum()
    }
}
