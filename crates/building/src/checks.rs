//! What is wrong with a building although each of its values is right.

use std::f64::consts::TAU;

use osteon_core::error::InputError;
use osteon_core::words::number;

use crate::pace::{Pace, series_work};
use crate::scaled::RELEVANT;
use crate::search::Search;
use crate::{Building, Coefficient, Property, Spectrum};

/// In steps of one floor. One design then takes seconds, and a run needs a thousand designs.
const MAX_WORK: f64 = 5e7;
/// The same for a search among the ripples of stiff storeys. A refusal has to wait for it.
const MAX_SEARCH: f64 = 5e6;

impl Building {
    pub fn check(&self) -> Result<(), InputError> {
        let largest: Vec<f64> = self.variables().map(|by| by.range[1]).collect();
        self.check_shaking()?;
        self.check_damping(&largest)?;
        let chains = self.chains(&largest);
        let stepwise: f64 = self.records.iter().map(|record| series_work(&chains, record)).sum();
        if self.work(&largest) <= MAX_WORK && (stepwise <= MAX_WORK || self.rings_briefly()) {
            return Ok(());
        }
        let rate = |by: &Coefficient| {
            let lighter = self.mass[by.storey].min(self.mass[by.storey.saturating_sub(1)]);
            let ratio = by.range[1] / lighter;
            if by.property == Property::Stiffness { ratio.sqrt() } else { ratio }
        };
        let fastest = self.coefficients.iter().max_by(|a, b| rate(a).total_cmp(&rate(b)));
        let steps = number(stepwise.max(self.work(&largest)).round());
        Err(InputError::new(
            fastest.map_or("building", |by| &by.key),
            format!("following this building through the records takes {steps} steps, too many"),
            "check the units and the records' times, or join floors that move as one",
        ))
    }

    /// About how many steps of one floor it takes to follow a design through all records.
    pub(crate) fn work(&self, variables: &[f64]) -> f64 {
        let chains = self.chains(variables);
        let timed = self.records.iter().map(|record| {
            Pace::of(&chains, record).map_or_else(|| series_work(&chains, record), |it| it.work)
        });
        let frequencies = if self.spectrum.is_some() { 100 * self.mass.len() } else { 0 };
        timed.sum::<f64>() + (frequencies * self.mass.len() * self.directions) as f64
    }

    /// The steps of one floor that it takes to find a design's relevant peaks in time, counted
    /// until they pass `limit`.
    pub fn search_work(&self, variables: &[f64], limit: f64) -> f64 {
        let (chains, mut peaks, mut work) = (self.chains(variables), Vec::new(), 0.0);
        for (source, record) in self.records.iter().enumerate() {
            work += match Pace::of(&chains, record) {
                Some(pace) => Search::new(&chains, &pace, limit - work)
                    .run(self, source, RELEVANT, &mut peaks),
                None => series_work(&chains, record),
            };
        }
        work
    }

    /// Ripples that are nearly as high as a peak must be followed one by one, and only a trial
    /// shows how many there are. The stiffest and least damped design rings most.
    fn rings_briefly(&self) -> bool {
        let end = |by: &Coefficient| by.range[usize::from(by.property == Property::Stiffness)];
        let design: Vec<f64> = self.variables().map(end).collect();
        let limit = self.work(&design) + MAX_SEARCH;
        self.search_work(&design, limit) <= limit
    }

    fn check_shaking(&self) -> Result<(), InputError> {
        let fault = |key, message, fix| Err(InputError::new(key, message, fix));
        let Some(spectrum) = &self.spectrum else {
            let directions = &self.criteria[0].directions;
            let shakes = |ground: &[f64]| ground.iter().any(|&value| value != 0.0);
            if self.records.is_empty() {
                let fix = "add [[record]] with file = \"shake.csv\"";
                return fault("record", "a peak response needs a record", fix);
            }
            if !self.records.iter().any(|r| directions.iter().any(|&d| shakes(&r.accelerations[d])))
            {
                let message = "the ground never moves in the objective's directions";
                return fault("record", message, "give a record that is not all zeros");
            }
            return Ok(());
        };
        let [low, high] = spectrum.band;
        let corners = spectrum.weight.iter().map(|point| point[0].clamp(low, high));
        if corners.chain(spectrum.band).all(|frequency| spectrum.weight_at(frequency) == 0.0) {
            return fault("objective.weight", "the weight is zero all over the band", "raise it");
        }
        Ok(())
    }

    fn check_damping(&self, largest: &[f64]) -> Result<(), InputError> {
        let Some(Spectrum { band: [low, high], .. }) = self.spectrum else { return Ok(()) };
        let undamped = self.chains(largest).into_iter().enumerate().filter(|(direction, chain)| {
            self.criteria[0].directions.contains(direction)
                && chain.damping.iter().all(|&c| c == 0.0)
        });
        let poles = undamped.flat_map(|(_, chain)| chain.poles().unwrap_or_default());
        match poles.map(|pole| pole.im / TAU).find(|frequency| (low..=high).contains(frequency)) {
            None => Ok(()),
            Some(frequency) => Err(InputError::new(
                "building.damping",
                format!("without damping the response at {} Hz is unbounded", number(frequency)),
                "give some storey damping in every direction",
            )),
        }
    }
}
