//! The tables of a truss.

use crate::Selection;
use crate::truss::{Ground, TrussProblem};
use osteon_core::eigen::{EigenMethod, EigenSettings};

use super::entry::{Entry, Read, Table};
use super::grid_problem::{material, support};
use super::{Document, ProblemError, Value, eigen_settings, selection};

const TABLES: &[&str] = &["truss", "material", "support", "mass", "objective", "solver", "format"];
const KEYS: &[&str] = &["lattice", "spacing", "max_length", "nodes", "bars", "volume", "min_area"];

impl Document {
    /// Checks keys and types. The values are checked by [`TrussProblem::resolve`].
    pub fn truss_problem(&self) -> Result<TrussProblem, ProblemError> {
        self.read(TABLES, read)
    }
}

fn read(file: &Table) -> Read<TrussProblem> {
    let truss = file.required("truss", "[truss]", |entry| entry.table(KEYS))?;
    file.optional("objective", |entry| {
        entry.table(&["kind"])?.optional("kind", |kind| kind.keyword(&[("frequency", ())]))
    })?;
    let solver = file.optional("solver", eigen_settings::read)?;
    Ok(TrussProblem {
        ground: ground(&truss)?,
        max_length: truss.optional("max_length", Entry::number)?,
        volume: truss.required("volume", "volume = 0.1", Entry::number)?,
        min_area: truss.number_or("min_area", 0.0)?,
        material: file.optional("material", material)?.unwrap_or_default(),
        supports: file.optional("support", |entry| entry.tables(support))?.unwrap_or_default(),
        masses: file.optional("mass", |entry| entry.tables(mass))?.unwrap_or_default(),
        solver: solver.unwrap_or(EigenSettings::new(EigenMethod::SApg)),
    })
}

fn ground(truss: &Table) -> Read<Ground> {
    let refuse = |name: &str, message: &str| {
        let fix = "give either a lattice with its spacing, or nodes with their bars";
        truss.optional(name, |entry| Read::<()>::Err(entry.fault(message, fix)))
    };
    let counts = |entry: &Entry| entry.list(Entry::count);
    if let Some(nodes) = truss.optional("nodes", |entry| entry.list(Entry::numbers))? {
        refuse("lattice", "this truss also has nodes of its own")?;
        refuse("spacing", "only a lattice has a spacing")?;
        let bars = truss.required("bars", "bars = [[0, 1], [1, 2]]", |entry| entry.list(counts))?;
        return Ok(Ground::Own { nodes, bars });
    }
    refuse("bars", "these bars have no nodes")?;
    let spacing = truss.optional("spacing", |entry| match entry.value {
        Value::List(_) => entry.numbers(),
        _ => Ok(vec![entry.number()?]),
    })?;
    Ok(Ground::Lattice {
        counts: truss.required("lattice", "lattice = [5, 5]", counts)?,
        spacing: spacing.unwrap_or(vec![1.0]),
    })
}

pub(super) fn mass(entry: &Entry) -> Read<(Selection, f64)> {
    let table = entry.table(&["where", "mass"])?;
    Ok((selection::read(&table)?, table.required("mass", "mass = 100", Entry::number)?))
}
