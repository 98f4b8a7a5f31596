//! Loads as forces on nodes, gathered into weighted cases.

use osteon_core::model::{LoadCase, Model};
use osteon_core::words;
use osteon_geometry::vector::distance;

use super::bodies::Bodies;
use super::contact::Contact;
use super::picks::{Pick, Picks, void_note};
use super::spec::{Force, GridProblem, Load};
use super::spread::{self, Forces, Spread};
use super::{checks, gravity, wrench};
use crate::ranges::{Checked, SMALLEST, axes, components, refuse};

impl Load {
    fn in_every_case(&self) -> bool {
        matches!(
            self.force,
            Force::Gravity { every_case: true, .. } | Force::Spin { every_case: true, .. }
        )
    }

    pub(super) fn accelerates(&self) -> bool {
        matches!(self.force, Force::Gravity { .. } | Force::Spin { .. })
    }
}

/// The cases in the order in which loads first name them, with their weights.
pub(super) fn empty_cases(problem: &GridProblem) -> Checked<Vec<LoadCase>> {
    if problem.loads.is_empty() {
        let fix = "add a [[load]] table with a `where` and a `force`";
        return refuse("load", "the problem has no load", fix);
    }
    let mut cases: Vec<LoadCase> = Vec::new();
    for (index, load) in problem.loads.iter().enumerate() {
        if load.case.trim().is_empty() || load.case.contains(char::is_control) {
            let message = "the name is blank or has control characters";
            let fix = "use a name such as \"wind\"";
            return refuse(&format!("load.{index}.case"), message, fix);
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
            return refuse(&key, format!("no load has the case {name:?}"), fix);
        };
        case.weight = *weight;
    }
    if cases.iter().all(|case| case.weight < SMALLEST) {
        let fix = "give at least one case a positive weight";
        return refuse("objective.weights", "every weight is zero", fix);
    }
    Ok(cases)
}

/// Fills the cases with forces, and makes sure that the supports can take them.
pub(super) fn apply(
    problem: &GridProblem,
    model: &Model,
    cases: &mut [LoadCase],
    picks: &mut Picks,
) -> Checked<()> {
    let (loads, bodies) = (&problem.loads, Bodies::find(model, picks));
    let contact = &Contact::new(problem, &model.grid, &model.states);
    for (index, load) in loads.iter().enumerate() {
        let (grid, key) = (&model.grid, format!("load.{index}.where"));
        let vector = |parts| components(&force_key(index, load), parts, axes(grid.dimension));
        let Spread { forces, total, pick, in_void } = match &load.force {
            Force::Total(force) => {
                spread::total(&key, &load.place, vector(force)?, contact, picks)?
            }
            Force::PerNode(force) => {
                spread::per_node(&key, &load.place, vector(force)?, contact, picks)?
            }
            Force::Pressure(pressure) => {
                spread::pressure(&key, &load.place, *pressure, contact, picks)?
            }
            Force::Wrench(stated) => {
                let shares = spread::total(&key, &load.place, [1.0, 0.0, 0.0], contact, picks)?;
                Spread {
                    forces: stated.on(&format!("load.{index}"), &shares.forces, grid)?,
                    ..shares
                }
            }
            Force::Bearing(force) => wrench::bearing(&key, &load.place, vector(force)?, contact)?,
            Force::Gravity { .. } | Force::Spin { .. } => {
                let name = (!load.in_every_case()).then_some(load.case.as_str());
                let key = force_key(index, load);
                let own = gravity::check(&key, &load.force, name, model, &bodies, picks)?;
                for case in cases.iter_mut().filter(|case| name.is_none_or(|n| n == case.name)) {
                    if case.spin.is_some() && own.spin.is_some() {
                        let message = format!("case {:?} already has a spin", case.name);
                        return refuse(&key, message, "give each spin a `case` of its own");
                    }
                    (0..3).for_each(|axis| case.gravity[axis] += own.gravity[axis]);
                    case.spin = case.spin.or(own.spin);
                }
                continue;
            }
        };
        if let Force::Bearing(force) = &load.force
            && distance(total, vector(force)?) > 1e-6 * distance(total, [0.0; 3])
        {
            let message = "the wall does not surround this bearing load, so it pushes sideways too";
            picks.warn(
                &key,
                message,
                "select the whole bore, unless a plane of symmetry halves it",
            );
        }
        let total = words::vector(&total[..grid.dimension]);
        let sum = match load.force {
            Force::Wrench(_) | Force::Bearing(_) => {
                wrench::about_origin(wrench::total(&forces, grid), grid.dimension)
            }
            _ => format!("force {total}"),
        };
        let effect =
            format!("total {sum} in case {:?}", load.case) + &void_note(in_void, pick.piece);
        if in_void > 0 && matches!(load.force, Force::PerNode(_)) {
            let skipped = words::plural(in_void, pick.piece);
            let message = format!("the force is left off {skipped} in void; the total is {total}");
            picks.warn(&key, message, "narrow it to the material");
        }
        picks.loads.push(Pick { effect, ..pick });
        let acting = forces.iter().filter(|(_, force)| *force != [0.0; 3]);
        acting.clone().try_for_each(|&(node, _)| bodies.check_held(&key, node))?;
        if acting.count() > 0 && working_force(&forces, model) == 0.0 {
            let message = "this load acts only on supports, so it has no effect";
            picks.warn(&key, message, "move it off the supports");
        }
        if let Some(case) = cases.iter_mut().find(|case| case.name == load.case) {
            add(&mut case.forces, forces);
        }
    }
    let has_totals = model.inertia_relief
        || !model.masses.is_empty()
        || loads.iter().any(|load| matches!(load.force, Force::Wrench(_) | Force::Bearing(_)));
    for case in cases {
        let first = loads
            .iter()
            .position(|load| !load.in_every_case() && load.case == case.name)
            .unwrap_or(0);
        check_case(first, &loads[first], case, model)?;
        if has_totals {
            let total = wrench::total(&model.applied_forces(case), &model.grid);
            picks.totals.push(wrench::in_words(total, model.grid.dimension));
        }
    }
    Ok(())
}

