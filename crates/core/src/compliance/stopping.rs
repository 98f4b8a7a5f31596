//! When further iterations would gain too little.

/// Enough iterations to see through the noise of inexact solves and a short pause.
const WINDOW: usize = 20;

pub struct Plateau {
    tolerance: f64,
    objectives: Vec<f64>,
}

impl Plateau {
    /// A tolerance of 0 is never reached.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, objectives: vec![] }
    }

    /// Whether the objective has lately changed by less than the tolerance per iteration.
    pub fn reached(&mut self, objective: f64) -> bool {
        self.objectives.push(objective);
        let Some(window) = self.objectives.last_chunk::<{ WINDOW + 1 }>() else { return false };
        let (low, high) = window
            .iter()
            .fold((objective, objective), |(low, high), &value| (low.min(value), high.max(value)));
        high - low < self.tolerance * WINDOW as f64 * objective.abs()
    }
}
