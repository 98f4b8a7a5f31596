//! Whether the grid resolves the rules of manufacture, and whether they agree with each other.

use osteon_core::grid::Grid;
use osteon_core::manufacture::{Cyclic, Rule, Side, across};
use osteon_core::measure::{Figure, rounded};
use osteon_core::model::{DesignRules, Model};
use osteon_core::words::{self, AXES, number, vector};

use super::spec::GridProblem;
use crate::ranges::{Checked, refuse};

/// The fewest cells across a least size, and across a greatest.
const LEAST_CELLS: f64 = 2.0;
const GREATEST_CELLS: f64 = 4.0;
/// The greatest thickness must exceed the least by this factor, as joints are thicker than members.
const JOINTS: f64 = 1.5;
/// The most cells by which one layer may overhang the last.
const MOST_RUN: f64 = 4.0;
/// The fewest cells across a sector, at the rim.
const SECTOR_CELLS: f64 = 6.0;

/// The filter's default radius, as a share of the least thickness or gap.
const FILTER: f64 = 0.8;

pub(super) fn key(rule: Rule) -> String {
    format!("manufacture.{}", rule.name())
}

/// Each size that is stated, with the fewest cells that must span it.
fn sizes(problem: &GridProblem) -> impl Iterator<Item = (Rule, f64, f64)> {
    let rules = &problem.design.manufacture;
    let all = [
        (Rule::MinThickness, rules.min_thickness, LEAST_CELLS),
        (Rule::MinGap, rules.min_gap, LEAST_CELLS),
        (Rule::ToolDiameter, rules.tool_diameter, LEAST_CELLS),
        (Rule::MaxThickness, rules.max_thickness, GREATEST_CELLS),
    ];
    all.into_iter().filter_map(|(rule, size, cells)| Some((rule, size?, cells)))
}

/// The longest side of a cell that resolves every size well.
pub(super) fn longest_side(problem: &GridProblem) -> f64 {
    sizes(problem).map(|(_, size, cells)| size / (cells + 1.0)).fold(f64::INFINITY, f64::min)
}

/// Under a narrow filter, thick members would be strings of beads, and wide holes clusters of balls.
pub(super) fn widen_filter(design: &mut DesignRules, grid: &Grid) {
    let rules = &design.manufacture;
    let size = rules.min_thickness.into_iter().chain(rules.min_gap).fold(0.0, f64::max);
    for (radius, side) in design.filter_radius.iter_mut().zip(grid.cell_size).take(grid.dimension) {
        *radius = radius.max(FILTER * size / side);
    }
}

/// Each rule that has directions, with those.
fn directions(problem: &GridProblem) -> [(Rule, Vec<Side>); 3] {
    let rules = &problem.design.manufacture;
    let build = rules.overhang.iter().map(|it| it.build).collect();
    [(Rule::Overhang, build), (Rule::Cast, rules.cast.clone()), (Rule::Mill, rules.mill.clone())]
}

pub(super) fn check(problem: &GridProblem, grid: &Grid) -> Checked<()> {
    check_sizes(problem, grid)?;
    for (rule, sides) in directions(problem) {
        if sides.iter().any(|side| side.axis >= grid.dimension) {
            let fix =
                "use x or y; any plate can be made along z, and min_gap leaves room for a tool";
            return refuse(&key(rule), "a plate has no z axis", fix);
        }
        let is_lopsided =
            |side: &&Side| problem.design.symmetry[side.axis] && !sides.contains(&side.opposite());
        if let Some(side) = sides.iter().find(is_lopsided) {
            let (name, other) = (AXES[side.axis], side.opposite());
            let change = match rule {
                Rule::Overhang => "build along another axis".into(),
                Rule::Cast => format!("write cast = \"{name}\""),
                _ => format!("add \"{other}\""),
            };
            let message = format!(
                "this contradicts the symmetry in {name}, whose mirror image needs {other}"
            );
            return refuse(
                &key(rule),
                message,
                format!("{change}, or remove {name} from design.symmetry"),
            );
        }
    }
    let rules = &problem.design.manufacture;
    if let ([cast], [mill]) = (&rules.cast[..], &rules.mill[..])
        && *cast == mill.opposite()
    {
        let message = format!("only an extrusion is open to both {cast} and {mill}");
        let fix =
            format!("use the same side for both, or design.extrude = \"{}\"", AXES[cast.axis]);
        return refuse(&key(Rule::Mill), message, fix);
    }
    check_print(problem, grid)?;
    problem.design.manufacture.cyclic.map_or(Ok(()), |cyclic| check_cyclic(problem, grid, cyclic))
}

