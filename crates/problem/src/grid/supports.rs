//! The displacements that supports hold.

use osteon_core::error::InputError;
use osteon_core::model;
use osteon_core::model::Wall;
use osteon_core::words::{self, AXES};
use osteon_geometry::vector::dot;

use super::contact::Contact;
use super::picks::{Picks, Tally};
use super::select::{Piece, Selector};
use super::spec::GridProblem;
use super::surface;
use crate::ranges::{Checked, refuse};
use crate::selection::{Condition, Selection};
use crate::structure::{Joint, Support};

pub(super) fn resolve(
    problem: &GridProblem,
    contact: &Contact,
    picks: &mut Picks,
) -> Checked<Vec<model::Support>> {
    if problem.supports.is_empty() && problem.springs.is_empty() && !problem.inertia_relief {
        let fix = "add a [[support]] table, with for example where = { x = \"min\" }; \
                   for a body in flight, write inertia_relief = true under [objective]";
        return refuse("support", "the problem has no support", fix);
    }
    let supports = problem.supports.iter().enumerate();
    supports.map(|(index, support)| held(index, support, contact, picks)).collect()
}

/// What the support with this number holds.
pub(super) fn held(
    index: usize,
    support: &Support,
    contact: &Contact,
    picks: &mut Picks,
) -> Checked<model::Support> {
    let (grid, shape) = (contact.grid, contact.grid.node_shape());
    let axes = support.axes(index, grid.dimension)?;
    let key = format!("support.{index}.where");
    let names: Vec<_> = axes.iter().map(|&axis| AXES[axis]).collect();
    let in_axes = format!("in {}", words::list(&names, "and"));
    let (walls, mut effect) = match support.kind {
        None => (vec![], format!("held {in_axes}")),
        Some(Joint::Pin) => pin(&key, &support.place, contact)?,
        Some(Joint::Slide) => slide(&key, &support.place, contact)?,
    };
    let mut nodes: Vec<_> = walls.iter().flat_map(|wall| &wall.normals).map(|it| it.0).collect();
    if walls.is_empty() {
        nodes.extend(
            picked(&key, &support.place, contact, picks)?.into_iter().map(|at| shape.index(at)),
        );
    } else if !axes.is_empty() {
        effect += &format!(", and {in_axes}");
    }
    nodes.sort_unstable();
    nodes.dedup();

    let [mut all, mut on_material] = [Tally::EMPTY; 2];
    for at in nodes.iter().map(|&node| shape.point(node)) {
        all.add(at);
        if contact.touches_material(Piece::NODE, at) {
            on_material.add(at);
        }
    }
    if all.count > on_material.count {
        let in_void = words::plural(all.count - on_material.count, "node");
        effect += &format!(" (not counting {in_void} in void)");
    }
    if on_material.count == 0 {
        let message = "this support touches only void cells, so it holds nothing";
        picks.warn(&key, message, "move it onto the material");
        picks.void_support = picks.blame_wall(&key).or(picks.warnings.last().cloned());
        on_material = Tally { count: 0, ..all };
    }
    picks.supports.push(on_material.pick(grid, Piece::NODE, effect));
    let is_pin = support.kind == Some(Joint::Pin);
    Ok(model::Support { nodes, axes: axes.iter().map(|axis| 1 << axis).sum(), walls, is_pin })
}

fn picked(
    key: &str,
    place: &Selection,
    contact: &Contact,
    picks: &Picks,
) -> Checked<Vec<[usize; 3]>> {
    let selector = Selector::new(key, place, contact.grid, Piece::NODE)?;
    let picked = contact.nodes(key, place, &selector)?;
    if picked.is_empty() && selector.pieces().next().is_some() {
        let message = "this selection picks nothing: its mesh does not meet the material";
        let fault = InputError::new(key, message, "move it onto the material, or enlarge it");
        return Err(picks.blame_wall(key).unwrap_or(fault));
    } else if picked.is_empty() {
        return Err(selector.nothing(key, contact.grid));
    }
    Ok(picked)
}

/// The walls, and the words for them. A single value takes a bore's ring of nodes in that plane.
fn pin(key: &str, place: &Selection, contact: &Contact) -> Checked<(Vec<Wall>, String)> {
    let grid = contact.grid;
    let [ranges, planes] = [true, false].map(|wanted| {
        place.axes.map(|axis| axis.filter(|it| matches!(it, Condition::Range(..)) == wanted))
    });
    let plane =
        Selector::new(key, &Selection { axes: planes, ..Selection::default() }, grid, Piece::NODE)?;
    let (mut walls, mut names) = (vec![], vec![]);
    for bore in surface::bores(key, &Selection { axes: ranges, ..place.clone() }, contact)? {
        let mut wall = bore.wall(grid);
        wall.normals.retain(|it| plane.picks(grid.node_shape().point(it.0)));
        if !wall.normals.is_empty() {
            let short =
                |part: f64| (part / grid.unit_length() * 1e3).round() * grid.unit_length() / 1e3;
            let centre = words::vector(&bore.round.centre.map(short)[..grid.dimension]);
            names
                .push(format!("radius {} about {centre}", words::number(short(bore.radius.abs()))));
            walls.push(wall);
        }
    }
    names.dedup();
    if walls.is_empty() {
        return surface::no_bore(key, "a pin");
    }
    Ok((walls, format!("a pin of {}, held radially", words::list(&names, "and"))))
}

fn slide(key: &str, place: &Selection, contact: &Contact) -> Checked<(Vec<Wall>, String)> {
    let walls = surface::walls(key, place, contact)?;
    let normal = |wall: &Wall| match wall.round {
        Some(round) if round.axis == [0.0; 3] => "a sphere".into(),
        Some(round) if round.has_profile => "a surface of revolution".into(),
        Some(_) => "a cylinder".into(),
        None if wall.normals.iter().any(|it| dot(it.1, wall.normals[0].1) < 1.0 - 1e-9) => {
            "a curved wall".into()
        }
        None => {
            let short = wall.normals[0].1.map(|part| (1e4 * part).round() / 1e4);
            format!("a plane facing {}", words::vector(&short[..contact.grid.dimension]))
        }
    };
    let names: Vec<String> = walls.iter().map(normal).collect();
    let what = match names.len() {
        0 => {
            let message =
                "a slide needs a wall, but no face of the material's surface is in this selection";
            return refuse(
                key,
                message,
                "select a side of the material; hold a line or a point with `fix`",
            );
        }
        1..=3 => words::list(&names, "and"),
        count => format!("{count} walls"),
    };
    Ok((walls, format!("a slide on {what}, held along the normal")))
}
