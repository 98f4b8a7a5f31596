//! Loads as forces on nodes, gathered into weighted cases.

use super::bodies::Bodies;
use super::picks::Tally;
use super::select::{Piece, Selector};
use super::{
    Checked, Force, GridProblem, Load, Picks, contact, gravity, ranges, surface_loads, words,
};
use osteon_core::error::InputError;
use osteon_core::grid::Shape;
use osteon_core::model::{CellState, LoadCase, Model};
use osteon_core::units;

pub(super) type Forces = Vec<(usize, [f64; 3])>;

impl Load {
    fn in_every_case(&self) -> bool {
        matches!(self.force, Force::Gravity { every_case: true, .. })
    }
}

/// The cases in the order in which loads first name them, with their weights.
pub(super) fn empty_cases(problem: &GridProblem) -> Checked<Vec<LoadCase>> {
    if problem.loads.is_empty() {
        let fix = "add a [[load]] table with a `where` and a `force`";
        return Err(InputError::new("load", "the problem has no load", fix));
    }
    let mut cases: Vec<LoadCase> = Vec::new();
    for (index, load) in problem.loads.iter().enumerate() {
        if load.case.trim().is_empty() || load.case.contains(char::is_control) {
            let message = "the name is blank or has control characters";
            let fix = "use a name such as \"wind\"";
            return Err(InputError::new(format!("load.{index}.case"), message, fix));
        }
        if !load.in_every_case() && cases.iter().all(|case| case.name != load.case) {
            cases.push(LoadCase::new(&load.case, Vec::new()));
        }
    }
    if cases.is_empty() {
        cases.push(LoadCase::new(&problem.loads[0].case, Vec::new()));
    }
    for (name, weight) in &problem.weights {
        let key = format!("objective.weights.{name}");
        let Some(case) = cases.iter_mut().find(|case| case.name == *name) else {
            let names: Vec<_> = cases.iter().map(|case| format!("{:?}", case.name)).collect();
            let fix = format!("use {}", words::list(&names, "or"));
            return Err(InputError::new(key, format!("no load has the case {name:?}"), fix));
        };
        case.weight = ranges::within(&key, *weight, 0.0, ranges::LARGEST)?;
    }
    if cases.iter().all(|case| case.weight < 1.0 / ranges::LARGEST) {
        let fix = "give at least one case a positive weight";
        return Err(InputError::new("objective.weights", "every weight is zero", fix));
    }
    Ok(cases)
}

/// Fills the cases with forces, and makes sure that the supports can take them.
pub(super) fn apply(
    loads: &[Load],
    model: &Model,
    cases: &mut [LoadCase],
    picks: &mut Picks,
) -> Checked<()> {
    let bodies = Bodies::find(model);
    for (index, load) in loads.iter().enumerate() {
        let (grid, key) = (&model.grid, format!("load.{index}.where"));
        let vector =
            |parts| ranges::components(&force_key(index, load), parts, ranges::axes_of(grid));
        let forces = match &load.force {
            Force::Total(force) => {
                let (piece, force) = (Piece::of(&load.place, grid), vector(force)?);
                match contact::resting_faces(&key, &load.place, grid, &model.states)? {
                    Some(faces) => surface_loads::spread(&faces, load, force, grid, picks),
                    None => nodal_forces(index, load, (piece, force), model, picks)?,
                }
            }
            Force::PerNode(force) => {
                nodal_forces(index, load, (Piece::NODE, vector(force)?), model, picks)?
            }
            Force::Pressure(pressure) => {
                surface_loads::pressure(index, load, *pressure, model, picks)?
            }
            Force::Gravity { acceleration, every_case } => {
                let name = (!every_case).then_some(load.case.as_str());
                let gravity = gravity::resolve(index, acceleration, name, model, &bodies, picks)?;
                for case in cases.iter_mut().filter(|case| name.is_none_or(|n| n == case.name)) {
                    (0..3).for_each(|axis| case.gravity[axis] += gravity[axis]);
                }
                continue;
            }
        };
        let acting = forces.iter().filter(|(_, force)| *force != [0.0; 3]);
        acting.clone().try_for_each(|&(node, _)| bodies.check_held(&key, node))?;
        if acting.count() > 0 && working_force(&forces, model) == 0.0 {
            let message = "this load acts only on supports, so it has no effect";
            picks.warnings.push(InputError::new(key, message, "move it off the supports"));
        }
        if let Some(case) = cases.iter_mut().find(|case| case.name == load.case) {
            add(&mut case.forces, forces);
        }
    }
    for case in cases {
        let first = loads
            .iter()
            .position(|load| !load.in_every_case() && load.case == case.name)
            .unwrap_or(0);
        check_case(first, &loads[first], case, model)?;
    }
    Ok(())
}

