//! A building as a minimax problem.

use osteon_minimax::{Levels, Part, Piece, Problem, Scale};

use crate::model::Building;
use crate::peaks::Peak;

/// Peaks down to this share of the highest shape the search direction.
pub const RELEVANT: f64 = 0.5;

/// The problem in logarithms of the variables and of the peaks, so that it has no units.
pub struct Scaled<'a> {
    building: &'a Building,
    scales: Vec<Scale>,
}

impl<'a> Scaled<'a> {
    pub fn new(building: &'a Building) -> Self {
        Self { building, scales: building.variables().map(|by| Scale::new(by.range)).collect() }
    }

    pub fn variables(&self, point: &[f64]) -> Vec<f64> {
        self.scales.iter().zip(point).map(|(scale, &at)| scale.value(at)).collect()
    }

    fn level(&self, criterion: usize, value: f64) -> f64 {
        (value / self.building.criteria[criterion].max.unwrap_or(1.0)).ln()
    }
}

impl Problem for Scaled<'_> {
    type Linearised = Vec<Piece>;

    fn bounds(&self) -> Vec<[f64; 2]> {
        self.scales.iter().map(Scale::bounds).collect()
    }

    fn levels(&self, point: &[f64]) -> Levels {
        let heights = self.building.heights(&self.building.peaks(&self.variables(point), 1.0));
        let limits = (1..heights.len()).map(|limit| self.level(limit, heights[limit]));
        let constraint = limits.fold(f64::NEG_INFINITY, f64::max);
        Levels { objective: self.level(0, heights[0]), constraint }
    }

    fn linearise(&self, point: &[f64]) -> Vec<Piece> {
        let (building, variables) = (self.building, self.variables(point));
        let peaks = building.peaks(&variables, RELEVANT);
        let (sources, floors) = (building.records.len().max(3), building.mass.len());
        let piece = |(peak, gradient): (&Peak, Vec<f64>)| {
            let slopes = self.scales.iter().zip(point).map(|(scale, &at)| scale.slope(at));
            Piece {
                part: if peak.criterion == 0 { Part::Objective } else { Part::Constraint },
                family: (peak.criterion * sources + peak.source) * floors
                    + peak.storey.unwrap_or(0),
                place: peak.place,
                value: self.level(peak.criterion, peak.value),
                gradient: slopes.zip(gradient).map(|(a, b)| a * b / peak.value).collect(),
            }
        };
        peaks.iter().zip(building.gradients(&variables, &peaks)).map(piece).collect()
    }
}
