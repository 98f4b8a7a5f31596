//! The search for the best design: a scan of the ranges, then minimax descents side by side.

use std::ops::ControlFlow;
use std::time::Instant;

use osteon_core::error::{Error, Result};
use osteon_core::outcome::Outcome;
use osteon_core::report::{Device, Iteration, Status, Work};
use osteon_core::words::number;
use osteon_minimax::{Descent, Levels, Part, Piece, Problem, Progress, Scale, starts};
use rayon::prelude::*;

use crate::{Building, Peak, Trace};

pub const METHOD: &str = "minimax";
/// Peaks down to this share of the highest shape the search direction.
const RELEVANT: f64 = 0.5;
const DESCENTS: usize = 8;
/// The scan takes about this many steps of one floor, within the counts of designs below.
const SCAN_WORK: f64 = 4e7;
const SCAN_DESIGNS: [f64; 2] = [64.0, 600.0];

pub struct Design {
    pub variables: Vec<f64>,
    pub outcome: Outcome,
    /// For each criterion, in the middle of the ranges.
    pub before: Vec<Trace>,
    pub after: Vec<Trace>,
}

/// The problem in logarithms of the variables and of the peaks, so that it has no units.
struct Scaled<'a> {
    building: &'a Building,
    scales: Vec<Scale>,
}

impl<'a> Scaled<'a> {
    fn new(building: &'a Building) -> Self {
        Self { building, scales: building.variables().map(|by| Scale::new(by.range)).collect() }
    }

    fn variables(&self, point: &[f64]) -> Vec<f64> {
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

impl Building {
    /// The design in the middle of the ranges, on their logarithmic scales.
    pub fn middle(&self) -> Vec<f64> {
        let scaled = Scaled::new(self);
        scaled.variables(&starts::sample(&scaled.bounds(), 1)[0])
    }

    /// Fails if no design that it finds meets the limits.
    pub fn optimise(
        &self,
        observer: &mut dyn FnMut(&Iteration) -> ControlFlow<()>,
    ) -> Result<Design> {
        let started = Instant::now();
        let problem = Scaled::new(self);
        let mut descents = self.descents(&problem)?;
        let best = |descents: &[Descent<Scaled>]| {
            let rank = |&a: &usize, &b: &usize| descents[a].levels().rank(&descents[b].levels());
            (0..descents.len()).min_by(rank).unwrap_or(0)
        };
        let (mut history, mut status) = (Vec::new(), Status::IterationLimit);
        for iteration in 1..=self.max_iterations {
            let leader = best(&descents);
            let (levels, from) = (descents[leader].levels(), descents[leader].point().to_vec());
            descents.par_iter_mut().for_each(|descent| _ = descent.step(self.tolerance));
            let moves =
                descents[leader].point().iter().zip(from).map(|(to, from)| (to - from).abs());
            history.push(Iteration {
                iteration,
                objective: levels.objective.exp(),
                volume_fraction: None,
                change: moves.fold(0.0, f64::max),
                seconds: started.elapsed().as_secs_f64(),
                details: vec![
                    ("optimality", descents[leader].optimality()),
                    ("violation", levels.violation().exp_m1()),
                ],
            });
            if observer(&history[iteration - 1]).is_break() {
                status = Status::Interrupted;
                break;
            }
            let has_ended = |descent: &Descent<Scaled>| descent.progress() != Progress::Moving;
            let is_last = iteration == self.max_iterations && has_ended(&descents[best(&descents)]);
            if self.tolerance > 0.0 && (is_last || descents.iter().all(has_ended)) {
                status = Status::Converged;
                break;
            }
        }

        let winner = &descents[best(&descents)];
        let variables = problem.variables(winner.point());
        let after = self.traces(&variables);
        if !winner.levels().is_feasible() && status != Status::Interrupted {
            return Err(self.unmet(&variables, &after, winner.progress()));
        }
        let outcome = Outcome {
            status,
            objective: after[0].peak.value,
            method: METHOD,
            device: Device { kind: "cpu", name: "f64".into() },
            work: Work::default(),
            history,
            volume_fraction: None,
            eigenvalues: Vec::new(),
            vibrates: false,
            bound: None,
        };
        Ok(Design { before: self.traces(&self.middle()), variables, outcome, after })
    }

    fn descents<'a>(&self, problem: &'a Scaled<'a>) -> Result<Vec<Descent<'a, Scaled<'a>>>> {
        let bounds = problem.bounds();
        let count = (SCAN_WORK / self.work(&self.middle())).clamp(SCAN_DESIGNS[0], SCAN_DESIGNS[1]);
        let mut points = starts::sample(&bounds, count as usize);
        points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        points.dedup();
        let levels: Vec<_> = points.par_iter().map(|point| problem.levels(point)).collect();
        let chosen = starts::choose(&bounds, &points, &levels, DESCENTS);
        if chosen.is_empty() {
            let message = "the response is zero or overflows in every design; check the units";
            return Err(Error::Numerical(message.into()));
        }
        Ok(chosen.par_iter().map(|&start| Descent::new(problem, &points[start])).collect())
    }

    fn unmet(&self, variables: &[f64], traces: &[Trace], progress: Progress) -> Error {
        let (mut message, fix) = match progress {
            Progress::Moving => (
                "the limits are not met at the cap on iterations".to_owned(),
                "allow more iterations, or raise the limits",
            ),
            _ => (
                "the limits cannot be met by any design found within the ranges".to_owned(),
                "raise the limits to these values, or widen the ranges",
            ),
        };
        message += "; the nearest design has";
        for (by, &value) in self.variables().zip(variables) {
            message += &format!("\n  {} = {}", by.key, number(value));
        }
        for (index, criterion) in self.criteria.iter().enumerate() {
            let value = traces[index].peak.value;
            if let Some(max) = criterion.max.filter(|&max| value > max) {
                let excess = format!("{:.2e}", 100.0 * (value / max - 1.0)).parse().unwrap_or(0.0);
                let [value, excess, max] = [value, excess, max].map(number);
                let (limit, what) = (index - 1, self.describe(index));
                message +=
                    &format!("\n  limit.{limit}: {what} {value}, {excess}% over its max of {max}");
            }
        }
        Error::Numerical(format!("{message}\n  fix: {fix}"))
    }
}
