//! Whether the rules of manufacture leave a part possible, given the regions, loads and supports.

use osteon_core::design::making::sizes::{Sizes, inside_sectors};
use osteon_core::design::making::{Nearest, escapes, printable};
use osteon_core::design::pins;
use osteon_core::manufacture::{Cyclic, Rule};
use osteon_core::measure::rounded;
use osteon_core::model::{CellState, Model};
use osteon_core::words::vector;

use super::manufacture::key;
use crate::ranges::{Checked, refuse};

pub(super) fn check(model: &Model) -> Checked<()> {
    let rules = &model.design.manufacture;
    if let Some(cyclic) = rules.cyclic {
        check_repeats(model, cyclic)?;
        let fix = "enlarge the design space, so that every sector has that place";
        check_room(model, Rule::Cyclic, &|cell| inside_sectors(model, cell) > -0.5, fix)?;
    }
    if rules.min_thickness.is_some() {
        let centres = Sizes::new(model).centres(model);
        let fix = "lower it, widen the design space there, or make that a solid region";
        check_room(model, Rule::MinThickness, &|cell| centres.of(cell).is_some(), fix)?;
    }
    if let Some(overhang) = rules.overhang {
        let levels = printable(model, overhang);
        let fix = "build in another direction, extend the design space to the plate beneath it, or make \
                   that a solid region, which may overhang";
        check_room(model, Rule::Overhang, &|cell| levels[cell] > 0.25, fix)?;
    }
    if rules.cast.is_empty() && rules.mill.is_empty() {
        return Ok(());
    }
    let (rule, pins) =
        (if rules.mill.is_empty() { Rule::Cast } else { Rule::Mill }, pins::under_loads(model));
    let escapes = escapes::escapes(model, &|cell| pins[cell]);
    let fix =
        "use another direction, or put a solid region around a hole that is drilled afterwards";
    if let Some(&cell) = escapes.trapped.get(escapes.trapped.len() / 2) {
        let message = format!(
            "the void at {} lies behind the material that a load needs",
            place(model, cell)
        );
        return refuse(&key(rule), message, fix);
    }
    check_room(model, rule, &|cell| !escapes.cleared[cell], fix)
}

fn place(model: &Model, cell: usize) -> String {
    let at = model.grid.cell_centre(cell).map(|at| rounded(at).parse().unwrap_or(at));
    vector(&at[..model.grid.dimension])
}

/// Each load needs a cell that the rule allows, and each support one at least.
fn check_room(model: &Model, rule: Rule, allows: &dyn Fn(usize) -> bool, fix: &str) -> Checked<()> {
    let serves = |cell: usize| match model.states[cell] {
        CellState::Free => allows(cell),
        state => state == CellState::Solid,
    };
    let is_bare = |node: &usize| !model.grid.cells_at(*node).any(serves);
    let bare_support = model.supports.iter().enumerate().find(|it| it.1.nodes.iter().all(is_bare));
    let support =
        bare_support.and_then(|(index, it)| Some((format!("support.{index}"), *it.nodes.first()?)));
    let load = model.loaded_nodes().find(is_bare).map(|node| ("a load".into(), node));
    let Some((what, node)) = load.or(support) else { return Ok(()) };
    let at = model.grid.node_position(node).map(|at| rounded(at).parse().unwrap_or(at));
    let message = format!(
        "this allows no material at {}, where {what} needs some",
        vector(&at[..model.grid.dimension])
    );
    refuse(&key(rule), message, fix)
}

/// A solid or void cell must have one of its kind within a cell or so of each of its images.
fn check_repeats(model: &Model, cyclic: Cyclic) -> Checked<()> {
    let (grid, states) = (&model.grid, &model.states);
    let reach = 1.5 * grid.cell_size[..grid.dimension].iter().copied().fold(0.0, f64::max);
    for (state, name) in [(CellState::Solid, "solid"), (CellState::Void, "void")] {
        let near = Nearest::new(grid, |cell| states[cell] == state, reach);
        let repeats = |cell: usize| {
            let image = grid.cell_at(cyclic.turned(grid.cell_centre(cell), 1));
            let is_at_rim = inside_sectors(model, cell) < 1.5;
            match image {
                _ if state == CellState::Void && is_at_rim => true,
                Some(image) => near.of(image).is_some(),
                None => inside_sectors(model, cell) > -1.0,
            }
        };
        if let Some(cell) = (0..states.len()).find(|&cell| states[cell] == state && !repeats(cell))
        {
            let message = format!(
                "the problem is {name} at {}, but not there in the next sector",
                place(model, cell)
            );
            let fix = format!(
                "repeat the regions in all {} sectors, or change the count or the center",
                cyclic.count
            );
            return refuse(&key(Rule::Cyclic), message, fix);
        }
    }
    Ok(())
}
