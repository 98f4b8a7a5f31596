//! Residuals and stresses in f64 on the host, apart from any device.

use rayon::prelude::*;

use crate::element::geometric::GeometricCell;
use crate::element::uniform::{UniformCell, inertial_forces};
use crate::element::{Corners, Lame, slope, to_corners, to_modes};
use crate::grid::Grid;
use crate::model::{Model, without_held};
use crate::tether::Tether;

/// A design's stiffness matrix, in the solver's units.
pub struct ExactOperator<'a> {
    model: &'a Model,
    stiffness: &'a [f64],
    lame: Lame,
    cell: UniformCell<f64>,
    tethers: Vec<Tether>,
}

impl<'a> ExactOperator<'a> {
    pub fn new(model: &'a Model, stiffness: &'a [f64]) -> Self {
        let grid = &model.grid;
        let lame = Lame::new(grid.dimension, model.material.poisson_ratio);
        Self {
            model,
            stiffness,
            lame,
            cell: UniformCell::new(grid.dimension, lame, grid.cell_widths()),
            tethers: model.tethers(),
        }
    }

    /// For the methods that are told each cell's stiffness.
    pub fn elastic(model: &'a Model) -> Self {
        Self::new(model, &[])
    }

    /// `u.K.u` of cells of this relative stiffness, without the springs.
    pub fn energy(&self, u: &[[f64; 3]], stiffness: impl Fn(usize) -> f64 + Sync) -> f64 {
        match self.model.grid.dimension {
            2 => self.energy_in::<2>(u, stiffness),
            _ => self.energy_in::<3>(u, stiffness),
        }
    }

    fn energy_in<const D: usize>(
        &self,
        u: &[[f64; 3]],
        stiffness: impl Fn(usize) -> f64 + Sync,
    ) -> f64 {
        let grid = &self.model.grid;
        let (cell, offsets) = (self.cell, corner_offsets(grid));
        let layers = (0..grid.cells[0]).into_par_iter().map(|x| {
            let mut sum = 0.0;
            for_each_in_layer(grid, x, |index, node| {
                let stiffness = stiffness(index);
                if stiffness != 0.0 {
                    let modes = modes::<D>(&u[x * offsets[1] + node..], &offsets);
                    let forces = cell.forces::<f64, D>(|value| value, stiffness, &modes);
                    let pairs = modes.as_flattened().iter().zip(forces.as_flattened());
                    sum += pairs.map(|(mode, force)| mode * force).sum::<f64>();
                }
            });
            sum
        });
        layers.collect::<Vec<_>>().iter().sum()
    }

    /// A node's entry of `K u`, whether it is held or not.
    pub fn force_at(
        &self,
        node: usize,
        u: &[[f64; 3]],
        stiffness: impl Fn(usize) -> f64,
    ) -> [f64; 3] {
        match self.model.grid.dimension {
            2 => self.force_in::<2>(node, u, stiffness),
            _ => self.force_in::<3>(node, u, stiffness),
        }
    }

    fn force_in<const D: usize>(
        &self,
        node: usize,
        u: &[[f64; 3]],
        stiffness: impl Fn(usize) -> f64,
    ) -> [f64; 3] {
        let grid = &self.model.grid;
        let tether = self.tethers.binary_search_by_key(&node, |tether| tether.node);
        let mut sum = tether.map_or([0.0; 3], |at| self.tethers[at].force(u[node]));
        let offsets = corner_offsets(grid);
        for index in grid.cells_at(node) {
            let first = grid.node_shape().index(grid.cell_shape().point(index));
            let modes = modes::<D>(&u[first..], &offsets);
            let mut forces = self.cell.forces::<f64, D>(|value| value, stiffness(index), &modes);
            to_corners::<f64, D>(&mut forces);
            let corner = offsets.iter().position(|offset| first + offset == node).unwrap_or(0);
            (0..D).for_each(|axis| sum[axis] += forces[axis][corner]);
        }
        sum
    }

    /// Subtracts `K u` from `forces`, and clears the held parts.
    pub fn subtract_product(&self, u: &[[f64; 3]], forces: &mut [[f64; 3]]) {
        for tether in &self.tethers {
            let force = tether.force(u[tether.node]);
            (0..3).for_each(|axis| forces[tether.node][axis] -= force[axis]);
        }
        let cell = self.cell;
        match self.model.grid.dimension {
            2 => self.subtract::<2>(u, forces, |index, modes| {
                cell.forces::<f64, 2>(|value| value, self.stiffness[index], modes)
            }),
            _ => self.subtract::<3>(u, forces, |index, modes| {
                cell.forces::<f64, 3>(|value| value, self.stiffness[index], modes)
            }),
        }
    }

    /// The same for `M u`, with the masses of the cells and those on nodes.
    pub fn subtract_inertia(
        &self,
        cells: &[f64],
        nodes: &[(usize, f64)],
        u: &[[f64; 3]],
        forces: &mut [[f64; 3]],
    ) {
        for &(node, mass) in nodes {
            (0..3).for_each(|axis| forces[node][axis] -= mass * u[node][axis]);
        }
        match self.model.grid.dimension {
            2 => self.subtract::<2>(u, forces, |at, v| inertial_forces::<f64, 2>(cells[at], v)),
            _ => self.subtract::<3>(u, forces, |at, v| inertial_forces::<f64, 3>(cells[at], v)),
        }
    }

