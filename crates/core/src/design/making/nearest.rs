//! The nearest of some cells, for the cells around them.

use std::collections::VecDeque;

use crate::grid::Grid;
use crate::sets::EMPTY;

pub struct Nearest(Vec<u32>);

impl Nearest {
    /// Only as far as `reach`, a length.
    pub fn new(grid: &Grid, is_seed: impl Fn(usize) -> bool, reach: f64) -> Self {
        let shape = grid.cell_shape();
        let own = |cell: usize| if is_seed(cell) { cell as u32 } else { EMPTY };
        let mut seeds: Vec<u32> = (0..shape.count()).map(own).collect();
        let square = |cell: usize, seed: u32| {
            let (from, to) = (shape.point(cell), shape.point(seed as usize));
            (0..3)
                .map(|a| (from[a].abs_diff(to[a]) as f64 * grid.cell_size[a]).powi(2))
                .sum::<f64>()
        };
        let is_outer = |&cell: &usize| {
            seeds[cell] != EMPTY && shape.neighbours(cell).any(|next| seeds[next] == EMPTY)
        };
        let mut queue: VecDeque<usize> = (0..shape.count()).filter(is_outer).collect();
        while let Some(cell) = queue.pop_front() {
            let seed = seeds[cell];
            for next in shape.neighbours(cell) {
                let (old, new) = (seeds[next], square(next, seed));
                if if old == EMPTY {
                    new <= reach * reach * (1.0 + 1e-9)
                } else {
                    new < square(next, old)
                } {
                    seeds[next] = seed;
                    queue.push_back(next);
                }
            }
        }
        Self(seeds)
    }

    pub fn of(&self, cell: usize) -> Option<usize> {
        Some(self.0[cell]).filter(|&it| it != EMPTY).map(|it| it as usize)
    }
}
