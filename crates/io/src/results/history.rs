//! history.csv.

use std::io::{self, Write};

use osteon_core::report::Iteration;

pub fn write(out: &mut impl Write, history: &[Iteration]) -> io::Result<()> {
    write!(out, "iteration,objective,volume_fraction,change,seconds")?;
    for (name, _) in history.iter().take(1).flat_map(|first| &first.details) {
        write!(out, ",{name}")?;
    }
    writeln!(out)?;
    for row in history {
        write!(out, "{}", row.iteration)?;
        let common =
            [Some(row.objective), row.volume_fraction, Some(row.change), Some(row.seconds)];
        for value in common.into_iter().chain(row.details.iter().map(|detail| Some(detail.1))) {
            write!(out, ",{}", value.map(cell).unwrap_or_default())?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// A number that reads back to the same bits. Counts are written as whole numbers.
pub fn cell(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-4..1e15 => format!("{value}"),
        _ if value.is_finite() => format!("{value:e}"),
        _ => String::new(),
    }
}
