//! Void and solid regions, and the budget that they leave.

use super::picks::Tally;
use super::select::{Piece, Selector};
use super::words::number;
use super::{Checked, Fill, GridProblem, Picks};
use crate::error::InputError;
use crate::grid::Grid;
use crate::model::CellState;

pub(super) fn states(
    problem: &GridProblem,
    grid: &Grid,
    picks: &mut Picks,
) -> Checked<Vec<CellState>> {
    let mut states = vec![CellState::Free; grid.cell_count()];
    let (shape, cell) = (grid.cell_shape(), Piece::cell(grid));
    for (index, region) in problem.regions.iter().enumerate() {
        let key = format!("region.{index}.where");
        let selector = Selector::new(&key, &region.place, grid, cell)?;
        let (state, effect) = match region.fill {
            Fill::Void => (CellState::Void, "void"),
            Fill::Solid => (CellState::Solid, "solid"),
        };
        let mut tally = Tally::EMPTY;
        selector.pieces().for_each(|at| {
            states[shape.index(at)] = state;
            tally.add(at);
        });
        if tally.count == 0 {
            let mut error = selector.nothing(&key, grid);
            if Piece::of(&region.place, grid) != cell {
                let advice = "a single value is a plane between cells: write [low, high] to";
                error.fix = format!("{advice} {}", error.fix.trim_start_matches("move or "));
            }
            return Err(error);
        }
        picks.regions.push(tally.pick(grid, cell, effect.into()));
    }
    if !problem.regions.is_empty() {
        check_budget(problem, &states)?;
    }
    Ok(states)
}

fn check_budget(problem: &GridProblem, states: &[CellState]) -> Checked<()> {
    let count = |wanted| states.iter().filter(|&&state| state == wanted).count() as f64;
    let (free, solid) = (count(CellState::Free), count(CellState::Solid));
    let design = &problem.design;
    let least = (solid + design.min_density * free) / (solid + free);
    if least > design.volume_fraction + 1e-12 && free > 0.0 {
        let also = if design.min_density > 0.0 { " and min_density" } else { " alone" };
        return Err(InputError::new(
            "design.volume_fraction",
            format!(
                "the solid regions{also} take {} of the volume, above the budget of {}",
                number(least),
                number(design.volume_fraction)
            ),
            format!("raise volume_fraction above {}, or shrink the solid regions", number(least)),
        ));
    }
    if free == 0.0 {
        return Err(InputError::new(
            format!("region.{}.where", problem.regions.len() - 1),
            "every cell is in a void or solid region, which leaves nothing to design",
            "shrink the regions",
        ));
    }
    Ok(())
}
