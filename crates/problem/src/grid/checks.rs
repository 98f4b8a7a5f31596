//! The checks on a grid problem that involve several keys, or the machine.

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, FilterKind, Material};
use osteon_core::words::{self, number};

use super::spec::GridSpec;
use crate::ranges::{Checked, LARGEST, SMALLEST, axes, components, refuse, within};

/// Cells and nodes are numbered in 32 bits.
const MAX_NODES: f64 = 4e9;
const MAX_CELL_ASPECT: f64 = 1e4;
/// Further from zero than this, rounding would exceed the tolerance of selections.
const MAX_ORIGIN_IN_CELLS: f64 = 1e9;
const MIN_RELATIVE_STIFFNESS: f64 = 1e-15;
const MAX_CONE_WEIGHTS: f64 = 3e5;

/// How much memory there is, and how much a back end takes for a grid and a count of load cases.
#[derive(Clone, Copy)]
pub struct MemoryBudget {
    pub available: u64,
    pub needed: fn(&Grid, usize) -> u64,
}

impl MemoryBudget {
    pub(super) fn admit(&self, grid: &Grid, case_count: usize, is_meshed: bool) -> Checked<()> {
        let nodes: f64 = grid.cells[..grid.dimension].iter().map(|&n| n as f64 + 1.0).product();
        let needed = if nodes <= MAX_NODES {
            (self.needed)(grid, case_count) as f64
        } else {
            // The back end's own sums could overflow, so scale up those of a smaller grid.
            let sample = Grid::unit(&[256; 3][..grid.dimension]);
            (self.needed)(&sample, case_count) as f64 * nodes / sample.node_count() as f64
        };
        let (available, counts) = (self.available as f64, words::counts(grid));
        let (key, shrink, fewer, note) = match is_meshed {
            true => ("grid.element_size", "multiply it", "raise it", "; it is in the mesh's units"),
            false => ("grid.elements", "divide each count", "use fewer elements", ""),
        };
        if needed > available {
            let factor = (needed / available).powf(1.0 / grid.dimension as f64);
            let factor = number((factor * 10.0).ceil() / 10.0);
            let [needed, available] = [needed, available].map(words::bytes);
            let message = format!(
                "a grid of {counts} elements needs {needed} of memory, but the limit here is {available}"
            );
            return refuse(key, message, format!("{shrink} by {factor} or more{note}"));
        } else if nodes > MAX_NODES {
            let message = format!("a grid of {counts} elements has over {MAX_NODES:e} nodes");
            return refuse(key, message, format!("{fewer}{note}"));
        }
        Ok(())
    }
}

pub(super) fn grid(spec: &GridSpec) -> Checked<Grid> {
    if !matches!(spec.elements.len(), 2 | 3) {
        let message = format!("{} given", words::plural(spec.elements.len(), "count"));
        let fix = "give two counts for a plate or three for a solid";
        return refuse("grid.elements", message, fix);
    }
    if spec.elements.contains(&0) {
        return refuse(
            "grid.elements",
            "0 is out of range",
            "use 1 or more elements along each axis",
        );
    }
    let mut grid = Grid::unit(&spec.elements);
    let axes = axes(grid.dimension);
    if let Some(size) = &spec.size {
        let size = components("grid.size", size, axes)?;
        for &axis in axes {
            grid.cell_size[axis] = size[axis] / grid.cells[axis] as f64;
        }
    }
    let sides = axes.iter().map(|&axis| grid.cell_size[axis]);
    let aspect = sides.clone().fold(0.0, f64::max) / sides.fold(f64::INFINITY, f64::min);
    if aspect > MAX_CELL_ASPECT {
        return refuse(
            "grid.size",
            format!("the cells are {} times as long as they are wide", number(aspect)),
            format!("choose a size and counts that keep this under {MAX_CELL_ASPECT}"),
        );
    }
    if let Some(origin) = &spec.origin {
        grid.origin = components("grid.origin", origin, axes)?;
        near_zero("grid.origin", &grid)?;
    }
    if let Some(thickness) = spec.thickness {
        if grid.dimension == 3 {
            let fix = "remove it, or give two element counts";
            return refuse("grid.thickness", "only a plate has a thickness", fix);
        }
        grid.cell_size[2] = thickness;
    }
    Ok(grid)
}

pub(super) fn near_zero(key: &str, grid: &Grid) -> Checked<()> {
    if axes(grid.dimension)
        .iter()
        .any(|&a| grid.origin[a].abs() > MAX_ORIGIN_IN_CELLS * grid.cell_size[a])
    {
        let message = "so far from zero, rounding would blur the positions of the cells";
        let fix = format!("move the origin to within {MAX_ORIGIN_IN_CELLS:e} cells of zero");
        return refuse(key, message, fix);
    }
    Ok(())
}

