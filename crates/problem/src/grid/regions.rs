//! Regions as the states of cells and as budgets.

use osteon_core::error::InputError;
use osteon_core::grid::Grid;
use osteon_core::model::{CellState, RegionBudget};
use osteon_core::words::number;

use super::picks::{Picks, Tally};
use super::select::{Piece, Selector};
use super::spec::{Fill, GridProblem};
use super::{budgets, meshes, ties};
use crate::ranges::Checked;

pub(super) fn resolve(
    problem: &GridProblem,
    grid: &Grid,
    picks: &mut Picks,
) -> Checked<(Vec<CellState>, Vec<RegionBudget>)> {
    let space =
        problem.grid.mesh.as_ref().map(|mesh| meshes::design_space(mesh, grid)).transpose()?;
    let in_space = |cell: usize| space.as_ref().is_none_or(|inside| inside[cell]);
    let state = |cell| if in_space(cell) { CellState::Free } else { CellState::Void };
    let mut states: Vec<_> = (0..grid.cell_count()).map(state).collect();
    if let Some(inside) = &space {
        ties::check_space(problem, grid, inside)?;
    }
    if problem.regions.is_empty() {
        return Ok((states, vec![]));
    }
    let mut owners = vec![None; states.len()];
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
        selector.pieces().filter(|&at| in_space(shape.index(at))).for_each(|at| {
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
        picks.regions.push(tally.pick(grid, cell, effect));
    }
    ties::check_regions(problem, grid, &owners)?;
    let budgets = budgets::gather(problem, &owners, picks)?;
    budgets::check(problem, &states, &budgets, picks)?;
    Ok((states, budgets))
}
