//! The tables of a building problem.

use std::ops::Range;

use osteon_building::{Building, Coefficient, Criterion, METHOD, Property, Response, Spectrum};
use osteon_core::error::InputError;
use osteon_core::model::SolverSettings;
use osteon_core::words::{AXES, number};

use super::entry::{Entry, Read, Table};
use super::tree::Value;
use super::{Document, ProblemError, shaking};

const TABLES: &[&str] = &["building", "record", "objective", "limit", "solver", "format"];
const MAX_STOREYS: usize = 200;
pub(super) const POSITIVE: [f64; 2] = [1e-30, 1e30];
pub(super) const NOT_NEGATIVE: [f64; 2] = [0.0, 1e30];

/// The names of the directions that a list of coefficients can be for.
const GROUPS: [(&str, Range<usize>); 5] =
    [("horizontal", 0..2), ("x", 0..1), ("y", 1..2), ("vertical", 2..3), ("z", 2..3)];

impl Document {
    /// Reads the records too, and checks everything.
    pub fn building(&self) -> Result<Building, ProblemError> {
        self.read(TABLES, |file| read(file, self))
    }
}

fn read(file: &Table, document: &Document) -> Read<Building> {
    let keys = ["mass", "stiffness", "damping"];
    let table = file.required("building", "[building]", |entry| entry.table(&keys))?;
    let mass = table.required("mass", "mass = [2e5, 1.5e5]", masses)?;
    let is_table = |entry: &Entry| Ok(matches!(entry.value, Value::Table(_)));
    let directions = if table.optional("stiffness", is_table)? == Some(true) { 3 } else { 1 };
    let size = [mass.len(), directions];
    let mut all = table.required("stiffness", "stiffness = [[1e6, 5e7], 3e8]", |entry| {
        coefficients(entry, Property::Stiffness, size)
    })?;
    all.extend(table.required("damping", "damping = [[1e4, 2e6], 4e5]", |entry| {
        coefficients(entry, Property::Damping, size)
    })?);

    let example = "[objective] with kind = \"peak-response\" and response = \"acceleration\"";
    let keys = ["kind", "response", "storeys", "directions", "band", "weight"];
    let objective = file.required("objective", example, |entry| entry.table(&keys))?;
    let mut criteria = vec![criterion(&objective, size)?];
    let limits = file.optional("limit", |entry| entry.tables(|entry| limit(entry, size)))?;
    criteria.extend(limits.into_iter().flatten());
    let record = |entry: &Entry| shaking::record(entry, directions, document);
    let (max_iterations, tolerance) = solver(file)?;
    let building = Building {
        mass,
        directions,
        coefficients: all,
        spectrum: spectrum(&objective, document)?,
        records: file.optional("record", |entry| entry.tables(record))?.unwrap_or_default(),
        criteria,
        max_iterations,
        tolerance,
    };
    building.check().map(|()| building)
}

pub(super) fn within(entry: &Entry, [low, high]: [f64; 2]) -> Read<f64> {
    let value = entry.number()?;
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    let fix = format!("use a number from {} to {}", number(low), number(high));
    Err(entry.fault(format!("{} is out of range", number(value)), fix))
}

fn pair(entry: &Entry, allowed: [f64; 2]) -> Read<[f64; 2]> {
    match entry.list(|end| within(end, allowed))?[..] {
        [low, high] if low <= high => Ok([low, high]),
        [_, _] => Err(entry.fault("this range runs backwards", "write [low, high]")),
        _ => Err(entry.mismatch("two numbers", "write [low, high]")),
    }
}

fn masses(entry: &Entry) -> Read<Vec<f64>> {
    let mass = entry.list(|mass| within(mass, POSITIVE))?;
    if !(1..=MAX_STOREYS).contains(&mass.len()) {
        return Err(entry.mismatch(&format!("1 to {MAX_STOREYS} floors"), "give each floor's mass"));
    }
    Ok(mass)
}

