//! Meshes on the grid: the design space, and the points that a mesh in a `where` contains.

use std::array::from_fn;
use std::ops::Range;

use osteon_core::error::InputError;
use osteon_core::grid::{Grid, Shape};
use osteon_core::words::{self, number};
use osteon_geometry::mesh::{Lattice, Mesh};

use super::checks;
use super::spec::GridProblem;
use crate::ranges::{Checked, refuse};

/// The box from the mesh's lowest corner to the last cells whose centres it can contain.
pub(super) fn grid(mesh: &Mesh, side: f64) -> Checked<Grid> {
    let slack = mesh.slack([side; 3]);
    let lengths: [f64; 3] = from_fn(|axis| mesh.high[axis] - mesh.low[axis]);
    let cells = from_fn(|axis| ((lengths[axis] + slack[axis]) / side).round() as usize);
    if cells.contains(&0) {
        let size = lengths.map(number).join(" x ");
        let message = format!("the mesh measures {size}, too thin for cells of {}", number(side));
        return refuse("grid.element_size", message, "lower it; it is in the mesh's units");
    }
    let grid = Grid { dimension: 3, cells, cell_size: [side; 3], origin: mesh.low.map(as_typed) };
    checks::near_zero("grid.mesh", &grid)?;
    Ok(grid)
}

/// Turns the 0.100000001 of a binary file back into 0.1, so that ranges meet the grid's planes.
fn as_typed(coordinate: f64) -> f64 {
    let single = coordinate as f32;
    let typed = single.to_string().parse().ok().filter(|_| f64::from(single) == coordinate);
    typed.unwrap_or(coordinate)
}

/// Per cell, whether its centre is inside `grid.mesh`.
pub(super) fn design_space(mesh: &Mesh, grid: &Grid) -> Checked<Vec<bool>> {
    // A face through cell centres moves to the higher plane, as a single value in a `where` does.
    let (centre, slack) = (grid.position([0.5; 3]), mesh.slack(grid.cell_size));
    let first = from_fn(|axis| centre[axis] - slack[axis]);
    let inside = mesh.inside(&Lattice { first, step: grid.cell_size, counts: grid.cells });
    if !inside.contains(&true) {
        let message = "no cell's centre is inside the mesh, as its walls are thinner than a cell";
        return refuse("grid.element_size", message, "lower it");
    }
    Ok(inside)
}

pub(super) fn gaps(problem: &GridProblem) -> Vec<InputError> {
    let tables: [(&str, Vec<_>); 4] = [
        ("support", problem.supports.iter().map(|it| &it.place.mesh).collect()),
        ("load", problem.loads.iter().map(|it| &it.place.mesh).collect()),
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

/// For each piece in some bounds, whether a mesh contains a point of it.
pub(super) struct Mask {
    start: [usize; 3],
    shape: Shape,
    inside: Vec<bool>,
}

impl Mask {
    /// The point lies `offset` cells from the piece's lowest node. A plate cuts through the middle
    /// of the mesh's height.
    pub fn new(mesh: &Mesh, grid: &Grid, bounds: &[Range<usize>; 3], offset: [f64; 3]) -> Self {
        Self::from_corners(mesh, grid, bounds, offset, 1)
    }

    /// Also takes the points on the mesh's faces, edges and corners.
    pub fn closed(mesh: &Mesh, grid: &Grid, bounds: &[Range<usize>; 3], offset: [f64; 3]) -> Self {
        Self::from_corners(mesh, grid, bounds, offset, 1 << grid.dimension)
    }

    /// Tests this many corners of a tiny box around each point, to allow for the file's rounding.
    fn from_corners(
        mesh: &Mesh,
        grid: &Grid,
        bounds: &[Range<usize>; 3],
        offset: [f64; 3],
        corners: usize,
    ) -> Self {
        let start = bounds.clone().map(|range| range.start);
        let shape = Shape(bounds.clone().map(|range| range.len()));
        let mut point = grid.position(from_fn(|axis| start[axis] as f64 + offset[axis]));
        let mut step = grid.cell_size;
        if grid.dimension == 2 {
            (point[2], step[2]) = (0.5 * (mesh.low[2] + mesh.high[2]), mesh.high[2] - mesh.low[2]);
        }
        let slack = mesh.slack(step);
        let shifted = (0..corners).map(|corner| {
            let side = |axis: usize| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 };
            let first = from_fn(|axis| point[axis] + side(axis) * slack[axis]);
            mesh.inside(&Lattice { first, step, counts: shape.0 })
        });
        let inside = shifted.reduce(|mut inside, more| {
            inside.iter_mut().zip(more).for_each(|(inside, more)| *inside |= more);
            inside
        });
        Self { start, shape, inside: inside.unwrap_or_default() }
    }

    #[inline]
    pub fn contains(&self, at: [usize; 3]) -> bool {
        self.inside[self.shape.index(from_fn(|axis| at[axis] - self.start[axis]))]
    }
}
