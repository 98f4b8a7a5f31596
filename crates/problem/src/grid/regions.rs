//! Regions as the states of cells and as budgets.

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::{CellState, RegionBudget};
use osteon_core::words::number;
use osteon_geometry::mesh::Mesh;

use super::mask::ASYMMETRY;
use super::picks::{Picks, Tally};
use super::select::{Piece, Selector};
use super::spec::{Fill, GridProblem};
use super::webs::{self, Void};
use super::{budgets, lost, meshes, ties};
use crate::ranges::Checked;

pub(super) struct Cells {
    pub states: Vec<CellState>,
    pub budgets: Vec<RegionBudget>,
}

/// Along the `mirrored` axes, a mesh also takes a cell that it barely misses if it has the cell's
/// mirror image.
pub(super) fn resolve(
    problem: &GridProblem,
    grid: &Grid,
    mirrored: [bool; 3],
    picks: &mut Picks,
) -> Checked<Cells> {
    let space = problem.grid.mesh.as_ref().map(|mesh| design_space(mesh, grid, mirrored, picks));
    let space = space.transpose()?;
    let in_space = |cell: usize| space.as_ref().is_none_or(|inside| inside[cell]);
    let state = |cell| if in_space(cell) { CellState::Free } else { CellState::Void };
    let mut states: Vec<_> = (0..grid.cell_count()).map(state).collect();
    if let Some(inside) = &space {
        ties::check_space(problem, grid, inside)?;
    }
    if problem.regions.is_empty() {
        return Ok(Cells { states, budgets: vec![] });
    }
    let mut owners = vec![None; states.len()];
    let mut voids = vec![];
    let (shape, cell) = (grid.cell_shape(), Piece::cell(grid));
    for (index, region) in problem.regions.iter().enumerate() {
        let key = format!("region.{index}.where");
        let selector = Selector::new(&key, &region.place, grid, cell)?;
        let (state, effect) = match region.fill {
            Fill::Void => (CellState::Void, "void".into()),
            Fill::Solid => (CellState::Solid, "solid".into()),
            Fill::Budget(share) => (CellState::Free, format!("volume fraction {}", number(share))),
        };
        let mut tally = Tally::EMPTY;
        let near = mirrored.contains(&true).then(|| selector.widened(grid, ASYMMETRY));
        let is_mended = |at| {
            near.as_ref().is_some_and(|near| near.holds(at))
                && ties::images(grid, mirrored, at).any(|image| selector.picks(image))
        };
        let picked = selector.candidates().filter(|&at| selector.holds(at) || is_mended(at));
        picked.filter(|&at| in_space(shape.index(at))).for_each(|at| {
            states[shape.index(at)] = state;
            owners[shape.index(at)] = Some(index as u32);
            tally.add(at);
        });
        if tally.count == 0 && selector.pieces().next().is_some() {
            let message = "this region lies outside grid.mesh, where all is void";
            let fault = InputError::new(&key, message, "move or widen it, or remove it");
            if region.fill != Fill::Void {
                return Err(fault);
            }
            picks.warnings.push(fault);
            selector.pieces().for_each(|at| tally.add(at));
        } else if tally.count == 0 {
            let mut error = selector.nothing(&key, grid);
            if Piece::of(&region.place, grid) != cell {
                let advice = "a single value is a plane between cells: write [low, high] to";
                error.fix = format!("{advice} {}", error.fix.trim_start_matches("move or "));
            }
            return Err(error);
        }
        lost::in_region(problem, index, &selector, grid, in_space, picks);
        picks.regions.push(tally.pick(grid, cell, effect));
        if region.fill == Fill::Void {
            voids.push(Void { index, place: &region.place, cells: selector });
        }
    }
    webs::warn(problem, grid, &states, &voids, picks);
    ties::check_regions(problem, grid, &owners)?;
    let budgets = budgets::gather(problem, &owners, picks)?;
    budgets::check(problem, &states, &budgets, picks)?;
    Ok(Cells { states, budgets })
}

fn design_space(
    mesh: &Mesh,
    grid: &Grid,
    mirrored: [bool; 3],
    picks: &mut Picks,
) -> Checked<Vec<bool>> {
    let inside = meshes::design_space(mesh, grid, mirrored);
    lost::in_design_space(mesh, grid, &inside, picks);
    if inside.contains(&true) {
        return Ok(inside);
    }
    let message = "no cell's centre is inside the mesh, as its walls are thinner than a cell";
    let fix = picks.lost_wall.take().map_or("lower it".into(), |lost| lost.fix);
    Err(InputError::new("grid.element_size", message, fix))
}