/// The keys that would give cells no longer than these.
fn finer(problem: &GridProblem, grid: &Grid, sides: [f64; 3]) -> String {
    if problem.grid.mesh.is_some() {
        let side = sides.into_iter().fold(f64::INFINITY, f64::min);
        let unit = 10f64.powf(side.log10().floor() - 1.0);
        return format!("use element_size = {}", rounded((side / unit + 1e-9).floor() * unit));
    }
    let lengths: Vec<f64> =
        (0..grid.dimension).map(|a| grid.cells[a] as f64 * grid.cell_size[a]).collect();
    let count = |a: usize| (lengths[a] / sides[a] - 1e-9).ceil().max(grid.cells[a] as f64);
    let size = problem.grid.size.is_none().then(|| format!(" with size = {}", vector(&lengths)));
    format!(
        "use elements = {}{}",
        vector(&Vec::from_iter((0..grid.dimension).map(count))),
        size.unwrap_or_default()
    )
}

fn check_sizes(problem: &GridProblem, grid: &Grid) -> Checked<()> {
    let designed = || (0..grid.dimension).filter(|&axis| problem.design.extrude != Some(axis));
    let cell = designed().map(|axis| grid.cell_size[axis]).fold(0.0, f64::max);
    let lengths = || (0..grid.dimension).map(|a| grid.cells[a] as f64 * grid.cell_size[a]);
    let (shortest, longest) =
        (lengths().fold(f64::INFINITY, f64::min), lengths().fold(0.0, f64::max));
    for (rule, size, cells) in sizes(problem) {
        let most = if rule == Rule::MinThickness { shortest } else { 0.5 * longest };
        if size < cells * cell * (1.0 - 1e-9) {
            let message = format!(
                "cells of {} cannot resolve this, as it needs {cells} of them",
                rounded(cell)
            );
            let fix = format!(
                "{}, or raise it to {}",
                finer(problem, grid, [size / cells; 3]),
                number(cells * cell)
            );
            return refuse(&key(rule), message, fix);
        } else if size > most * (1.0 + 1e-9) && rule != Rule::MaxThickness {
            let fix = format!("lower it to {} or less, and check its unit", number(most));
            return refuse(&key(rule), "the design space has no room for anything as wide", fix);
        }
    }
    let rules = &problem.design.manufacture;
    let Some((least, most)) = rules.min_thickness.zip(rules.max_thickness) else { return Ok(()) };
    let needed = (JOINTS * least).max(least + 2.0 * cell);
    if most >= needed * (1.0 - 1e-9) {
        return Ok(());
    }
    let message = format!("members that are {} thick make thicker joints than this", number(least));
    refuse(
        &key(Rule::MaxThickness),
        message,
        format!("raise it to {}, or lower min_thickness", number(needed)),
    )
}

fn check_print(problem: &GridProblem, grid: &Grid) -> Checked<()> {
    let Some(overhang) = problem.design.manufacture.overhang else { return Ok(()) };
    let (axis, slope) = (overhang.build.axis, overhang.angle.to_radians().tan());
    let beside = across(axis).into_iter().filter(|&a| a < grid.dimension);
    let highest =
        MOST_RUN * slope * beside.map(|a| grid.cell_size[a]).fold(f64::INFINITY, f64::min);
    if grid.cell_size[axis] <= highest {
        return Ok(());
    }
    let mut sides = grid.cell_size;
    sides[axis] = highest;
    let message = format!("the cells are too long in {} to follow this angle", AXES[axis]);
    refuse(&key(Rule::Overhang), message, finer(problem, grid, sides))
}

