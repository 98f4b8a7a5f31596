//! Limits as cases, cells and nodes.

use osteon_core::grid::Grid;
use osteon_core::limit::{Limit, Quantity};
use osteon_core::model::{CellState, Model, Objective};
use osteon_core::sums::dot;
use osteon_core::words::{self, plural};

use super::contact::Contact;
use super::picks::Picks;
use super::select::{Piece, Selector};
use super::spec::{self, GridProblem};
use crate::ranges::{Checked, axes, components, refuse};
use crate::selection::Selection;

/// `model` has all but its limits.
pub(super) fn resolve(
    problem: &GridProblem,
    model: &Model,
    picks: &mut Picks,
) -> Checked<Vec<Limit>> {
    let resists = |limit: &spec::Limit| limit.quantity != Quantity::Mass;
    if model.objective == Objective::Mass && !problem.limits.iter().any(resists) {
        let message = "without a limit that needs material, the lightest part is none";
        let fix = "add a [[limit]], such as one with response = \"stress\" and a max";
        return refuse("objective.kind", message, fix);
    }
    let contact = Contact::new(problem, &model.grid, &model.states);
    let mut limits = vec![];
    for (index, stated) in problem.limits.iter().enumerate() {
        let key = format!("limit.{index}");
        check_needs(&key, stated, model)?;
        let limit = Limit {
            quantity: with_direction(&key, stated, &model.grid)?,
            bound: stated.bound,
            cases: cases(&key, stated, model)?,
            places: places(&key, stated, (&contact, model))?,
        };
        picks.limits.push(describe(&limit, model));
        if limit.quantity.is_stress() {
            warn_of_points(&key, &limit, model, picks);
        }
        limits.push(limit);
    }
    Ok(limits)
}

fn check_needs(key: &str, limit: &spec::Limit, model: &Model) -> Checked<()> {
    let (material, name) = (&model.material, limit.quantity.name());
    let (message, fix) = match limit.quantity {
        Quantity::SafetyFactor if material.yield_strength.is_none() => (
            "a safety factor needs the material's yield strength".into(),
            "add yield_strength under [material], or limit the stress",
        ),
        Quantity::Mass if limit.has_unit && material.density.is_none_or(|it| it == 0.0) => (
            "a mass needs the material's density".into(),
            "add density under [material], or write a bare number, which then limits the volume",
        ),
        quantity if quantity.is_loaded() && model.cases.is_empty() => {
            (format!("a {name} limit needs a load"), "add a [[load]] table, or remove this limit")
        }
        _ => return Ok(()),
    };
    refuse(&format!("{key}.response"), message, fix)
}

fn with_direction(key: &str, limit: &spec::Limit, grid: &Grid) -> Checked<Quantity> {
    let Some(direction) = &limit.direction else { return Ok(limit.quantity) };
    let key = format!("{key}.direction");
    let vector = components(&key, direction, axes(grid.dimension))?;
    match dot(&vector, &vector).sqrt() {
        0.0 => refuse(&key, "this vector has no direction", "give it a part other than zero"),
        length => Ok(Quantity::Displacement(Some(vector.map(|part| part / length)))),
    }
}

fn cases(key: &str, limit: &spec::Limit, model: &Model) -> Checked<Vec<usize>> {
    let Some(names) = &limit.cases else {
        return Ok(Limit::new(limit.quantity, limit.bound, model.cases.len()).cases);
    };
    let known: Vec<_> = model.cases.iter().map(|case| format!("{:?}", case.name)).collect();
    let (key, fix) = (format!("{key}.cases"), format!("use {}", words::list(&known, "or")));
    if let Some(name) = names.iter().find(|&name| model.cases.iter().all(|it| it.name != *name)) {
        return refuse(&key, format!("no load has the case {name:?}"), fix);
    } else if names.is_empty() {
        return refuse(&key, "this list has no case", fix);
    }
    Ok((0..model.cases.len()).filter(|&case| names.contains(&model.cases[case].name)).collect())
}

fn places(key: &str, limit: &spec::Limit, on: (&Contact, &Model)) -> Checked<Option<Vec<bool>>> {
    if limit.place.is_none() && limit.except.is_empty() {
        return Ok(None);
    }
    let (model, is_stress) = (on.1, limit.quantity.is_stress());
    let pick = if is_stress { cells } else { nodes };
    let count = if is_stress { model.states.len() } else { model.held.len() };
    let mut places = vec![limit.place.is_none(); count];
    if let Some(place) = &limit.place {
        pick(&format!("{key}.where"), place, on)?.into_iter().for_each(|it| places[it] = true);
    }
    for (index, place) in limit.except.iter().enumerate() {
        let number = if limit.except.len() > 1 { format!(".{index}") } else { String::new() };
        let left_out = pick(&format!("{key}.except{number}"), place, on)?;
        left_out.into_iter().for_each(|it| places[it] = false);
    }
    if !(0..count).any(|place| places[place] && is_on_material(model, is_stress, place)) {
        let message = "this leaves no place at which the limit holds";
        return refuse(&format!("{key}.except"), message, "make it smaller");
    }
    Ok(Some(places))
}

fn is_on_material(model: &Model, is_cell: bool, place: usize) -> bool {
    let is_material = |cell: usize| model.states[cell] != CellState::Void;
    if is_cell { is_material(place) } else { model.grid.cells_at(place).any(is_material) }
}

