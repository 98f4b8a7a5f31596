//! The rules of manufacture that a part does not keep, and what would help.

use osteon_core::manufacture::{Kept, Overhang, Rule};
use osteon_core::model::Model;
use osteon_core::part_figures::PartFigures;
use osteon_report::delivery::place_words;

/// Less than this in the regions is only the steps of their cells.
const NOTICED: f64 = 2e-3;

/// One message for each. `fix` replaces the advice that suits a run which has done what it could.
pub(crate) fn list(model: &Model, rules: &[Kept], fix: Option<&str>) -> Vec<String> {
    let message = |&Kept { rule, violation, at, .. }: &Kept| {
        let usual = match rule {
            Rule::MaxThickness => "raise it, or use less material",
            Rule::Overhang if has_flat_cells(model) => {
                "use cells that are narrower across the direction of the build, but no lower"
            }
            _ if rules.len() > 1 => "use a finer grid, or relax this or another rule",
            _ => "use a finer grid, or relax the rule",
        };
        let (name, share, place) = (rule.name(), rule.say(violation), place_words(model, at));
        format!(
            "manufacture.{name} does not hold: {share}, as{place}\n  fix: {}",
            fix.unwrap_or(usual)
        )
    };
    rules.iter().filter(|kept| !kept.holds()).map(message).collect()
}

/// Whether a layer may overhang the last by so little of a cell that undersides get stairs.
fn has_flat_cells(model: &Model) -> bool {
    const LEAST_RUN: f64 = 0.4;
    let (grid, Some(Overhang { build, angle })) = (&model.grid, model.design.manufacture.overhang)
    else {
        return false;
    };
    let run = grid.cell_size[build.axis] / angle.to_radians().tan();
    (0..grid.dimension).any(|axis| axis != build.axis && run < LEAST_RUN * grid.cell_size[axis])
}

/// Warns of what the problem's own regions break, which no design can mend.
pub(crate) fn by_regions(model: &Model, figures: &PartFigures) -> Vec<String> {
    let message = |&Kept { rule, by_regions: (share, at), .. }: &Kept| {
        let fix = match rule {
            Rule::Overhang => "print supports there, or reshape the regions",
            Rule::Cast | Rule::Mill | Rule::ToolDiameter | Rule::MinGap => {
                "machine that afterwards, or reshape the regions"
            }
            _ => "reshape the regions",
        };
        let (name, share, place) = (rule.name(), rule.say(share), place_words(model, at));
        format!(
            "the problem's own regions break manufacture.{name}: {share}, as{place}\n  fix: {fix}"
        )
    };
    let least = |kept: &Kept| if kept.rule == Rule::Drain { 0.0 } else { NOTICED };
    figures.rules.iter().filter(|kept| kept.by_regions.0 > least(kept)).map(message).collect()
}
