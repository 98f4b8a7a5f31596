//! What a run of any kind of problem reports, apart from its design.

use crate::report::{Device, Iteration, Report, Status, Work};

/// The names of the history's columns for the lowest eigenvalues, which its plot draws.
pub const EIGENVALUE_COLUMNS: [&str; 3] = ["eigenvalue_1", "eigenvalue_2", "eigenvalue_3"];

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub status: Status,
    /// The true value for the design that is written.
    pub objective: f64,
    pub method: &'static str,
    pub device: Device,
    pub work: Work,
    pub history: Vec<Iteration>,
    pub volume_fraction: Option<f64>,
    /// The lowest ones, ascending; empty if the problem has none.
    pub eigenvalues: Vec<f64>,
    /// Whether the eigenvalues are squared circular frequencies.
    pub vibrates: bool,
    /// A proven limit on the best possible objective.
    pub bound: Option<f64>,
}

impl Outcome {
    pub fn frequencies_hz(&self) -> Option<Vec<f64>> {
        self.vibrates.then(|| self.eigenvalues.iter().copied().map(hertz).collect())
    }
}

/// The frequency of a squared circular one.
pub fn hertz(eigenvalue: f64) -> f64 {
    eigenvalue.max(0.0).sqrt() / std::f64::consts::TAU
}

impl From<&Report> for Outcome {
    fn from(report: &Report) -> Self {
        Self {
            status: report.status,
            objective: report.objective,
            method: report.method,
            device: report.device.clone(),
            work: report.work,
            history: report.history.clone(),
            volume_fraction: Some(report.volume_fraction),
            eigenvalues: report.modes.iter().map(|mode| mode.eigenvalue).collect(),
            vibrates: !report.modes.is_empty(),
            bound: None,
        }
    }
}