fn force_key(index: usize, load: &Load) -> String {
    match load.force {
        Force::Total(_) => format!("load.{index}.force"),
        Force::PerNode(_) => format!("load.{index}.force_per_node"),
        Force::Pressure(_) => format!("load.{index}.pressure"),
        Force::Gravity { .. } => format!("load.{index}.gravity"),
        Force::Spin { .. } => format!("load.{index}.spin"),
        Force::Bearing(_) => format!("load.{index}.bearing"),
        Force::Wrench(ref stated) if stated.moment.is_some() => format!("load.{index}.moment"),
        Force::Wrench(_) => format!("load.{index}.force"),
    }
}

/// Merges two lists of forces.
pub(super) fn add(sum: &mut Forces, forces: Forces) {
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
fn working_force(forces: &[(usize, [f64; 3])], model: &Model) -> f64 {
    let free_part = |&(node, force): &(usize, [f64; 3])| -> f64 {
        model.allowed(node, force).into_iter().map(f64::abs).sum()
    };
    forces.iter().map(free_part).sum()
}

/// `load` is the first of the case, and errors point to it.
fn check_case(index: usize, load: &Load, case: &LoadCase, model: &Model) -> Checked<()> {
    let (name, key) = (&case.name, force_key(index, load));
    let has_no_force = case.forces.iter().all(|(_, force)| *force == [0.0; 3]);
    if has_no_force && model.inertia_relief && case.spin.is_none() && case.has_gravity() {
        let message = format!("in case {name:?} the body falls freely, so nothing deforms");
        return refuse(&key, message, "add a force, or hold the part in place of inertia_relief");
    } else if has_no_force && !case.has_gravity() {
        let message = format!("the forces of case {name:?} are zero or cancel, leaving no load");
        return refuse(&key, message, "give a force other than zero");
    }
    let weight: f64 = model.cell_weight(case).parts().map(f64::abs).sum();
    let force =
        working_force(&model.applied_forces(case), model) + weight * model.states.len() as f64;
    if force == 0.0 {
        return refuse(
            &format!("load.{index}.where"),
            format!("all loads of case {name:?} act on supports, so nothing deforms"),
            "move a load off the supports, or free its direction in the support's `fix`",
        );
    }
    checks::result_scales(&key, force, &model.grid, model.material.youngs_modulus)
}
