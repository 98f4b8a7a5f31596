//! A record's numbers and units, as its file states them.

use super::prose::{Claim, Mention, Quantity};
use crate::units;

pub(super) struct Stated {
    pub times: Series,
    pub accelerations: Vec<Series>,
}

pub(super) struct Series {
    pub values: Vec<f64>,
    /// Empty if the file names none.
    pub unit: String,
    pub source: Source,
    /// Where the unit is, or would be.
    pub line: usize,
    /// Other units that the file names for it, each with its line. They convert nothing.
    pub asides: Vec<(usize, String)>,
}

/// The part of a file that gives a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Heading,
    /// A heading that holds more than the unit, as `acc (NS) (g)` does.
    LongHeading,
    /// The text above a table or a column of units, which may be about something else.
    Title,
    /// A table with neither headings nor a unit in its title.
    Nowhere,
    /// The words `UNITS OF` in an AT2 file.
    PeerUnits,
    /// Any other words of an AT2 file's header.
    PeerRemark,
}

impl Series {
    pub fn new(values: Vec<f64>, unit: String, source: Source, line: usize) -> Self {
        Self { values, unit, source, line, asides: Vec::new() }
    }

    /// If it has no unit, takes the first that the text states, a known one before any other.
    pub fn take_unit(&mut self, mentions: &[Mention], quantity: Quantity, source: Source) {
        let first = |claim| mentions.iter().find(|it| it.quantity == quantity && it.claim == claim);
        let stated = first(Claim::Known).or_else(|| first(Claim::Unknown));
        if let Some(mention) = stated.filter(|_| self.unit.is_empty()) {
            (self.unit, self.line, self.source) = (mention.unit.clone(), mention.line, source);
        }
        self.note(mentions, quantity, Claim::Known);
        if self.unit.is_empty() {
            self.note(mentions, quantity, Claim::Passing);
        } else if self.source == source {
            self.note(mentions, quantity, Claim::Unknown);
        }
    }

    /// Keeps the units of this claim that are not its own, to warn of them.
    pub fn note(&mut self, mentions: &[Mention], quantity: Quantity, claim: Claim) {
        let named = mentions.iter().filter(|it| it.quantity == quantity && it.claim == claim);
        let is_own = |unit: &str| unit == self.unit || units::agree(unit, &self.unit) == Some(true);
        let others = named.filter(|it| !is_own(&it.unit));
        self.asides.extend(others.map(|it| (it.line, it.unit.clone())));
    }
}
