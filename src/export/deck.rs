//! A part as a deck for CalculiX.

use std::f64::consts::TAU;
use std::path::Path;

use osteon_core::model::Model;
use osteon_core::words;
use osteon_export::deck::Deck;
use osteon_geometry::body::Body;
use osteon_io::results::{SUMMARY, replace_file};

use super::{Exported, unwritten, wrong};
use crate::Error;

/// The mesh's volume may differ from the part's by this share before that is worth a warning.
const VOLUME_ERROR: f64 = 0.02;

pub(super) fn write(
    (folder, to): (&Path, &Path),
    model: &Model,
    body: &Body,
    mut exported: Exported,
) -> Result<Exported, Error> {
    let unsolvable = |cause: String| {
        let fix = "give a lower threshold, or run with more material or a finer grid";
        wrong(folder, &format!("no solver can run this part: {cause}; {fix}"))
    };
    let (pace, deck) = (pace(folder, model)?, Deck::new(model, body).map_err(unsolvable)?);
    replace_file(to, |out| deck.write(out, model, pace)).map_err(unwritten)?;

    exported.tetrahedra = Some(deck.elements.len());
    let share = deck.volume / body.volume();
    if deck.loose_pieces > 0 {
        let pieces = words::plural(deck.loose_pieces, "piece");
        exported.warnings.push(format!(
            "the deck leaves out {pieces} that no support holds, and has {:.1}% of the volume",
            100.0 * share
        ));
    } else if (share - 1.0).abs() > VOLUME_ERROR {
        exported.warnings.push(format!(
            "the tetrahedra have {:.1}% of the part's volume, as its members are thin; run on a \
             finer grid",
            100.0 * share
        ));
    }
    if let Some(pace) = pace.filter(|&pace| pace != 1.0) {
        exported.warnings.push(format!(
            "CalculiX misses modes below 1 rad/s, so the deck's masses are scaled down; divide its \
             frequencies by {}",
            words::number(pace)
        ));
    }
    Ok(exported)
}

/// How much the frequencies must be raised, if the deck is to have a step for them. CalculiX finds
/// the modes that are nearest to 1 rad/s, which are the lowest only if none is far below that.
fn pace(folder: &Path, model: &Model) -> Result<Option<f64>, Error> {
    let (grid, material) = (&model.grid, &model.material);
    if !model.vibrates() {
        // A rod that is one cell thick and spans the box is as slow as a part gets.
        let span: f64 = (0..grid.dimension).map(|a| grid.cells[a] as f64 * grid.cell_size[a]).sum();
        let slowest = |density: f64| {
            (material.youngs_modulus / density).sqrt() * grid.unit_length() / (span * span)
        };
        // Springs and carried masses can make it slower still.
        let is_plain = model.springs.is_empty() && model.masses.is_empty();
        return Ok(material
            .density
            .filter(|&it| is_plain && it > 0.0 && slowest(it) > 1.0)
            .map(|_| 1.0));
    }
    let text = std::fs::read(folder.join(SUMMARY)).unwrap_or_default();
    let summary: serde_json::Value = serde_json::from_slice(&text).unwrap_or_default();
    let stated = [&summary["objective"], &summary["solid_design"]["objective"]];
    let stated = stated.into_iter().filter(|_| model.eigen_settings().is_some());
    let limited = summary["part"]["frequencies_hz"][0].as_f64().map(|hertz| (TAU * hertz).powi(2));
    let eigenvalues = stated.filter_map(|it| it.as_f64()).chain(limited).filter(|&it| it > 0.0);
    let lowest = eigenvalues.reduce(f64::min).ok_or_else(|| {
        wrong(folder, &format!("{SUMMARY} has no frequency; run the problem again"))
    })?;
    Ok(Some(if lowest >= 1.0 { 1.0 } else { 10f64.powf((4.0 / lowest).sqrt().log10().ceil()) }))
}
