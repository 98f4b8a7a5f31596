//! A body on a grid that is finer than the problem's, with empty space around it.

use std::array::from_fn;
use std::ops::Range;

use osteon_core::grid::{Grid, Shape};
use osteon_core::model::{CellState, Model};
use rayon::prelude::*;

use super::distance;
use super::tally::Tally;

/// The voxels along a cell of a plate and of a solid, unless that would make more than `MOST`.
const FINER: [usize; 2] = [4, 2];
const MOST: usize = 32 << 20;
/// A fin or a slit that takes less than this of a voxel is not seen.
const TRACE: f32 = 0.02;

pub struct Voxels<'a> {
    model: &'a Model,
    pub grid: Grid,
    /// With the fins that fill no voxel by half, and without such slits.
    pub inside: Vec<bool>,
    shares: Vec<f32>,
    /// The longest side of one of the problem's cells.
    pub cell: f64,
}

impl<'a> Voxels<'a> {
    pub fn new(model: &'a Model, shares_on: &dyn Fn(&Grid) -> Vec<f32>) -> Self {
        let (coarse, rules) = (&model.grid, &model.design.manufacture);
        // A tool or a gap's ball may lie mostly outside the box.
        let room = 0.5 * rules.min_gap.into_iter().chain(rules.tool_diameter).fold(0.0, f64::max);
        let finer = |factor: usize| {
            let mut grid = *coarse;
            for a in 0..coarse.dimension {
                grid.cell_size[a] /= factor as f64;
                let margin = (room / grid.cell_size[a]) as usize + 1;
                grid.origin[a] -= margin as f64 * grid.cell_size[a];
                grid.cells[a] = factor * coarse.cells[a] + 2 * margin;
            }
            grid
        };
        let grid = Some(finer(FINER[coarse.dimension - 2])).filter(|it| it.cell_count() <= MOST);
        let grid = grid.unwrap_or_else(|| finer(1));
        let (shares, shape) = (shares_on(&grid), grid.cell_shape());
        let is_inside = |voxel: usize| {
            let (is_half, at) = (shares[voxel] >= 0.5, shape.point(voxel));
            let steps = Shape([3; 3]).points().map(|step| step.map(|it| it as isize - 1));
            let mut around = steps.filter_map(|step| shape.shifted(at, step));
            let is_cut = (TRACE..1.0 - TRACE).contains(&shares[voxel]);
            is_half != (is_cut && around.all(|it| (shares[shape.index(it)] >= 0.5) == is_half))
        };
        let inside = (0..shares.len()).into_par_iter().map(is_inside).collect();
        let cell = coarse.cell_size[..coarse.dimension].iter().copied().fold(0.0, f64::max);
        Self { model, grid, inside, shares, cell }
    }

    pub fn filled(&self) -> f64 {
        self.shares.iter().copied().map(f64::from).sum()
    }

    /// Per axis, the layers from the body's first to its last.
    pub fn extent(&self) -> [Range<usize>; 3] {
        let points = self.grid.cell_shape().points().zip(&self.inside).filter(|it| *it.1);
        points.fold(self.grid.cells.map(|count| count..0), |all, (at, _)| {
            from_fn(|a| all[a].start.min(at[a])..all[a].end.max(at[a] + 1))
        })
    }

    pub fn is_free(&self, voxel: usize) -> bool {
        let cell = self.model.grid.cell_at(self.grid.cell_centre(voxel));
        cell.is_some_and(|cell| self.model.states[cell] == CellState::Free)
    }

    /// The voxels within `reach` of some, in the planes across an axis or else in space.
    pub fn near(&self, seeds: &[bool], across: Option<usize>, reach: f64) -> Vec<bool> {
        distance::within(&self.grid, seeds, from_fn(|axis| Some(axis) != across), reach)
    }

    pub fn tally(&self, broken: &[bool]) -> Tally {
        let (mut tally, shape) = (Tally::default(), self.grid.cell_shape());
        for voxel in (0..broken.len()).filter(|&voxel| broken[voxel]) {
            // The place that is named lies among others, and is no stray voxel.
            let company = shape.neighbours(voxel).filter(|&next| broken[next]).count();
            let share = f64::from(self.shares[voxel]);
            let is_fin_or_slit = self.inside[voxel] != (share >= 0.5);
            tally.add(
                !self.is_free(voxel),
                if is_fin_or_slit { share.min(1.0 - share) } else { 1.0 } + 1e-12 * company as f64,
                self.grid.cell_centre(voxel),
            );
        }
        tally
    }
}
