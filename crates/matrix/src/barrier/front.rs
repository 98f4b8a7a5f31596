//! Gaussian elimination of a positive definite form whose variables come and go.

use osteon_algebra::Matrix;

use crate::vector::{add, dot};

/// A pivot that has lost more digits than these is rounding, and is raised to this share of the
/// diagonal that it began with.
const LEAST_PIVOT: f64 = 1e-15;

/// What solving needs to know of an eliminated variable.
pub struct Pivot {
    pub slot: usize,
    value: f64,
    /// Its column divided by the value, over the slots.
    column: Vec<f64>,
}

impl Pivot {
    /// Eliminates the variable in `slot`, which is then free for another.
    pub fn new(form: &mut Matrix, slot: usize, diagonal: f64) -> Self {
        let (width, least) = (form.columns, LEAST_PIVOT * diagonal);
        let mut row = form.row(slot).to_vec();
        let value = std::mem::take(&mut row[slot]).abs().max(least);
        let column: Vec<_> = row.iter().map(|entry| entry / value).collect();
        for (other, &factor) in column.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            add(&mut form.values[other * width..][..width], -factor, &row);
        }
        (0..width).for_each(|other| (form[(slot, other)], form[(other, slot)]) = (0.0, 0.0));
        Self { slot, value, column }
    }

    /// Carries the right-hand side past this variable, and returns what `back` needs.
    pub fn forward(&self, sides: &mut [f64]) -> f64 {
        let own = std::mem::take(&mut sides[self.slot]);
        add(sides, -own, &self.column);
        own / self.value
    }

    /// Sets the variable, given those that were eliminated after it.
    pub fn back(&self, own: f64, solution: &mut [f64]) -> f64 {
        solution[self.slot] = own - dot(&self.column, solution);
        solution[self.slot]
    }
}

/// A full matrix, eliminated in order.
pub struct Full(Vec<Pivot>);

impl Full {
    pub fn new(mut form: Matrix) -> Self {
        let diagonal: Vec<_> = (0..form.rows).map(|at| form[(at, at)]).collect();
        Self((0..form.rows).map(|at| Pivot::new(&mut form, at, diagonal[at])).collect())
    }

    pub fn solve(&self, sides: &[f64]) -> Vec<f64> {
        let mut solution = sides.to_vec();
        let own: Vec<_> = self.0.iter().map(|pivot| pivot.forward(&mut solution)).collect();
        for (pivot, own) in self.0.iter().zip(own).rev() {
            pivot.back(own, &mut solution);
        }
        solution
    }
}
