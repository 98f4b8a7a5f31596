//! Buildings on isolators.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use osteon_building::Building;
use osteon_core::error::InputError;
use osteon_core::outcome::Outcome;
use osteon_core::words::number;
use osteon_io::results::{ResultFolder, WriteError};
use osteon_problem::file::{Document, ProblemError};
use osteon_report::picture::{self, Image};

use super::kind::{Answer, Answered, Kind, Runner};

/// For the program, the curves and the picture.
const BASE_BYTES: u64 = 20_000_000;

struct BuildingKind {
    building: Arc<Building>,
    warnings: Vec<InputError>,
}

pub(super) fn resolve(document: &Document) -> Result<Box<dyn Kind>, ProblemError> {
    let (building, mut warnings) = document.building()?;
    if building.variables().next().is_none() {
        let fix = "write a stiffness or a damping as [low, high]";
        warnings.push(InputError::new("building", "nothing is left to design", fix));
    }
    if building.spectrum.is_some() && !building.records.is_empty() && building.criteria.len() == 1 {
        let message = "a frequency response uses records only for limits, and there are none";
        warnings.push(InputError::new("record", message, "remove the records, or add a [[limit]]"));
    }
    Ok(Box::new(BuildingKind { building: Arc::new(building), warnings }))
}

impl Kind for BuildingKind {
    fn max_iterations(&self) -> usize {
        self.building.max_iterations
    }

    fn memory_needed(&self) -> u64 {
        let samples: usize = self.building.records.iter().map(|record| record.times.len()).sum();
        BASE_BYTES + (8 * samples * (1 + self.building.directions)) as u64
    }

    fn draw_setup(&self) -> Image {
        picture::building::draw_setup(&self.building)
    }

    fn optimise(&self, runner: &mut dyn Runner) -> Answered {
        runner.on_cpu(&|control| {
            let design = self.building.optimise(control)?;
            Ok(Box::new(Isolated { building: self.building.clone(), design }))
        })
    }

    fn warnings(&self) -> &[InputError] {
        &self.warnings
    }
}

impl fmt::Display for BuildingKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let building = &self.building;
        let directions =
            if building.directions == 1 { "one direction" } else { "three directions" };
        let (floors, mass) = (building.mass.len(), number(building.mass.iter().sum()));
        let plural = if floors == 1 { "" } else { "s" };
        writeln!(out, "{:<11} {floors} storey{plural} in {directions}, mass {mass}", "building")?;
        for by in building.variables() {
            let [low, high] = by.range.map(number);
            writeln!(out, "{:<11} {} from {low} to {high}", "variable", by.key)?;
        }
        for (index, record) in building.records.iter().enumerate() {
            let peak = record.accelerations.iter().flatten().fold(0.0, |peak, a| a.abs().max(peak));
            let (label, count) = (format!("record.{index}"), record.times.len());
            let [duration, peak] = [record.duration(), peak].map(number);
            write!(out, "{label:<11} {count} samples over {duration}, peak acceleration {peak}")?;
            writeln!(out, ", read in {}", record.units)?;
        }
        for (index, criterion) in building.criteria.iter().enumerate() {
            let label = index.checked_sub(1).map_or("objective".into(), |at| format!("limit.{at}"));
            let over = building.spectrum_of(index).map_or("the records".into(), |spectrum| {
                format!("{} to {} Hz", number(spectrum.band[0]), number(spectrum.band[1]))
            });
            let max = criterion.max.map(|max| format!(", at most {}", number(max)));
            let (what, max) = (building.describe(index), max.unwrap_or_default());
            writeln!(out, "{label:<11} peak {what} over {over}{max}")?;
        }
        Ok(())
    }
}

struct Isolated {
    building: Arc<Building>,
    design: osteon_building::Isolation,
}

impl Answer for Isolated {
    fn outcome(&self) -> &Outcome {
        &self.design.outcome
    }

    fn write(&self, folder: &ResultFolder, started: Instant) -> Result<(), WriteError> {
        osteon_report::results::write_building(folder, &self.building, &self.design, started)
    }

    fn variables(&self) -> Option<&[f64]> {
        Some(&self.design.variables)
    }

    fn details(&self) -> Vec<(&'static str, String)> {
        let Self { building, design } = self;
        let before = format!("{} in the middle of the ranges", number(design.before[0].peak.value));
        let variables = building.variables().zip(&design.variables);
        let variables =
            variables.map(|(by, &x)| ("variable", format!("{} = {}", by.key, number(x))));
        let limits = building.criteria.iter().enumerate().filter_map(|(index, criterion)| {
            let [value, max] = [design.after[index].peak.value, criterion.max?].map(number);
            Some(("limit", format!("{} {value}, at most {max}", building.describe(index))))
        });
        [("before", before)].into_iter().chain(variables).chain(limits).collect()
    }
}
