//! Warnings about the walls, connections and holes of meshes that the cells are too coarse for.

use std::array::from_fn;
use std::ops::Range;

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::words;
use osteon_geometry::mesh::{Lattice, Loss, LostFeature, Mesh, Point};

use super::picks::Picks;
use super::select::Selector;
use super::spec::{Fill, GridProblem};

/// `inside` tells for each cell whether it is in the design space.
pub(super) fn in_design_space(mesh: &Mesh, grid: &Grid, inside: &[bool], picks: &mut Picks) {
    let shape = grid.cell_shape();
    let is_inside = |at| shape.shifted(at, [-1; 3]).is_some_and(|cell| inside[shape.index(cell)]);
    let centres = padded_centres(mesh, grid, &grid.cells.map(|count| 0..count));
    for lost in mesh.lost_features(&centres, is_inside, |_| true) {
        let fix = format!("use an element_size of {} or less", rounded_down(lost.cell_size));
        let warning = InputError::new("grid.element_size", message(&lost, lost.loss, grid), fix);
        if lost.loss != Loss::Hole {
            picks.lost_wall = Some(warning.clone());
        }
        picks.warnings.push(warning);
    }
}

/// For a region with a mesh. `selector` picks its cells, and `in_space` takes a cell's number.
pub(super) fn in_region(
    problem: &GridProblem,
    index: usize,
    selector: &Selector,
    grid: &Grid,
    in_space: impl Fn(usize) -> bool + Sync,
    picks: &mut Picks,
) {
    let (region, bounds) = (&problem.regions[index], &selector.bounds);
    let Some((mesh, mask)) = region.place.mesh.as_ref().zip(selector.mask()) else { return };
    // The padding repeats the outermost cells, because the mesh may go on beyond them.
    let nearest =
        |at: [usize; 3]| from_fn(|a| bounds[a].start + at[a].clamp(1, bounds[a].len()) - 1);
    let matters = |place: Point| {
        let index = |a: usize| ((place[a] - grid.origin[a]) / grid.cell_size[a]).floor() as isize;
        let cell = from_fn(|axis| if axis < grid.dimension { index(axis) } else { 0 });
        grid.cell_shape().shifted([0; 3], cell).is_some_and(|cell| {
            (0..3).all(|axis| bounds[axis].contains(&cell[axis]))
                && in_space(grid.cell_shape().index(cell))
        })
    };
    let centres = padded_centres(mesh, grid, bounds);
    for lost in mesh.lost_features(&centres, |at| mask.contains(nearest(at)), matters) {
        // The bodies of a void region are the part's holes, and the gaps between them its walls.
        let loss = match (region.fill, lost.loss) {
            (Fill::Void, Loss::Hole) => Loss::Wall,
            (Fill::Void, _) => Loss::Hole,
            (_, loss) => loss,
        };
        let size = rounded_down(lost.cell_size);
        let fix = match problem.grid.mesh {
            Some(_) => format!("use a grid.element_size of {size} or less"),
            None => format!("raise grid.elements until no side of a cell is over {size}"),
        };
        let warning =
            InputError::new(format!("region.{index}.where.mesh"), message(&lost, loss, grid), fix);
        if region.fill == Fill::Void && loss == Loss::Wall {
            picks.lost_wall = Some(warning.clone());
        }
        picks.warnings.push(warning);
    }
}

/// The centres of some cells, with one more on every side.
fn padded_centres(mesh: &Mesh, grid: &Grid, bounds: &[Range<usize>; 3]) -> Lattice {
    let (mut first, mut step) =
        (grid.position(from_fn(|a| bounds[a].start as f64 - 0.5)), grid.cell_size);
    if grid.dimension == 2 {
        // A plate sees only a thin slice at the middle of the mesh's height.
        step[2] = 1e-3 * step[0].min(mesh.high[2] - mesh.low[2]);
        first[2] = 0.5 * (mesh.low[2] + mesh.high[2]) - step[2];
    }
    Lattice { first, step, counts: from_fn(|axis| bounds[axis].len() + 2) }
}

pub(super) fn message(lost: &LostFeature, loss: Loss, grid: &Grid) -> String {
    let size = words::number(format!("{:.1e}", lost.thickness).parse().unwrap_or(lost.thickness));
    // A tenth of a cell is precise enough to find the place.
    let unit = 10f64.powf(grid.cell_size[0].log10().floor() - 1.0);
    let place = words::vector(&lost.place.map(|at| (at / unit).round() * unit)[..grid.dimension]);
    match loss {
        Loss::Wall => format!("the cells lose a wall or strut that is {size} thick, at {place}"),
        Loss::Connection => format!(
            "the cells lose the connection through a wall or strut that is {size} thick, at {place}"
        ),
        Loss::Hole => format!("the cells lose a hole or gap that is {size} wide, at {place}"),
    }
}

/// To two significant digits. A length that only a file's rounding has shortened is kept.
pub(super) fn rounded_down(length: f64) -> String {
    let unit = 10f64.powf(length.log10().floor() - 1.0);
    words::number((length / unit + 1e-3).floor() * unit)
}
