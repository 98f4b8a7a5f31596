//! Passes over a layer of cells in f64, a run along the last axis at a time, so that they vectorise.

use crate::element::{Corners, to_corners, to_modes};
use crate::grid::Grid;
use crate::unrolled;

const RUN: usize = 64;

/// Per component and corner, the values of a run's cells.
type Lines<const N: usize, const CORNERS: usize> = [[[f64; N]; CORNERS]; 3];

/// From a cell's first node to each of its corners.
pub fn corner_offsets(grid: &Grid) -> [usize; 8] {
    let mut offsets = [0; 8];
    offsets.iter_mut().zip(grid.corners([0; 3])).for_each(|(offset, node)| *offset = node);
    offsets
}

/// The cells across x at one place, with a weight for each and the two planes of nodes around them.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub grid: &'a Grid,
    pub weights: &'a [f64],
    pub u: &'a [[f64; 3]],
}

impl Layer<'_> {
    /// Visits the runs that have any weight: their first cell and node, weights and displacements.
    #[inline(always)]
    fn for_each_run<const D: usize>(
        self,
        mut visit: impl FnMut([usize; 2], &[f64], &Lines<{ RUN + 1 }, 4>),
    ) {
        let (row, offsets, mut lines) =
            (self.grid.cells[D - 1], corner_offsets(self.grid), [[[0.0; RUN + 1]; 4]; 3]);
        for (index, weights) in self.weights.chunks_exact(row).enumerate() {
            for (first, weights) in (0..row).step_by(RUN).zip(weights.chunks(RUN)) {
                if weights.iter().all(|&weight| weight == 0.0) {
                    continue;
                }
                let node = index * (row + 1) + first;
                for line in 0..1 << (D - 1) {
                    for (at, u) in
                        (0..RUN + 1).zip(&self.u[node + offsets[line]..][..weights.len() + 1])
                    {
                        unrolled!(axis component < D => { lines[component][line][at] = u[component] });
                    }
                }
                visit([index * row + first, node], weights, &lines);
            }
        }
    }

    /// Sets each cell's result from its weight and its modes, or leaves it if a whole run has no weight.
    #[inline(always)]
    pub fn measure<const D: usize>(
        self,
        results: &mut [f64],
        measure: impl Fn(f64, &Corners<f64>) -> f64,
    ) {
        self.for_each_run::<D>(
            #[inline(always)]
            |[cell, _], weights, lines| {
                let mut found = [0.0; RUN];
                for at in 0..weights.len().min(RUN) {
                    found[at] = measure(weights[at], &modes::<D>(lines, at));
                }
                results[cell..][..weights.len()].copy_from_slice(&found[..weights.len()]);
            },
        );
    }

    /// Subtracts the modal forces that follow from each cell's index, weight and modes.
    #[inline(always)]
    pub fn subtract<const D: usize>(
        self,
        forces: &mut [[f64; 3]],
        modal: impl Fn(usize, f64, &Corners<f64>) -> Corners<f64>,
    ) {
        let (offsets, half) = (corner_offsets(self.grid), 1 << (D - 1));
        // The forces on the cells' far ends lie one place on, at their own nodes.
        let mut given: Lines<{ RUN + 1 }, 8> = [[[0.0; RUN + 1]; 8]; 3];
        self.for_each_run::<D>(
            #[inline(always)]
            |[cell, node], weights, lines| {
                let count = weights.len().min(RUN);
                for at in 0..count {
                    let mut corners = modal(cell + at, weights[at], &modes::<D>(lines, at));
                    to_corners::<f64, D>(&mut corners);
                    unrolled!(axis component < D => {
                        unrolled!(corner corner < 1 << D => {
                            given[component][corner][at + (corner >> (D - 1))] = corners[component][corner];
                        });
                    });
                }
                for line in 0..half {
                    unrolled!(axis component < D => { given[component][line][count] = 0.0 });
                    for (at, force) in (0..RUN + 1).zip(&mut forces[node + offsets[line]..][..count + 1]) {
                        unrolled!(axis component < D => {
                            force[component] -= given[component][line][at] + given[component][line + half][at];
                        });
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn modes<const D: usize>(lines: &Lines<{ RUN + 1 }, 4>, at: usize) -> Corners<f64> {
    let mut values = [[0.0; 8]; 3];
    unrolled!(axis component < D => {
        unrolled!(corner corner < 1 << D => {
            values[component][corner] = lines[component][corner % (1 << (D - 1))][at + (corner >> (D - 1))];
        });
    });
    to_modes::<f64, D>(&mut values);
    values
}