    /// The same for `G v`, with the geometric stiffness of cells of these moduli under `u`.
    pub fn subtract_geometric(
        &self,
        state: (&[f64], &[[f64; 3]]),
        v: &[[f64; 3]],
        forces: &mut [[f64; 3]],
    ) {
        match self.model.grid.dimension {
            2 => self.subtract_geometric_in::<2>(state, v, forces),
            _ => self.subtract_geometric_in::<3>(state, v, forces),
        }
    }

    fn subtract_geometric_in<const D: usize>(
        &self,
        (moduli, u): (&[f64], &[[f64; 3]]),
        v: &[[f64; 3]],
        forces: &mut [[f64; 3]],
    ) {
        let (grid, offsets) = (&self.model.grid, corner_offsets(&self.model.grid));
        let cell = GeometricCell::new(D, self.lame, grid.cell_widths());
        self.subtract::<D>(v, forces, |index, v| {
            let u =
                modes::<D>(&u[grid.node_shape().index(grid.cell_shape().point(index))..], &offsets);
            cell.forces::<f64, D>(&cell.stress::<f64, D>(moduli[index], &u), v)
        });
    }

    fn clear_held(&self, forces: &mut [[f64; 3]]) {
        forces
            .par_iter_mut()
            .zip(&self.model.held)
            .filter(|(_, held)| **held != 0)
            .for_each(|(force, &held)| *force = without_held(*force, held));
        self.guide(forces);
    }

    /// Clears the parts along the normals of pins and slides, which f32 leaves a trace of.
    pub fn guide(&self, vectors: &mut [[f64; 3]]) {
        self.tethers.iter().for_each(|it| vectors[it.node] = it.allowed(vectors[it.node]));
    }

    /// `modal` gives a cell's modal forces from its index and its modes.
    fn subtract<const D: usize>(
        &self,
        u: &[[f64; 3]],
        forces: &mut [[f64; 3]],
        modal: impl Fn(usize, &Corners<f64>) -> Corners<f64> + Sync,
    ) {
        let grid = &self.model.grid;
        let offsets = corner_offsets(grid);
        let plane = offsets[1];
        // Layers of cells two apart share no nodes.
        for parity in 0..2 {
            let pairs = forces[parity * plane..].par_chunks_exact_mut(2 * plane);
            pairs.enumerate().for_each(|(pair, forces)| {
                let x = 2 * pair + parity;
                for_each_in_layer(grid, x, |index, node| {
                    let modes = modes::<D>(&u[x * plane + node..], &offsets);
                    let mut corners = modal(index, &modes);
                    to_corners::<f64, D>(&mut corners);
                    for corner in 0..1 << D {
                        for component in 0..D {
                            forces[node + offsets[corner]][component] -= corners[component][corner];
                        }
                    }
                });
            });
        }
        self.clear_held(forces);
    }

    /// Raises each cell's entry to the von Mises stress at its centre, given its modulus.
    pub fn raise_to_von_mises(
        &self,
        u: &[[f64; 3]],
        modulus: impl Fn(usize) -> f64 + Sync,
        largest: &mut [f32],
    ) {
        let grid = &self.model.grid;
        let slopes = grid.cell_widths().map(|width| slope(grid.dimension, width));
        let offsets = corner_offsets(grid);
        let layer = grid.cells[1] * grid.cells[2];
        largest.par_chunks_mut(layer).enumerate().for_each(|(x, largest)| {
            for_each_in_layer(grid, x, |index, node| {
                let (u, modulus) = (&u[x * offsets[1] + node..], modulus(index));
                if modulus == 0.0 {
                    return;
                }
                let modes = if grid.dimension == 2 {
                    modes::<2>(u, &offsets)
                } else {
                    modes::<3>(u, &offsets)
                };
                let stress = self.von_mises(|i, j| slopes[j] * modes[i][1 << j]);
                let entry = &mut largest[index - x * layer];
                *entry = entry.max((modulus * stress) as f32);
            });
        });
    }

    fn von_mises(&self, gradient: impl Fn(usize, usize) -> f64) -> f64 {
        let Lame { lambda, mu } = self.lame;
        let pressure = lambda * (gradient(0, 0) + gradient(1, 1) + gradient(2, 2));
        let normal = |i| {
            if i < self.model.grid.dimension { pressure + 2.0 * mu * gradient(i, i) } else { 0.0 }
        };
        let squares = [(0, 1), (1, 2), (2, 0)].map(|(i, j)| {
            0.5 * (normal(i) - normal(j)).powi(2)
                + 3.0 * (mu * (gradient(i, j) + gradient(j, i))).powi(2)
        });
        squares.iter().sum::<f64>().sqrt()
    }
}

fn corner_offsets(grid: &Grid) -> [usize; 8] {
    let mut offsets = [0; 8];
    offsets.iter_mut().zip(grid.corners([0; 3])).for_each(|(offset, node)| *offset = node);
    offsets
}

/// Visits each cell of a layer with its index, and its first node counted from the layer's.
#[inline(always)]
fn for_each_in_layer(grid: &Grid, x: usize, mut visit: impl FnMut(usize, usize)) {
    let (cells, nodes) = (grid.cell_shape(), grid.node_shape());
    for y in 0..grid.cells[1] {
        for z in 0..grid.cells[2] {
            visit(cells.index([x, y, z]), nodes.index([0, y, z]));
        }
    }
}

#[inline(always)]
fn modes<const D: usize>(u: &[[f64; 3]], offsets: &[usize; 8]) -> Corners<f64> {
    let mut values = [[0.0; 8]; 3];
    for corner in 0..1 << D {
        for component in 0..D {
            values[component][corner] = u[offsets[corner]][component];
        }
    }
    to_modes::<f64, D>(&mut values);
    values
}