fn check_cyclic(problem: &GridProblem, grid: &Grid, cyclic: Cyclic) -> Checked<()> {
    let (key, axes, design) = (key(Rule::Cyclic), across(cyclic.axis), &problem.design);
    if grid.dimension == 2 && cyclic.axis != 2 {
        return refuse(&key, "a plate can repeat only around z", "write axis = \"z\"");
    }
    let (middle, end) = (
        grid.position(grid.cells.map(|it| 0.5 * it as f64)),
        grid.position(grid.cells.map(|it| it as f64)),
    );
    let centred = format!("write center = {}", vector(&axes.map(|a| middle[a])));
    let room = |at: usize| {
        (cyclic.centre[at] - grid.origin[axes[at]]).min(end[axes[at]] - cyclic.centre[at])
    };
    let (radius, cell) =
        (room(0).min(room(1)), grid.cell_size[axes[0]].max(grid.cell_size[axes[1]]));
    if radius <= 0.0 {
        let fix = format!("{centred}, or enlarge the design space to hold all sectors");
        return refuse(
            &format!("{key}.center"),
            "the axis does not run through the design space",
            fix,
        );
    }
    let arc = std::f64::consts::TAU * radius / cyclic.count as f64;
    if arc < SECTOR_CELLS * cell {
        let message = format!("a sector is only {} cells wide", rounded(arc / cell));
        let fix = format!("{}, or lower the count", finer(problem, grid, [arc / SECTOR_CELLS; 3]));
        return refuse(&key, message, fix);
    }
    let mirrored = |at: &usize| design.symmetry[axes[*at]];
    if let Some(at) = (0..2)
        .filter(mirrored)
        .find(|&at| (cyclic.centre[at] - middle[axes[at]]).abs() > 0.01 * cell)
    {
        let message =
            format!("the axis does not lie in the plane of the symmetry in {}", AXES[axes[at]]);
        return refuse(
            &format!("{key}.center"),
            message,
            format!("{centred}, or change design.symmetry"),
        );
    } else if (0..2).all(|at| mirrored(&at)) && cyclic.count % 2 == 1 {
        let message = "two planes of symmetry through the axis would double an odd count";
        return refuse(&key, message, "keep one of them in design.symmetry");
    } else if design.extrude.is_some_and(|axis| axis != cyclic.axis) {
        let fix = format!("write extrude = \"{}\", or remove it", AXES[cyclic.axis]);
        return refuse(&key, "this contradicts an extrusion across its axis", fix);
    }
    for (rule, sides) in directions(problem) {
        // Half and quarter turns take the sides of the box to each other.
        let repeats = |side: &Side| match cyclic.count {
            _ if side.axis == cyclic.axis => true,
            2 => sides.contains(&side.opposite()),
            4 => Side::all(3).all(|it| it.axis == cyclic.axis || sides.contains(&it)),
            _ => false,
        };
        if let Some(side) = sides.iter().find(|side| !repeats(side)) {
            let message = format!("the sectors of {key} face {side} each in another way");
            return refuse(
                &self::key(rule),
                message,
                format!("use only directions along {}", AXES[cyclic.axis]),
            );
        }
    }
    Ok(())
}

/// Each rule's key and its meaning, for `osteon check`.
pub(super) fn describe(model: &Model) -> Vec<(Rule, String)> {
    let rules = &model.design.manufacture;
    let ball = |size: Option<f64>| model.units.say(Figure::Length, size.unwrap_or(0.0));
    let list =
        |sides: &[Side]| words::list(&Vec::from_iter(sides.iter().map(Side::to_string)), "or");
    let describe = |rule: Rule| {
        Some(match rule {
            Rule::MinThickness => {
                format!("every member holds a ball of {}", ball(rules.min_thickness))
            }
            Rule::MinGap => format!("every hole holds a ball of {}", ball(rules.min_gap)),
            Rule::MaxThickness => format!("no ball over {} fits", ball(rules.max_thickness)),
            Rule::Overhang => {
                let overhang = rules.overhang?;
                format!(
                    "built towards {}, with no underside flatter than {} degrees",
                    overhang.build,
                    number(overhang.angle)
                )
            }
            Rule::Cast => format!("the mould leaves towards {}", list(&rules.cast)),
            Rule::Mill => format!("the tool comes from {}", list(&rules.mill)),
            Rule::ToolDiameter => format!("the tool is {} wide", ball(rules.tool_diameter)),
            Rule::Drain => "no closed cavity".into(),
            Rule::Cyclic => {
                let Cyclic { axis, centre, count } = rules.cyclic?;
                format!("{count} equal sectors around {} through {}", AXES[axis], vector(&centre))
            }
        })
    };
    rules.rules().into_iter().filter_map(|rule| Some((rule, describe(rule)?))).collect()
}
