//! The `[solver]` table of a problem that maximises an eigenvalue.

use osteon_core::eigen::{EigenMethod, EigenScheme, EigenSettings};

use super::entry::{Entry, Read, Table};

pub(super) const KEYS: &[&str] =
    &["method", "max_iterations", "tolerance", "step", "smoothing", "eigenpairs", "eigensolver"];

pub(super) fn read(entry: &Entry) -> Read<EigenSettings> {
    read_over(entry, EigenSettings::new)
}

/// With other defaults for each method.
pub(super) fn read_over(
    entry: &Entry,
    defaults: fn(EigenMethod) -> EigenSettings,
) -> Read<EigenSettings> {
    let table = entry.table(KEYS)?;
    let methods: Vec<_> = EigenMethod::ALL.iter().map(|&method| (method.name(), method)).collect();
    let method = table.optional("method", |entry| entry.keyword(&methods))?;
    over(&table, defaults(method.unwrap_or(EigenMethod::SApg)))
}

/// All keys but the method.
pub(super) fn over(table: &Table, default: EigenSettings) -> Read<EigenSettings> {
    let cap = table.optional("max_iterations", Entry::count)?;
    Ok(EigenSettings {
        max_iterations: cap.unwrap_or(default.max_iterations),
        tolerance: table.number_or("tolerance", default.tolerance)?,
        step: table.optional("step", Entry::number)?,
        smoothing: table.optional("smoothing", Entry::number)?,
        eigenpairs: table.optional("eigenpairs", Entry::count)?,
        eigensolver: table.optional("eigensolver", |entry| entry.keyword(EigenScheme::NAMED))?,
        ..default
    })
}
