//! Adds up what breaks a rule.

use osteon_core::manufacture::{Kept, Rule};

use crate::vector::Vector;

/// What breaks a rule: in the design's own cells, and in the problem's regions.
#[derive(Default)]
pub struct Tally {
    amounts: [f64; 2],
    /// The largest single amount of each, and its place.
    places: [Option<(f64, Vector)>; 2],
}

impl Tally {
    pub fn add(&mut self, is_prescribed: bool, amount: f64, at: Vector) {
        let kind = usize::from(is_prescribed);
        self.amounts[kind] += amount;
        if self.places[kind].is_none_or(|(most, _)| amount > most) {
            self.places[kind] = Some((amount, at));
        }
    }

    pub fn of(self, rule: Rule, whole: f64) -> Kept {
        let [violation, prescribed] =
            self.amounts.map(|it| if whole > 0.0 { it / whole } else { 0.0 });
        let [at, there] = self.places.map(|place| place.map(|it| it.1));
        Kept { rule, violation, at, by_regions: (prescribed, there) }
    }
}