fn nodes(
    key: &str,
    place: &Selection,
    (contact, model): (&Contact, &Model),
) -> Checked<Vec<usize>> {
    let grid = &model.grid;
    let selector = Selector::new(key, place, grid, Piece::NODE)?;
    let picked = contact.nodes(key, place, &selector)?.into_iter();
    let nodes: Vec<_> = picked.map(|at| grid.node_shape().index(at)).collect();
    if nodes.iter().any(|&node| is_on_material(model, false, node)) {
        Ok(nodes)
    } else if selector.pieces().next().is_some() {
        refuse(key, "this selection lies in void", "move it onto the material")
    } else {
        Err(selector.nothing(key, grid))
    }
}

/// Those whose centre is inside. A plane or a bore has none, and picks the cells that touch it.
fn cells(key: &str, place: &Selection, on @ (_, model): (&Contact, &Model)) -> Checked<Vec<usize>> {
    let grid = &model.grid;
    let selector = Selector::new(key, place, grid, Piece::cell(grid))?;
    let inside: Vec<_> = selector.pieces().map(|at| grid.cell_shape().index(at)).collect();
    if inside.iter().any(|&cell| is_on_material(model, true, cell)) {
        return Ok(inside);
    }
    Ok(nodes(key, place, on)?.into_iter().flat_map(|node| grid.cells_at(node)).collect())
}

/// Whether a stress limit holds in a cell at one of these nodes.
fn reaches(limit: &Limit, model: &Model, nodes: impl Iterator<Item = usize>) -> bool {
    let mut cells = nodes.flat_map(|node| model.grid.cells_at(node));
    cells.any(|cell| limit.covers(cell) && is_on_material(model, true, cell))
}

/// Whether some nodes span less than a face of a cell or, on a plate, an edge.
fn is_pointed(grid: &Grid, nodes: impl Iterator<Item = usize> + Clone) -> bool {
    let points = nodes.map(|node| grid.node_shape().point(node));
    let spreads = |&axis: &usize| points.clone().map(|at| at[axis]).is_sorted_by(|a, b| a == b);
    (0..grid.dimension).filter(spreads).count() >= 2
}

fn warn_of_points(key: &str, limit: &Limit, model: &Model, picks: &mut Picks) {
    let is_sharp = |nodes: &[usize]| {
        is_pointed(&model.grid, nodes.iter().copied())
            && reaches(limit, model, nodes.iter().copied())
    };
    let supports = (0..model.supports.len()).filter(|&it| is_sharp(&model.supports[it].nodes));
    let mut names: Vec<_> = supports.map(|index| format!("support.{index}")).collect();
    for case in limit.cases.iter().map(|&case| &model.cases[case]) {
        let mut nodes: Vec<_> = case.forces.iter().map(|force| force.0).collect();
        // A force with no other beside it is a point load, whatever else the case has.
        let is_alone = |&node: &usize| {
            let beside = model.grid.node_shape().neighbours(node);
            beside.filter(|next| nodes.binary_search(next).is_ok()).count() == 0
        };
        let alone: Vec<_> = nodes.iter().copied().filter(is_alone).collect();
        nodes.retain(|&node| model.can_move(node));
        if is_sharp(&nodes) || reaches(limit, model, alone.into_iter()) {
            names.push(format!("the load of case {:?}", case.name));
        }
    }
    if !names.is_empty() {
        names.truncate(4);
        let message = format!(
            "the stress at a point or a line grows without bound on finer grids, and this limit \
             covers {}",
            words::list(&names, "and")
        );
        picks.warn(key, message, "spread it over an area, or leave the place out with `except`");
    }
}

/// For `osteon check`.
fn describe(limit: &Limit, model: &Model) -> String {
    let side = if limit.quantity.is_least() { "at least" } else { "at most" };
    let mut text = format!("{} {side} {}", limit.quantity.name(), model.say(limit, limit.bound));
    if let Quantity::Displacement(Some(direction)) = limit.quantity {
        text += &format!(" along {}", words::vector(&direction[..model.grid.dimension]));
    }
    let is_stress = limit.quantity.is_stress();
    if let Some(places) = &limit.places {
        let on_material = |&place: &usize| places[place] && is_on_material(model, is_stress, place);
        let count = (0..places.len()).filter(on_material).count();
        text += &format!(" at {}", plural(count, if is_stress { "cell" } else { "node" }));
    }
    if limit.cases.len() < model.cases.len() && limit.quantity.is_loaded() {
        let names: Vec<_> =
            limit.cases.iter().map(|&it| format!("{:?}", model.cases[it].name)).collect();
        text += &format!(" in {}", words::list(&names, "and"));
    }
    if is_stress && reaches(limit, model, model.held_nodes()) {
        text += "; at a support's edge stress grows without bound, and `except` can leave that out";
    }
    text
}

/// The limit on a grid that is finer by a whole factor. It holds where it did.
pub(super) fn refined(limit: &Limit, coarse: &Grid, fine: &Grid) -> Limit {
    let factor = fine.cells[0] / coarse.cells[0];
    let finer = |places: &Vec<bool>| {
        if limit.quantity.is_stress() {
            let parent = |at: [usize; 3]| coarse.cell_shape().index(at.map(|it| it / factor));
            return fine.cell_shape().points().map(|at| places[parent(at)]).collect();
        }
        let is_between = |at: [usize; 3]| {
            let piece = Piece(at.map(|index| usize::from(index % factor != 0)));
            let corner = |side: [usize; 3]| std::array::from_fn(|a| at[a] / factor + side[a]);
            piece.corners().all(|side| places[coarse.node_shape().index(corner(side))])
        };
        fine.node_shape().points().map(is_between).collect()
    };
    Limit { places: limit.places.as_ref().map(finer), cases: limit.cases.clone(), ..*limit }
}
