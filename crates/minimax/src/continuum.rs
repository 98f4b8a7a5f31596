//! A function for every place in an interval, as in Polak's (2.11).

use crate::peaks;
use crate::problem::{Linearisation, Part, Piece};

/// An objective whose contact problem is solved over the whole interval.
pub struct Continuum<F> {
    /// As for [`peaks::locate`].
    pub grid: Vec<f64>,
    /// The value and the gradient of the function at a place.
    pub function: F,
}

impl<F: Fn(f64) -> (f64, Vec<f64>)> Continuum<F> {
    fn piece(&self, place: f64) -> Piece {
        let (value, gradient) = (self.function)(place);
        Piece { part: Part::Objective, family: 0, place, value, gradient }
    }
}

impl<F: Fn(f64) -> (f64, Vec<f64>)> Linearisation for Continuum<F> {
    fn contact(&self, part: Part, step: &[f64]) -> Option<Piece> {
        if part == Part::Constraint {
            return None;
        }
        let peaks = peaks::locate(&self.grid, |place| self.piece(place).after(step));
        peaks.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| self.piece(place))
    }

    fn follow(&self, earlier: &Piece) -> Option<Piece> {
        Some(self.piece(earlier.place))
    }
}
