//! What a part reaches of a limit in one load case, worked out on the host.

use osteon_core::limit::{Limit, Quantity, Reached};
use osteon_core::model::Model;
use osteon_core::part_figures::COUNTS;
use osteon_core::sums::dot;
use osteon_core::units::ScaledCase;

/// A load case that has been solved on a part. The states are in the solver's units.
pub struct Loaded<'a> {
    pub model: &'a Model,
    pub shares: &'a [f32],
    pub case: usize,
    pub units: &'a ScaledCase,
    pub u: &'a [[f64; 3]],
    pub compliance: f64,
    /// In the problem's units, and 0 in the cells that do not count.
    pub stress: &'a [f32],
}

impl Loaded<'_> {
    /// Makes each of the model's limits as bad as this case has it.
    pub fn worsen(&self, reached: &mut [Reached]) {
        for (limit, reached) in self.model.limits.iter().zip(reached) {
            if let Some((value, at)) = self.value(limit) {
                reached.join(limit, Reached { value: Some(value), case: Some(self.case), at });
            }
        }
    }

    fn value(&self, limit: &Limit) -> Option<(f64, Option<[f64; 3]>)> {
        let (Model { grid, material, .. }, Self { u, units, .. }) = (self.model, self);
        match limit.quantity {
            _ if !limit.cases.contains(&self.case) => None,
            Quantity::Stress | Quantity::SafetyFactor => {
                let values = self.stress.iter().map(|&stress| f64::from(stress));
                let (stress, cell) = peak(values, |cell| limit.covers(cell));
                let strength = material.yield_strength.filter(|_| limit.quantity.is_least());
                let value = strength.map_or(stress, |strength| strength / stress);
                Some((value, cell.map(|cell| grid.cell_centre(cell))))
            }
            Quantity::Displacement(direction) => {
                let square = |u: &[f64; 3]| direction.map_or(dot(u, u), |it| dot(u, &it).powi(2));
                let counts = |node| grid.cells_at(node).any(|cell| self.shares[cell] >= COUNTS);
                let (most, node) = peak(u.iter().map(square), |it| limit.covers(it) && counts(it));
                Some((most.sqrt() * units.displacement_unit, node.map(|it| grid.node_position(it))))
            }
            Quantity::Compliance => Some((self.compliance * units.compliance_unit, None)),
            Quantity::Frequency | Quantity::Buckling | Quantity::Mass => None,
        }
    }
}

/// The largest value above 0 among the places that count, and its place.
fn peak(values: impl Iterator<Item = f64>, counts: impl Fn(usize) -> bool) -> (f64, Option<usize>) {
    values.enumerate().fold((0.0, None), |peak, (place, value)| {
        if value > peak.0 && counts(place) { (value, Some(place)) } else { peak }
    })
}
