//! The limits that a part does not hold, and what would help.

use osteon_core::limit::{Limit, Quantity, Reached};
use osteon_core::measure::rounded;
use osteon_core::model::{CellState, Model, Objective};
use osteon_core::part_figures::PartFigures;
use osteon_limits::Proof;
use osteon_report::delivery::reached_words;

/// In cells: a stress this near to a load or a support belongs to it.
const NEAR: f64 = 1.6;

/// One message for each. `fix` replaces the advice that suits a run which has done what it could.
pub(crate) fn list(model: &Model, figures: &PartFigures, fix: Option<&str>) -> Vec<String> {
    let limits = model.limits.iter().zip(&figures.limits).enumerate();
    let message = |(index, (limit, reached)): (usize, (&Limit, &Reached))| {
        let (name, side) = (limit.quantity.name(), limit.quantity.side());
        let words = reached_words(model, limit, reached);
        let mut fix = fix.map_or_else(|| advice(model, limit, reached), String::from);
        fix.extend(singular(model, limit, reached));
        let bound = model.say(limit, limit.bound);
        format!(
            "limit.{index} does not hold: the {name} is {words}, and its {side} is {bound}\n  fix: {fix}"
        )
    };
    // A part that was not solved has its own message.
    limits.filter(|(_, (limit, it))| it.value.is_some() && !limit.holds(it)).map(message).collect()
}

/// Warns of each limit that holds only because the part has nothing where it applies.
pub(crate) fn idle(model: &Model, figures: &PartFigures) -> Vec<String> {
    let limits = model.limits.iter().zip(&figures.limits).enumerate();
    let is_idle = |limit: &Limit, it: &Reached| {
        limit.places.is_some() && it.value.is_some() && it.at.is_none()
    };
    let message = |index: usize| {
        format!(
            "limit.{index} finds nothing to limit, as the part has no material there or it does not move\n  \
             fix: keep material there with a solid region"
        )
    };
    limits.filter(|(_, (limit, it))| is_idle(limit, it)).map(|it| message(it.0)).collect()
}

pub(crate) fn all_hold(model: &Model, figures: &PartFigures) -> bool {
    model.limits.iter().zip(&figures.limits).all(|(limit, reached)| limit.holds(reached))
}

/// Under limits, each budget is one too.
pub(crate) fn over_budget(model: &Model, figures: &PartFigures, shares: &[f32]) -> Vec<String> {
    let whole = ("design".into(), figures.volume_fraction, model.design.volume_fraction);
    let regions = model.budgets.iter().map(|budget| {
        let sum: f64 = budget.cells.iter().map(|&cell| f64::from(shares[cell as usize])).sum();
        (
            format!("region.{}", budget.region),
            sum / budget.cells.len() as f64,
            budget.volume_fraction,
        )
    });
    let message = |(table, used, budget): (String, f64, f64)| {
        format!(
            "{table}.volume_fraction is {}, and the part takes {} of that space\n  \
             fix: raise it, or use a finer grid, as no member is thinner than two cells",
            rounded(budget),
            rounded(used)
        )
    };
    let all = [whole].into_iter().chain(regions);
    all.filter(|&(_, used, budget)| budget < 1.0 && used > budget).map(message).collect()
}

/// More advice, for a stress that peaks at a load or a support.
fn singular(model: &Model, limit: &Limit, reached: &Reached) -> Option<&'static str> {
    let (at, grid) = (reached.at.filter(|_| limit.quantity.is_stress())?, &model.grid);
    let is_near = |node: usize| {
        let position = grid.node_position(node);
        (0..grid.dimension).all(|a| (position[a] - at[a]).abs() < NEAR * grid.cell_size[a])
    };
    if model.cases[reached.case?].forces.iter().any(|force| is_near(force.0)) {
        Some(
            "; the place is at a load, where the stress at a point grows without bound, \
             so spread the load over more area or leave the place out with `except`",
        )
    } else {
        model.held_nodes().any(is_near).then_some(
            "; the place is at a support, at whose edge the stress grows without bound, \
             so hold more area or leave the place out with `except`",
        )
    }
}

fn advice(model: &Model, limit: &Limit, reached: &Reached) -> String {
    let grid = &model.grid;
    let cell_of = |at: [f64; 3]| {
        let index = |a: usize| ((at[a] - grid.origin[a]) / grid.cell_size[a]) as usize;
        grid.cell_shape().index(std::array::from_fn(|a| index(a).min(grid.cells[a] - 1)))
    };
    let is_in_solid = reached.at.is_some_and(|at| model.states[cell_of(at)] == CellState::Solid);
    let remedy = match limit.quantity {
        Quantity::Mass if model.objective == Objective::Mass => "relax the other limits",
        Quantity::Mass => "use a finer grid, as no member is thinner than two cells",
        quantity if quantity.is_stress() && is_in_solid => {
            "enlarge the solid region there, or leave it out with `except`"
        }
        _ if model.design.volume_fraction < 1.0 => "raise design.volume_fraction",
        _ if !model.budgets.is_empty() => "raise the regions' volume_fraction",
        _ if model.objective != Objective::Mass => "allow more mass",
        quantity if quantity.is_stress() => "enlarge the design space there",
        _ => "enlarge the design space, or use a stiffer material",
    };
    format!("relax the limit, or {remedy}")
}

/// The message of a run that did not start.
pub(crate) fn proven(model: &Model, proof: &Proof) -> String {
    let limit = &model.limits[proof.limit];
    let (name, side) = (limit.quantity.name(), limit.quantity.side());
    let best = reached_words(model, limit, &proof.best);
    let (cause, remedy) = match limit.quantity {
        Quantity::Mass => (format!("the solid regions alone have {best}"), "shrink those"),
        Quantity::Frequency => (
            format!("even the full design space, if it weighed nothing, would have {best}"),
            "enlarge the design space, use a stiffer material, or carry less mass",
        ),
        _ => (
            format!("even the full design space has at least {best}"),
            "enlarge the design space, or use a stiffer material",
        ),
    };
    format!(
        "limit.{} cannot hold: the {side} of the {name} is {}, but {cause}\n  \
         fix: relax the limit, or {remedy}",
        proof.limit,
        model.say(limit, limit.bound),
    )
}