fn force_key(index: usize, load: &Load) -> String {
    match load.force {
        Force::Total(_) => format!("load.{index}.force"),
        Force::PerNode(_) => format!("load.{index}.force_per_node"),
        Force::Pressure(_) => format!("load.{index}.pressure"),
        Force::Gravity { .. } => format!("load.{index}.gravity"),
    }
}

fn nodal_forces(
    index: usize,
    load: &Load,
    (piece, force): (Piece, [f64; 3]),
    model: &Model,
    picks: &mut Picks,
) -> Checked<Forces> {
    let grid = &model.grid;
    let key = format!("load.{index}.where");
    let selector = Selector::new(&key, &load.place, grid, piece)?;
    let met = (piece == Piece::NODE && load.place.mesh.is_some())
        .then(|| contact::nodes(&selector, grid, &model.states))
        .filter(|nodes| !nodes.is_empty());
    if met.is_none() && selector.pieces().next().is_none() {
        return Err(selector.nothing(&key, grid));
    }

    // Count the loaded pieces at each node of the selection's bounding box.
    let start = selector.bounds.clone().map(|range| range.start);
    let window = Shape(std::array::from_fn(|axis| selector.bounds[axis].len() + piece.0[axis]));
    let corners: Vec<usize> = piece.corners().map(|corner| window.index(corner)).collect();
    let mut shares = vec![0u8; window.count()];
    let (mut tally, mut in_void) = (Tally::EMPTY, 0);
    let visit = |at: [usize; 3]| {
        if piece.cells(grid, at).all(|cell| model.states[cell] == CellState::Void) {
            in_void += 1;
            return;
        }
        tally.add(at);
        let lowest = window.index(std::array::from_fn(|axis| at[axis] - start[axis]));
        corners.iter().for_each(|corner| shares[lowest + corner] += 1);
    };
    match met {
        Some(nodes) => nodes.into_iter().for_each(visit),
        None => selector.pieces().for_each(visit),
    }
    if tally.count == 0 {
        let message = "this load lies wholly in void, cut off from every support";
        return Err(InputError::new(key, message, "move it, or shrink the void region around it"));
    }

    let (share, total) = match load.force {
        Force::PerNode(_) => (1.0, force.map(|part| part * tally.count as f64)),
        _ => (1.0 / (tally.count * corners.len()) as f64, force),
    };
    let total = words::vector(&total[..grid.dimension]);
    let mut effect = format!("total force {total} in case {:?}", load.case);
    if in_void > 0 {
        let skipped = words::plural(in_void, piece.name(grid));
        effect += &format!(" (none on {skipped} in void)");
        if matches!(load.force, Force::PerNode(_)) {
            let message = format!("the force is left off {skipped} in void; the total is {total}");
            picks.warnings.push(InputError::new(key, message, "narrow it to the material"));
        }
    }
    picks.loads.push(tally.pick(grid, piece, effect));

    let nodes = grid.node_shape();
    let loaded = window.points().zip(shares).filter(|&(_, count)| count > 0);
    let forces = loaded.map(|(at, count)| {
        let node = nodes.index(std::array::from_fn(|axis| at[axis] + start[axis]));
        (node, force.map(|part| part * share * f64::from(count)))
    });
    Ok(forces.collect())
}

fn add(sum: &mut Forces, forces: Forces) {
    if sum.is_empty() {
        *sum = forces;
        return;
    }
    sum.extend(forces);
    sum.sort_by_key(|&(node, _)| node);
    sum.dedup_by(|(node, force), (kept_node, kept)| {
        if node == kept_node {
            (0..3).for_each(|axis| kept[axis] += force[axis]);
        }
        node == kept_node
    });
}

/// The summed magnitudes of the parts that no support takes.
fn working_force(forces: &Forces, model: &Model) -> f64 {
    let free_part = |&(node, force): &(usize, [f64; 3])| -> f64 {
        (0..3).filter(|axis| model.held[node] >> axis & 1 == 0).map(|axis| force[axis].abs()).sum()
    };
    forces.iter().map(free_part).sum()
}

/// Faults are laid at the door of the case's first load.
fn check_case(index: usize, load: &Load, case: &LoadCase, model: &Model) -> Checked<()> {
    let name = &case.name;
    if !case.has_gravity() && case.forces.iter().all(|(_, force)| *force == [0.0; 3]) {
        let message = format!("the forces of case {name:?} are zero or cancel, leaving no load");
        return Err(InputError::new(
            force_key(index, load),
            message,
            "give a force other than zero",
        ));
    }
    let weight: f64 = units::full_cell_weight(model, case).into_iter().map(f64::abs).sum();
    let force = working_force(&case.forces, model) + weight * model.states.len() as f64;
    if force == 0.0 {
        return Err(InputError::new(
            format!("load.{index}.where"),
            format!("all loads of case {name:?} act on supports, so nothing deforms"),
            "move a load off the supports, or free its direction in the support's `fix`",
        ));
    }
    ranges::result_scales(
        &force_key(index, load),
        force,
        &model.grid,
        model.material.youngs_modulus,
    )
}
