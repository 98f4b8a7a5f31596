//! The search for the best design: a scan of the ranges, then minimax descents side by side.

use std::cmp::Ordering;

use osteon_core::checkpoint::State;
use osteon_core::error::{Error, Result};
use osteon_core::monitor::Monitor;
use osteon_core::outcome::Outcome;
use osteon_core::report::{Status, Work};
use osteon_core::run::{Control, Step, Study, drive};
use osteon_core::words::number;
use osteon_minimax::{Descent, Levels, Motion, Problem, starts};
use rayon::prelude::*;

use crate::model::Building;
use crate::peaks::Trace;
use crate::scaled::Scaled;

pub const METHOD: &str = "minimax";
const DESCENTS: usize = 8;
/// The scan takes about this many steps of one floor, within the counts of designs below.
const SCAN_WORK: f64 = 4e7;
const SCAN_DESIGNS: [f64; 2] = [64.0, 600.0];

/// The springs and dampers that were found.
pub struct Isolation {
    pub variables: Vec<f64>,
    pub outcome: Outcome,
    /// For each criterion, in the middle of the ranges.
    pub before: Vec<Trace>,
    pub after: Vec<Trace>,
}

struct BuildingStudy<'a> {
    problem: &'a Scaled<'a>,
    descents: Vec<Descent<'a, Scaled<'a>>>,
    tolerance: f64,
}

impl BuildingStudy<'_> {
    fn leader(&self) -> usize {
        let levels = |at: &usize| self.descents[*at].levels();
        (0..self.descents.len()).min_by(|a, b| levels(a).rank(&levels(b))).unwrap_or(0)
    }

    fn has_ended(&self, descent: usize) -> bool {
        self.tolerance > 0.0 && self.descents[descent].motion() != Motion::Moving
    }
}

impl Study for BuildingStudy<'_> {
    fn step(&mut self, _: usize) -> Result<Option<Step>> {
        let at = self.leader();
        let (levels, from) = (self.descents[at].levels(), self.descents[at].point().to_vec());
        self.descents.par_iter_mut().for_each(|descent| _ = descent.step(self.tolerance));
        let leader = &self.descents[at];
        let moves = leader.point().iter().zip(from).map(|(to, from)| (to - from).abs());
        let converged = (0..self.descents.len()).all(|descent| self.has_ended(descent));
        Ok(Some(Step {
            objective: levels.objective.exp(),
            volume_fraction: None,
            change: moves.fold(0.0, f64::max),
            details: vec![
                ("optimality", leader.optimality()),
                ("violation", levels.violation().exp_m1()),
            ],
            ending: converged.then_some(Status::Converged),
        }))
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        let (mut count, mut tolerance) = (self.descents.len(), self.tolerance);
        state.count("descents", &mut count)?;
        state.number("tolerance", &mut tolerance)?;
        if !state.is_restoring() {
            return self.descents.iter().try_for_each(|it| state.list("descent", &mut it.save()));
        }
        for _ in 0..count.max(1) {
            let mut saved = Vec::new();
            state.list("descent", &mut saved)?;
            let descent = Descent::restore(self.problem, &saved);
            self.descents.push(descent.ok_or_else(|| State::unfit("descent"))?);
        }
        if tolerance != self.tolerance {
            self.descents.iter_mut().for_each(Descent::reopen);
        }
        Ok(())
    }
}

impl Building {
    /// The design in the middle of the ranges, on their logarithmic scales.
    pub fn middle(&self) -> Vec<f64> {
        let scaled = Scaled::new(self);
        scaled.variables(&starts::sample(&scaled.bounds(), 1)[0])
    }

    /// Fails if no design that it finds meets the limits.
    pub fn optimise(&self, control: Control) -> Result<Isolation> {
        let Control { observer, mut checkpoints, monitor, .. } = control;
        let control = Control {
            observer: observer.map(|observer| observer as _),
            checkpoints: checkpoints.as_deref_mut().map(|store| store as _),
            monitor: monitor.clone(),
            ..Control::default()
        };
        let problem = &Scaled::new(self);
        let (study, log) = drive(control, self.max_iterations, |is_resumed| {
            let descents = if is_resumed { Vec::new() } else { self.scan(problem, &monitor)? };
            Ok(BuildingStudy { problem, descents, tolerance: self.tolerance })
        })?;
        monitor.begin("solving the design", 0);
        let mut outcome = log.outcome(METHOD, "f64".into(), Work::default());
        // At the cap, descents that are still behind do not keep the best from having converged.
        if outcome.status == Status::IterationLimit && study.has_ended(study.leader()) {
            outcome.status = Status::Converged;
        }
        let winner = &study.descents[study.leader()];
        let variables = problem.variables(winner.point());
        let after = self.traces(&variables);
        if !winner.levels().is_feasible() && outcome.status != Status::Interrupted {
            // Only a descent that is still moving could meet the limits later.
            if let Some(store) = checkpoints.filter(|_| winner.motion() != Motion::Moving) {
                store.discard();
            }
            return Err(self.unmet(&variables, &after, winner.motion()));
        }
        outcome.objective = after[0].peak.value;
        Ok(Isolation { before: self.traces(&self.middle()), variables, outcome, after })
    }

    /// Starts descents from the best of many designs. Once stopped, it takes the best so far.
    fn scan<'a>(
        &self,
        problem: &'a Scaled,
        monitor: &Monitor,
    ) -> Result<Vec<Descent<'a, Scaled<'a>>>> {
        let bounds = problem.bounds();
        let count = (SCAN_WORK / self.work(&self.middle())).clamp(SCAN_DESIGNS[0], SCAN_DESIGNS[1]);
        let mut points = starts::sample(&bounds, count as usize);
        points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        points.dedup();
        monitor.begin("scanning the ranges", points.len());
        let levels = points.par_iter().enumerate().map(|(index, point)| {
            if index > 0 && monitor.is_stopping() {
                return Levels { objective: f64::INFINITY, constraint: f64::INFINITY };
            }
            let levels = problem.levels(point);
            monitor.advance(1);
            levels
        });
        let levels: Vec<_> = levels.collect();
        let wanted = if monitor.is_stopping() { 1 } else { DESCENTS };
        let chosen = starts::choose(&bounds, &points, &levels, wanted);
        if chosen.is_empty() {
            let message = "the response is zero or overflows in every design; check the units";
            return Err(Error::Numerical(message.into()));
        }
        Ok(chosen.par_iter().map(|&start| Descent::new(problem, &points[start])).collect())
    }

    fn unmet(&self, variables: &[f64], traces: &[Trace], motion: Motion) -> Error {
        let (mut message, fix) = match motion {
            Motion::Moving => (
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
