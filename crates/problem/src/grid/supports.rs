//! The displacements that supports hold.

use osteon_core::grid::Grid;
use osteon_core::model::CellState;
use osteon_core::words::{self, AXES};

use super::contact;
use super::picks::{Picks, Tally};
use super::select::{Piece, Selector};
use crate::ranges::{Checked, refuse};
use crate::structure::Support;

pub(super) fn held(
    supports: &[Support],
    grid: &Grid,
    states: &[CellState],
    picks: &mut Picks,
) -> Checked<Vec<u8>> {
    if supports.is_empty() {
        let fix = "add a [[support]] table, with for example where = { x = \"min\" }";
        return refuse("support", "the problem has no support", fix);
    }
    let nodes = grid.node_shape();
    let mut held = vec![0; nodes.count()];
    for (index, support) in supports.iter().enumerate() {
        let axes = support.axes(index, grid.dimension)?;
        let mask: u8 = axes.iter().map(|axis| 1 << axis).sum();
        let key = format!("support.{index}.where");
        let selector = Selector::new(&key, &support.place, grid, Piece::NODE)?;
        let mut tally = Tally::EMPTY;
        let picked = match support.place.mesh {
            Some(_) => contact::nodes(&selector, grid, states),
            None => selector.pieces().collect(),
        };
        for &at in &picked {
            held[nodes.index(at)] |= mask;
            tally.add(at);
        }
        if picked.is_empty() && selector.pieces().next().is_some() {
            let message = "this selection picks nothing: its mesh does not meet the material";
            return refuse(&key, message, "move it onto the material, or enlarge it");
        } else if picked.is_empty() {
            return Err(selector.nothing(&key, grid));
        }
        let mut touched = picked.iter().flat_map(|&at| Piece::NODE.cells(grid, at));
        if touched.all(|cell| states[cell] == CellState::Void) {
            let message = "this support touches only void cells, so it holds nothing";
            picks.warn(&key, message, "move it onto the material");
        }
        let names: Vec<_> = axes.iter().map(|&axis| AXES[axis]).collect();
        let effect = format!("held in {}", words::list(&names, "and"));
        picks.supports.push(tally.pick(grid, Piece::NODE, effect));
    }
    Ok(held)
}
