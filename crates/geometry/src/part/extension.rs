//! Carries the free cells' field on into the solid and void cells at the walls.
//!
//! Material that touches a wall then reaches it, and the steps of a region's cells do not show.

use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};

use crate::contour::Contour;

/// What a cell beside material has at least, as a share of that material's value. It is small so
/// that nothing shows on the far side of a thin region.
const JOINT: f32 = 0.02;
/// The value of a cell that nothing reaches.
const FAR: f32 = 0.5;
/// The value of a cell behind a solid region, which outweighs its neighbours'.
const BEHIND: f32 = -50.0;

pub struct Extension {
    /// Each cell, after those that it takes its value from, and where those end in `sources`.
    cells: Vec<(u32, u32)>,
    sources: Vec<u32>,
    /// The first cells beside which the surface tapers: each with its state, a source, and the cell
    /// beyond that source. A cell comes once for each source.
    slopes: Vec<(u32, CellState, [u32; 2])>,
    /// How many of the cells are beside a free one.
    first: usize,
    /// The void cells at walls that have solid cells around them, and no free one. The design has
    /// no say in what lies between such a wall and the solid, which stays empty.
    behind: Vec<usize>,
    /// Per cell, whether it is at a wall; empty if none is.
    at_wall: Vec<bool>,
}

impl Extension {
    pub fn new(model: &Model, contour: &Contour) -> Self {
        let (shape, states) = (model.grid.cell_shape(), &model.states);
        let mut at_wall = vec![false; if contour.has_walls() { states.len() } else { 0 }];
        contour.cells_at_walls().for_each(|cell| at_wall[cell] = true);
        let is_fixed = |cell: usize| states[cell] != CellState::Free;
        let mut layer: Vec<usize> =
            (0..at_wall.len()).filter(|&it| at_wall[it] && is_fixed(it)).collect();
        let has_near = |cell: usize, state: CellState| {
            let steps = Shape([3; 3]).points().map(|at| at.map(|step| step as isize - 1));
            let at = shape.point(cell);
            steps
                .filter_map(|step| shape.shifted(at, step))
                .any(|near| states[shape.index(near)] == state)
        };
        let is_behind = |&cell: &usize| {
            states[cell] == CellState::Void
                && !has_near(cell, CellState::Free)
                && has_near(cell, CellState::Solid)
        };
        let behind = layer.iter().copied().filter(is_behind).collect();
        let mut known: Vec<bool> = (0..at_wall.len()).map(|cell| !is_fixed(cell)).collect();
        let (mut cells, mut sources, mut first) = (vec![], vec![], None);
        while !layer.is_empty() {
            let start = cells.len();
            for &cell in &layer {
                let before = sources.len();
                sources.extend(shape.neighbours(cell).filter(|&it| known[it]).map(|it| it as u32));
                cells.extend(
                    (sources.len() > before).then_some((cell as u32, sources.len() as u32)),
                );
            }
            first.get_or_insert(cells.len());
            cells[start..].iter().for_each(|&(cell, _)| known[cell as usize] = true);
            let around = cells[start..].iter().flat_map(|it| shape.neighbours(it.0 as usize));
            layer = around.filter(|&cell| at_wall[cell] && !known[cell]).collect();
            layer.sort_unstable();
            layer.dedup();
        }
        let (first, mut slopes) = (first.unwrap_or(0), vec![]);
        for &(cell, _) in &cells[..first] {
            let (at, state) = (shape.point(cell as usize), states[cell as usize]);
            let sources = || shape.neighbours(cell as usize).filter(|&it| !is_fixed(it));
            if sources().all(|source| contour.tapers(source)) {
                slopes.extend(sources().map(|source| {
                    let from = shape.point(source);
                    let steps = [0, 1, 2].map(|axis| from[axis] as isize - at[axis] as isize);
                    let beyond = shape.shifted(from, steps).map(|it| shape.index(it));
                    let beyond = beyond.filter(|&it| !is_fixed(it)).unwrap_or(source);
                    (cell, state, [source as u32, beyond as u32])
                }));
            }
        }
        Self { cells, sources, slopes, first, behind, at_wall }
    }

    /// What a solid or void cell has unless it is reached. One that no wall stands for keeps its state.
    #[inline]
    pub fn fixed(&self, cell: usize, state: CellState) -> f32 {
        if state == CellState::Solid && self.at_wall.get(cell) != Some(&true) { FAR } else { -FAR }
    }

    pub fn apply(&self, field: &mut [f32]) {
        let mut start = 0;
        let mut slopes = self.slopes.chunk_by(|a, b| a.0 == b.0).peekable();
        for (index, &(cell, end)) in self.cells.iter().enumerate() {
            let values = self.sources[start..end as usize].iter().map(|&it| field[it as usize]);
            // In double precision the sum does not depend on its order, which a mirror changes.
            let mean = (values.clone().map(f64::from).sum::<f64>() / values.len() as f64) as f32;
            let most = values.fold(0.0, f32::max);
            field[cell as usize] =
                if index < self.first && most > 0.0 { mean.max(JOINT * most) } else { mean };
            if let Some(slopes) = slopes.next_if(|slopes| slopes[0].0 == cell) {
                let rises = slopes.iter().map(|&(.., [near, far])| {
                    f64::from(field[near as usize] - field[far as usize])
                });
                let rise = (rises.sum::<f64>() / slopes.len() as f64) as f32;
                // The part may fall short of void, and a skin on a solid may be of any thickness.
                field[cell as usize] = match slopes[0].1 {
                    CellState::Void => mean + rise.min(0.0),
                    _ => field[cell as usize].max(mean + rise),
                };
            }
            start = end as usize;
        }
        self.behind.iter().for_each(|&cell| field[cell] = BEHIND);
    }
}