fn coefficients(
    entry: &Entry,
    property: Property,
    [floors, directions]: [usize; 2],
) -> Read<Vec<Coefficient>> {
    let allowed = if property == Property::Stiffness { POSITIVE } else { NOT_NEGATIVE };
    let storeys = |entry: &Entry, directions: Range<usize>| {
        let mut list = entry.list(|item| {
            let is_variable = matches!(item.value, Value::List(_));
            let range =
                if is_variable { pair(item, allowed)? } else { [within(item, allowed)?; 2] };
            let (key, directions) = (item.key.clone(), directions.clone());
            Ok(Coefficient { key, property, storey: 0, directions, range, is_variable })
        })?;
        if list.len() != floors {
            let fix = "give a number or a [low, high] pair for each mass";
            return Err(entry.mismatch(&format!("a list of {floors}"), fix));
        }
        list.iter_mut().enumerate().for_each(|(storey, item)| item.storey = storey);
        Ok(list)
    };
    if matches!(entry.value, Value::Table(_)) != (directions == 3) {
        let message = "stiffness and damping have different numbers of directions";
        return Err(entry.fault(message, "write both as lists, or both as tables of directions"));
    }
    if directions == 1 {
        return storeys(entry, 0..1);
    }
    let table = entry.table(&GROUPS.map(|group| group.0))?;
    let mut all = Vec::new();
    for (name, group) in GROUPS {
        all.extend(table.optional(name, |entry| storeys(entry, group))?.into_iter().flatten());
    }
    for (axis, name) in AXES.iter().enumerate() {
        let lists = all.iter().filter(|item| item.directions.contains(&axis)).count() / floors;
        if lists != 1 {
            let fault = if lists == 0 { "is missing" } else { "is given twice" };
            let fix = "give x, y and z, or horizontal and vertical";
            return Err(entry.fault(format!("the direction {name} {fault}"), fix));
        }
    }
    Ok(all)
}

fn criterion(table: &Table, [floors, directions]: [usize; 2]) -> Read<Criterion> {
    let responses = Response::ALL.map(|response| (response.name(), response));
    let storey = |entry: &Entry| match entry.count()? {
        storey if (1..=floors).contains(&storey) => Ok(storey - 1),
        other => {
            let fix = format!("count from 1, the lowest, to {floors}");
            Err(entry.fault(format!("there is no storey {other}"), fix))
        }
    };
    let storeys = table.optional("storeys", |entry| {
        let listed =
            if entry.number().is_ok() { vec![storey(entry)?] } else { entry.list(storey)? };
        if listed.is_empty() {
            return Err(entry.fault("this list is empty", "name a storey, or leave the key out"));
        }
        Ok((0..floors).filter(|storey| listed.contains(storey)).collect())
    })?;
    let chosen = table.optional("directions", |entry| {
        let letters = entry.text()?.trim().to_ascii_lowercase();
        if directions == 1 {
            return Err(entry.fault("this building moves in one direction", "remove the key"));
        }
        if let Some((_, group)) = GROUPS.into_iter().find(|group| group.0 == letters) {
            return Ok(group.collect());
        }
        if letters.is_empty() || !letters.chars().all(|letter| "xyz".contains(letter)) {
            return Err(entry.mismatch("directions", "write for example \"xy\" or \"z\""));
        }
        Ok((0..3).filter(|&axis| letters.contains(AXES[axis])).collect())
    })?;
    Ok(Criterion {
        response: table
            .required("response", "response = \"drift\"", |entry| entry.keyword(&responses))?,
        storeys: storeys.unwrap_or_else(|| (0..floors).collect()),
        directions: chosen.unwrap_or_else(|| (0..directions).collect()),
        max: None,
    })
}

fn limit(entry: &Entry, size: [usize; 2]) -> Read<Criterion> {
    let table = entry.table(&["response", "storeys", "directions", "max"])?;
    let max = table.required("max", "max = 0.05", |entry| within(entry, POSITIVE))?;
    Ok(Criterion { max: Some(max), ..criterion(&table, size)? })
}

fn spectrum(objective: &Table, document: &Document) -> Read<Option<Spectrum>> {
    let kinds = [("peak-response", false), ("frequency-response", true)];
    if objective.optional("kind", |entry| entry.keyword(&kinds))? != Some(true) {
        let unused = |entry: &Entry| -> Read<()> {
            let fix = "write kind = \"frequency-response\", or remove the key";
            Err(entry.fault("a peak response does not use this", fix))
        };
        return objective
            .optional("band", unused)
            .and(objective.optional("weight", unused))
            .map(|_| None);
    }
    let band = objective.required("band", "band = [0.1, 20]", |entry| pair(entry, NOT_NEGATIVE))?;
    if band[1] == 0.0 {
        return Err(InputError::new("objective.band", "this band ends at zero", "raise its end"));
    }
    let weight = objective.optional("weight", |entry| shaking::weight(entry, document))?;
    Ok(Some(Spectrum { band, weight: weight.unwrap_or_default() }))
}

fn solver(file: &Table) -> Read<(usize, f64)> {
    let SolverSettings { max_iterations, tolerance, .. } = SolverSettings::default();
    let keys = ["method", "max_iterations", "tolerance"];
    let Some(table) = file.optional("solver", |entry| entry.table(&keys))? else {
        return Ok((max_iterations, tolerance));
    };
    table.optional("method", |entry| entry.keyword(&[(METHOD, ())]))?;
    let cap = table.optional("max_iterations", |cap| within(cap, [1.0, 1e9]).and(cap.count()))?;
    let given = table.optional("tolerance", |entry| within(entry, [0.0, 1.0]))?;
    Ok((cap.unwrap_or(max_iterations), given.unwrap_or(tolerance)))
}
