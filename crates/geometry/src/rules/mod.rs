//! Judges any body by the rules of manufacture, to within a cell.
//!
//! It looks only at the body's triangles, and shares no code with the stages that keep the rules.

mod cavities;
mod distance;
mod slopes;
mod tally;
mod volumes;
mod voxels;

use std::cell::LazyCell;

use osteon_core::grid::Grid;
use osteon_core::manufacture::{Kept, Rule};
use osteon_core::model::Model;

use crate::body::Body;
use voxels::Voxels;

/// One for each of the model's rules. `shares_on` gives the body's share of each cell of a grid.
pub fn judge(model: &Model, body: &Body, shares_on: &dyn Fn(&Grid) -> Vec<f32>) -> Vec<Kept> {
    let (rules, voxels) =
        (&model.design.manufacture, LazyCell::new(|| Voxels::new(model, shares_on)));
    let judge = |rule: Rule| {
        let broken = match rule {
            Rule::Overhang => return overhang(model, body),
            Rule::Drain if model.grid.dimension == 3 => return Some(cavities::judge(model, body)),
            Rule::Drain => volumes::enclosed(&voxels),
            Rule::MinThickness => volumes::thin(&voxels, true, rules.min_thickness?),
            Rule::MinGap => volumes::thin(&voxels, false, rules.min_gap?),
            Rule::MaxThickness => volumes::thick(&voxels, rules.max_thickness?),
            Rule::Cast => volumes::hidden(&voxels, &rules.cast, 0.0),
            Rule::Mill => volumes::hidden(&voxels, &rules.mill, 0.0),
            Rule::ToolDiameter => volumes::hidden(&voxels, &rules.mill, rules.tool_diameter?),
            Rule::Cyclic => volumes::unrepeated(&voxels, rules.cyclic?),
        };
        Some(voxels.tally(&broken).of(rule, voxels.filled()))
    };
    rules.rules().into_iter().filter_map(judge).collect()
}

/// Of one body, if the model has that rule.
pub(crate) fn overhang(model: &Model, body: &Body) -> Option<Kept> {
    Some(slopes::judge(model, body, model.design.manufacture.overhang?))
}

/// [`judge`] for a part that has been cut.
pub fn judge_part(model: &Model, body: &Body) -> Vec<Kept> {
    judge(model, body, &|grid| crate::shares::shares(body, grid))
}
