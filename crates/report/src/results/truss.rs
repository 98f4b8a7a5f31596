//! The result files of a truss.

use std::io::{self, Write};
use std::time::Instant;

use osteon_core::outcome::Outcome;
use osteon_core::words::AXES;
use osteon_io::results::history::cell;
use osteon_io::results::{Content, ResultFolder, WriteError};
use osteon_truss::Truss;
use serde_json::json;

use super::common::write_run;
use crate::{picture, plot};

pub fn write_truss(
    folder: &ResultFolder,
    truss: &Truss,
    areas: &[f64],
    outcome: &Outcome,
    started: Instant,
) -> Result<(), WriteError> {
    let frequency = outcome.frequencies_hz().and_then(|all| all.first().copied());
    let [eigenvalue, frequency] = [outcome.objective, frequency.unwrap_or(0.0)].map(plot::rounded);
    let caption = format!("eigenvalue {eigenvalue}   frequency {frequency} Hz");
    let draw = || picture::truss::draw_design(truss, areas, &caption);
    let files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw().write_png(out))),
        ("bars.csv", Box::new(|out| write_bars(out, truss, areas))),
    ];
    let volume: f64 = truss.bars.iter().zip(areas).map(|(&bar, a)| truss.length(bar) * a).sum();
    write_run(folder, outcome, files, json!({ "volume": volume }), started)
}

fn write_bars(out: &mut impl Write, truss: &Truss, areas: &[f64]) -> io::Result<()> {
    for end in 1..=2 {
        AXES[..truss.dimension].iter().try_for_each(|axis| write!(out, "{axis}{end},"))?;
    }
    writeln!(out, "area")?;
    for (bar, &area) in truss.bars.iter().zip(areas) {
        for &coordinate in bar.iter().flat_map(|&node| &truss.nodes[node][..truss.dimension]) {
            write!(out, "{},", cell(coordinate))?;
        }
        writeln!(out, "{}", cell(area))?;
    }
    Ok(())
}