pub(super) fn material(material: &Material, grid: &Grid, vibrates: bool) -> Checked<()> {
    // At 0.5 a solid's stiffness is infinite; that of a plate in plane stress is not.
    let highest = if grid.dimension == 2 { 0.5 } else { 0.4999 };
    within("material.poisson_ratio", material.poisson_ratio, -0.999, highest)?;
    match (vibrates, material.density) {
        (true, None) => {
            let fix = "add it under [material], as in density = 7850";
            refuse("material.density", "a frequency needs the mass per volume", fix)
        }
        // A part that vibrates may be weightless, if it carries a [[mass]].
        (true, _) | (_, None) => Ok(()),
        (_, Some(density)) => within("material.density", density, SMALLEST, LARGEST).map(drop),
    }
}

/// Returns the rules with the filter's radius in cells.
pub(super) fn design(design: &DesignRules, grid: &Grid) -> Checked<DesignRules> {
    if design.min_density > design.volume_fraction {
        return refuse(
            "design.min_density",
            format!("even the lightest design exceeds the budget of {}", design.volume_fraction),
            "lower min_density or raise volume_fraction",
        );
    }
    if design.min_stiffness + design.min_density.powf(design.penalty) < MIN_RELATIVE_STIFFNESS {
        return refuse(
            "design.min_stiffness",
            "empty cells would have next to no stiffness, which leaves the equations singular",
            "use a min_stiffness such as 1e-9, or a min_density such as 0.01",
        );
    }
    let mut design = design.clone();
    if let Some(length) = design.feature_size {
        let sides = || axes(grid.dimension).iter().map(|&axis| grid.cell_size[axis]);
        let least = 0.001 * sides().fold(0.0, f64::max);
        let most = widest_filter(grid) * sides().fold(f64::INFINITY, f64::min);
        within("design.feature_size", length, least, most)?;
        for &axis in axes(grid.dimension) {
            // Rounded, so that 0.3 in cells of 0.1 reaches three cells and not two.
            design.filter_radius[axis] = (length / grid.cell_size[axis] * 1e9).round() / 1e9;
        }
        design.filter_radius[2] = design.filter_radius[grid.dimension - 1];
    }
    filter(&design, grid)?;
    Ok(design)
}

fn widest_filter(grid: &Grid) -> f64 {
    grid.cells.into_iter().fold(10, usize::max) as f64
}

fn filter_key(design: &DesignRules) -> &'static str {
    if design.feature_size.is_some() { "design.feature_size" } else { "design.filter_radius" }
}

fn filter(design: &DesignRules, grid: &Grid) -> Checked<()> {
    let (key, longest) = (filter_key(design), widest_filter(grid));
    let mut weights = 1.0;
    for &axis in axes(grid.dimension) {
        let radius = within(key, design.filter_radius[axis], 0.001, longest).map_err(|error| {
            let fix = format!("{}; the radius counts elements, and 1.5 to 4 is usual", error.fix);
            InputError { fix, ..error }
        })?;
        weights *= 2.0 * radius.floor().min(grid.cells[axis] as f64 - 1.0) + 1.0;
    }
    if design.filter == FilterKind::Cone && weights > MAX_CONE_WEIGHTS {
        let message = format!("a cone this wide sums {} cells for every cell", number(weights));
        return refuse(key, message, "lower it, or use filter = \"gaussian\"");
    }
    Ok(())
}

/// Warns of a filter that does nothing. The usual cause is a radius given as a length.
pub(super) fn idle_filter(design: &DesignRules) -> Option<InputError> {
    let radius = design.filter_radius.into_iter().fold(0.0, f64::max);
    (radius < 1.0 || radius == 1.0 && design.filter == FilterKind::Cone).then(|| {
        InputError::new(
            filter_key(design),
            "the filter reaches no neighbouring cell, so expect checkerboards",
            match design.feature_size {
                Some(_) => "use 1.5 times a cell's side or more",
                None => "the radius counts elements: use 1.5 or more",
            },
        )
    })
}

/// Result fields are f32. The margins leave room for slender parts and nearly empty cells.
pub(super) fn result_scales(key: &str, force: f64, grid: &Grid, modulus: f64) -> Checked<()> {
    let longest = axes(grid.dimension).iter().map(|&axis| grid.cell_size[axis]).fold(0.0, f64::max);
    let stress = force * longest / grid.cell_volume();
    for (field, scale) in [("stresses", stress), ("displacements", stress * longest / modulus)] {
        if !(1e-24..=1e20).contains(&scale) {
            return refuse(
                key,
                format!("{field} of the order of {scale:.0e} are beyond what the results can hold"),
                "check the units of the force, grid.size and material.youngs_modulus",
            );
        }
    }
    Ok(())
}
