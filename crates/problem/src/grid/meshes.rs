//! The grid and the design space that a mesh gives, and the warnings about gaps in meshes.

use std::array::from_fn;

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::DesignRules;
use osteon_core::words::{self, number};
use osteon_geometry::mesh::Mesh;

use super::mask::{ASYMMETRY, Probes};
use super::spec::GridProblem;
use super::{checks, lost, ties};
use crate::ranges::{Checked, refuse};
use crate::selection::Condition;

/// The box from the mesh's lowest corner to the last cells whose centres it can contain.
pub(super) fn grid(mesh: &Mesh, side: f64) -> Checked<Grid> {
    let slack = mesh.slack([side; 3]);
    let lengths: [f64; 3] = from_fn(|axis| mesh.high[axis] - mesh.low[axis]);
    let cells = from_fn(|axis| ((lengths[axis] + slack[axis]) / side).round() as usize);
    if cells.contains(&0) {
        let size = lengths.map(number).join(" x ");
        let thinnest = lost::rounded_down(lengths.into_iter().fold(side, f64::min));
        let fix = format!("lower it to {thinnest} or less; it is in the mesh's units");
        let message = format!("the mesh measures {size}, too thin for cells of {}", number(side));
        return refuse("grid.element_size", message, fix);
    }
    let grid = Grid { dimension: 3, cells, cell_size: [side; 3], origin: mesh.low.map(as_typed) };
    checks::near_zero("grid.mesh", &grid)?;
    Ok(grid)
}

/// Adds the layers of void cells that it takes for the box to hold the whole mesh.
pub(super) fn covering(mut grid: Grid, mesh: &Mesh, design: &DesignRules) -> Grid {
    let slack = mesh.slack(grid.cell_size);
    for axis in 0..3 {
        let length = as_typed(mesh.high[axis]) - grid.origin[axis];
        let sliver = length - grid.cells[axis] as f64 * grid.cell_size[axis];
        if sliver <= slack[axis] {
            continue;
        } else if design.extrude == Some(axis) {
            // An extrusion can have no void layer, so its cells are shortened to fit.
            grid.cells[axis] += 1;
            grid.cell_size[axis] = length / grid.cells[axis] as f64;
        } else {
            grid.cells[axis] += if design.symmetry[axis] { 2 } else { 1 };
        }
    }
    centred(&grid, mesh, design.symmetry)
}

/// Has `"min"` and `"max"` mean the mesh's ends, as those of a covering grid may lie in void.
pub(super) fn with_ends_of(mesh: &Mesh, side: f64, mut problem: GridProblem) -> GridProblem {
    let slack = mesh.slack([side; 3]);
    let places = (problem.supports.iter_mut().map(|it| &mut it.place))
        .chain(problem.loads.iter_mut().map(|it| &mut it.place))
        .chain(problem.limits.iter_mut().flat_map(|it| it.place.iter_mut().chain(&mut it.except)))
        .chain(problem.springs.iter_mut().map(|it| &mut it.0))
        .chain(problem.masses.iter_mut().map(|it| &mut it.0));
    for (axis, condition) in places.flat_map(|place| place.axes.iter_mut().enumerate()) {
        *condition = match *condition {
            Some(Condition::Min) => Some(Condition::At(mesh.low[axis])),
            Some(Condition::Max) => Some(Condition::At(mesh.high[axis] + slack[axis])),
            other => other,
        };
    }
    problem
}

/// Turns the 0.100000001 of a binary file back into 0.1, so that ranges meet the grid's planes.
fn as_typed(coordinate: f64) -> f64 {
    let single = coordinate as f32;
    let typed = single.to_string().parse().ok().filter(|_| f64::from(single) == coordinate);
    typed.unwrap_or(coordinate)
}

/// Moves a mesh's grid so that the two have the same mid-planes along the mirrored axes.
pub(super) fn centred(grid: &Grid, mesh: &Mesh, mirrored: [bool; 3]) -> Grid {
    let centred = |axis: usize| {
        let length = grid.cells[axis] as f64 * grid.cell_size[axis];
        0.5 * (as_typed(mesh.low[axis]) + as_typed(mesh.high[axis]) - length)
    };
    Grid {
        origin: from_fn(|axis| if mirrored[axis] { centred(axis) } else { grid.origin[axis] }),
        ..*grid
    }
}

/// Per cell, whether its centre is inside `grid.mesh`. Along the `mirrored` axes, a cell that is
/// barely outside counts as inside if its mirror image is.
pub(super) fn design_space(mesh: &Mesh, grid: &Grid, mirrored: [bool; 3]) -> Vec<bool> {
    // A face through cell centres moves to the higher plane, as a single value in a `where` does.
    let centres = Probes::new(mesh, grid, &grid.cells.map(|count| 0..count), [0.5; 3]);
    let inside = centres.inside();
    let near = mirrored.contains(&true).then(|| centres.touching(ASYMMETRY));
    let is_mended = |at| {
        near.as_ref().is_some_and(|near| near.contains(at))
            && ties::images(grid, mirrored, at).any(|image| inside.contains(image))
    };
    grid.cell_shape().points().map(|at| inside.contains(at) || is_mended(at)).collect()
}

pub(super) fn gaps(problem: &GridProblem) -> Vec<InputError> {
    let tables: [(&str, Vec<_>); 5] = [
        ("support", problem.supports.iter().map(|it| &it.place.mesh).collect()),
        ("load", problem.loads.iter().map(|it| &it.place.mesh).collect()),
        ("spring", problem.springs.iter().map(|it| &it.0.mesh).collect()),
        ("mass", problem.masses.iter().map(|it| &it.0.mesh).collect()),
        ("region", problem.regions.iter().map(|it| &it.place.mesh).collect()),
    ];
    let mut meshes = vec![("grid.mesh".to_owned(), &problem.grid.mesh)];
    for (table, places) in tables {
        meshes.extend((0..).map(|index| format!("{table}.{index}.where.mesh")).zip(places));
    }
    let warnings = meshes.into_iter().filter_map(|(key, mesh)| {
        let edges = mesh.as_ref().map(|mesh| mesh.open_edges).filter(|&edges| edges > 0)?;
        let edges = words::plural(edges, "edge");
        let message = format!("the mesh has gaps along {edges}, which were bridged");
        Some(InputError::new(key, message, "look at the picture from `osteon check`"))
    });
    warnings.collect()
}
