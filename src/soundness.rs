//! Whether a part does what its field promises, and what would help if it does not.

use osteon_core::design::pads;
use osteon_core::measure::rounded;
use osteon_core::model::{CellState, Model};
use osteon_core::part_figures::PartFigures;
use osteon_core::report::{Report, Status};
use osteon_core::sets;
use osteon_core::words::{number, vector};

use crate::kinds::Grid;
use crate::{breaches, unmakeable};

/// How much worse than its field a part may be.
const SHORTFALL: f64 = 0.1;
/// After so many iterations, more would not mend a part.
const PATIENCE: usize = 400;
/// A grid serves if pads and cores take no more than this of the budget.
const COMFORTABLE_CROWDING: f64 = 0.4;
/// The least and the most by which a grid that serves is finer.
const REFINEMENT: [f64; 2] = [2.0, 32.0];
/// A field is grey if `d (1 - d)` sums to more than this share of its volume.
const GREY: f64 = 0.1;

/// Lists a part's faults, and remarks that are none. If a robust run ends with a fault, or a limit or a rule fails, it becomes infeasible.
pub(crate) fn judge(
    grid: &Grid,
    report: &mut Report,
    figures: &PartFigures,
    shares: &[f32],
) -> [Vec<String>; 2] {
    let model = &grid.model;
    let fix = match report.status {
        _ if report.history.is_empty() => Some("strengthen the design there, or relax the limit"),
        Status::Interrupted => Some("resume the run"),
        Status::IterationLimit if report.history.len() < PATIENCE => Some("allow more iterations"),
        _ => None,
    };
    let mut breaches = breaches::list(model, figures, fix);
    if !report.history.is_empty() && !model.limits.is_empty() {
        breaches.extend(breaches::over_budget(model, figures, shares));
    }
    breaches.extend(unmakeable::list(
        model,
        &figures.rules,
        fix.map(|it| if report.history.is_empty() { "reshape the design there" } else { it }),
    ));
    let faults = judge_body(grid, report, figures);
    let holds = breaches.is_empty() && breaches::all_hold(model, figures);
    if !holds && report.status != Status::Interrupted {
        report.status = Status::Infeasible;
    }
    [[faults, breaches], [breaches::idle(model, figures), unmakeable::by_regions(model, figures)]]
        .map(|lists| lists.concat())
}

fn judge_body(grid: &Grid, report: &mut Report, figures: &PartFigures) -> Vec<String> {
    let model = &grid.model;
    // Under limits the part is what was optimised, and the field only its source.
    let field = Some(report.objective).filter(|_| model.limits.is_empty());
    let mut faults = faults(model, field, figures);
    let aims_at_part = grid.stated.format >= 2 || model.design.robust;
    let is_final = match report.status {
        Status::Converged => !report.history.is_empty(),
        Status::IterationLimit => report.history.len() >= PATIENCE,
        Status::Interrupted | Status::Infeasible => false,
    };
    // Other settings than the robust ones promise nothing of the part but that it carries its loads.
    let is_robust = model.design.robust && model.design.sharpness > 0.0;
    if faults.is_empty() {
        return faults;
    }
    // A design space that is in pieces itself can only give as many.
    let in_space = |cell: usize| model.states[cell] != CellState::Void;
    let must_part =
        figures.pieces > 1 && figures.pieces <= sets::bodies(model.grid.cell_shape(), in_space).1;
    if must_part && faults.len() == 1 {
        return faults;
    }
    let has_failed = is_final && aims_at_part && (is_robust || !figures.carries());
    let fix = match report.status {
        _ if report.history.is_empty() => "put material under the loads, and join it to the supports".into(),
        Status::Interrupted => "resume the run".into(),
        _ if !aims_at_part => "write format = 2 at the top of the file".into(),
        _ if !is_final => "allow more iterations".into(),
        _ if pads::is_overloaded(model) => {
            "the loads fill more than the budget on any grid: put them on less, or raise design.volume_fraction".into()
        }
        _ if model.loaded_nodes().next().is_none() && figures.pieces == 0 => {
            "a part that carries only itself is best left out: give it a load, a mass or a solid region".into()
        }
        _ if !is_robust => format!("leave design.robust and design.sharpness to format 2, or {}", finer_grid(grid, report)),
        _ if model.design.volume_fraction == 1.0 => finer_grid(grid, report),
        _ => format!("{}, or raise design.volume_fraction", finer_grid(grid, report)),
    };
    if has_failed {
        report.status = Status::Infeasible;
    }
    faults.last_mut().into_iter().for_each(|last| *last += &format!("\n  fix: {fix}"));
    faults
}

/// `field` is the objective of the field that the part was cut from.
pub(crate) fn faults(model: &Model, field: Option<f64>, figures: &PartFigures) -> Vec<String> {
    let mut faults = vec![];
    match (&figures.performance, figures.bare_load) {
        (Err(cause), _) => faults.push(format!("the part has no objective: {cause}")),
        (_, Some(at)) => {
            let carried = if model.cases.is_empty() { "mass" } else { "load" };
            let at = vector(&at[..model.grid.dimension]);
            faults.push(format!("the part leaves the {carried} at {at} bare"));
        }
        _ => {}
    }
    if figures.pieces > 1 {
        faults.push(format!("the part is in {} pieces", figures.pieces));
    }
    if let (Ok(solved), Some(field)) = (&figures.performance, field) {
        let change = solved.objective / field - 1.0;
        let shortfall = if model.eigen_settings().is_some() { -change } else { change };
        if shortfall > SHORTFALL {
            let (part, field, percent) =
                (rounded(solved.objective), rounded(field), 100.0 * shortfall);
            faults.push(format!(
                "the part is {percent:.0}% worse than the field: its objective is {part}, not {field}"
            ));
        }
    }
    faults
}

/// Names a grid on which the budget buys members, and material under the loads, a cell thick.
fn finer_grid(Grid { model, stated, picks, .. }: &Grid, report: &Report) -> String {
    if let Some(wall) = &picks.lost_wall {
        return wall.fix.clone();
    }
    let crowding = pads::need(model, &report.density);
    let factor = (crowding / COMFORTABLE_CROWDING).ceil().clamp(REFINEMENT[0], REFINEMENT[1]);
    let grid = &model.grid;
    if stated.grid.mesh.is_some() {
        return format!("use element_size = {}", rounded(grid.cell_size[0] / factor));
    }
    let counts: Vec<_> = grid.cells[..grid.dimension].iter().map(|&count| count as f64).collect();
    let finer = vector(&Vec::from_iter(counts.iter().map(|count| count * factor)));
    // Without a size, the counts are also the box's lengths.
    let size = stated.grid.size.is_none().then(|| format!(" with size = {}", vector(&counts)));
    let feature =
        stated.design.feature_size.map(|it| format!(" and feature_size = {}", number(it / factor)));
    format!("use elements = {finer}{}{}", size.unwrap_or_default(), feature.unwrap_or_default())
}

/// Whether a run in format 1 has ended in a way that format 2 would mend.
pub(crate) fn wants_format_2(grid: &Grid, report: &Report) -> bool {
    let sum = |term: fn(f64) -> f64| report.density.iter().map(|&it| term(it.into())).sum::<f64>();
    let is_grey = || sum(|density| density * (1.0 - density)) > GREY * sum(|density| density);
    grid.stated.format == 1
        && !report.history.is_empty()
        && (report.status == Status::IterationLimit
            || report.status == Status::Converged && is_grey())
}
