//! Residuals and stresses in f64 on the host, apart from any device.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::layers::{Layer, corner_offsets};
use crate::element::geometric::GeometricCell;
use crate::element::uniform::{UniformCell, inertial_forces};
use crate::element::{Corners, Lame, slope, to_corners, to_modes};
use crate::formula::current;
use crate::model::{Model, without_held};
use crate::reference::cells::assign;
use crate::tether::Tether;
use crate::{pages, unrolled};

/// Gives a number for each of some cells.
type Weights<'a> = &'a (dyn Fn(Range<usize>) -> Vec<f64> + Sync);

/// Compiles a pass for each dimension and instruction set.
macro_rules! vectorised {
    ($grid:expr, $constant:ident => $body:expr) => {
        if $grid.dimension == 2 {
            const $constant: usize = 2;
            $body
        } else {
            const $constant: usize = 3;
            dispatch!(Level::new(), _ => $body)
        }
    };
}

/// A design's stiffness matrix, in the solver's units.
pub struct ExactOperator<'a> {
    model: &'a Model,
    /// Its stiffness is worked out where it is needed, which saves a field in f64.
    density: &'a [f32],
    lame: Lame,
    cell: UniformCell<f64>,
    tethers: Vec<Tether>,
}

impl<'a> ExactOperator<'a> {
    pub fn of_density(model: &'a Model, density: &'a [f32]) -> Self {
        let grid = &model.grid;
        let lame = Lame::new(grid.dimension, model.material.poisson_ratio);
        Self {
            model,
            density,
            lame,
            cell: UniformCell::new(grid.dimension, lame, grid.cell_widths()),
            tethers: model.tethers(),
        }
    }

    /// For the methods that are told each cell's stiffness.
    pub fn elastic(model: &'a Model) -> Self {
        Self::of_density(model, &[])
    }

    fn stiffness_of(&self, cells: Range<usize>) -> Vec<f64> {
        let mut values: Vec<f64> = self.density[cells].iter().copied().map(f64::from).collect();
        assign(&mut values, &self.model.design.stiffness(current()));
        values
    }

    /// Each cell's relative stiffness.
    pub fn stiffness(&self) -> Vec<f64> {
        let mut all = pages::zeros(self.density.len());
        let layers = all.par_chunks_mut(self.layer(0).len()).enumerate();
        layers.for_each(|(x, layer)| layer.copy_from_slice(&self.stiffness_of(self.layer(x))));
        all
    }

    /// The cells at one place along x.
    fn layer(&self, x: usize) -> Range<usize> {
        let count = self.model.grid.cells[1] * self.model.grid.cells[2];
        x * count..(x + 1) * count
    }

    fn around<'b>(&'b self, x: usize, weights: &'b [f64], u: &'b [[f64; 3]]) -> Layer<'b> {
        Layer { grid: &self.model.grid, weights, u: &u[x * corner_offsets(&self.model.grid)[1]..] }
    }

    /// `u.K.u` of cells of this relative stiffness, without the springs.
    pub fn energy(&self, u: &[[f64; 3]], stiffness: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.weighted_energy(u, &|cells| cells.map(&stiffness).collect())
    }

    fn weighted_energy(&self, u: &[[f64; 3]], weights: Weights) -> f64 {
        let (grid, cell) = (&self.model.grid, self.cell);
        let layers = (0..grid.cells[0]).into_par_iter().map(|x| {
            let (weights, mut energies) = (weights(self.layer(x)), vec![0.0; self.layer(x).len()]);
            let layer = self.around(x, &weights, u);
            vectorised!(grid, D => layer.measure::<D>(&mut energies, #[inline(always)] |weight, modes| {
                cell.energy::<f64, D>(|value| value, weight, modes)
            }));
            energies.iter().sum::<f64>()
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
        self.subtract_elastic(&|cells| self.stiffness_of(cells), u, forces);
    }

    /// The same for cells of any stiffness.
    pub fn subtract_elastic(&self, stiffness: Weights, u: &[[f64; 3]], forces: &mut [[f64; 3]]) {
        for tether in &self.tethers {
            let force = tether.force(u[tether.node]);
            (0..3).for_each(|axis| forces[tether.node][axis] -= force[axis]);
        }
        let cell = self.cell;
        self.subtract(stiffness, u, forces, &|_, layer, forces| {
            vectorised!(layer.grid, D => layer.subtract::<D>(forces, #[inline(always)] |_, stiffness, modes| {
                cell.forces::<f64, D>(|value| value, stiffness, modes)
            }));
        });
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
        self.subtract(&|some| cells[some].to_vec(), u, forces, &|_, layer, forces| match layer
            .grid
            .dimension
        {
            2 => layer.subtract::<2>(forces, |_, mass, v| inertial_forces::<f64, 2>(mass, v)),
            _ => layer.subtract::<3>(forces, |_, mass, v| inertial_forces::<f64, 3>(mass, v)),
        });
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
        self.subtract(&|some| moduli[some].to_vec(), v, forces, &|first, layer, forces| {
            layer.subtract::<D>(forces, |index, modulus, v| {
                let node = grid.node_shape().index(grid.cell_shape().point(first + index));
                cell.forces::<f64, D>(
                    &cell.stress::<f64, D>(modulus, &modes::<D>(&u[node..], &offsets)),
                    v,
                )
            });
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

    /// `pass` gets each layer, after its first cell, with the forces on its two planes of nodes.
    fn subtract(
        &self,
        weights: Weights,
        u: &[[f64; 3]],
        forces: &mut [[f64; 3]],
        pass: &(impl Fn(usize, Layer, &mut [[f64; 3]]) + Sync),
    ) {
        let plane = corner_offsets(&self.model.grid)[1];
        // Layers of cells two apart share no nodes.
        for parity in 0..2 {
            let pairs = forces[parity * plane..].par_chunks_exact_mut(2 * plane);
            pairs.enumerate().for_each(|(pair, forces)| {
                let (x, cells) = (2 * pair + parity, self.layer(2 * pair + parity));
                pass(cells.start, self.around(x, &weights(cells), u), forces);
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
        self.raise(u, (&|cells| cells.map(&modulus).collect(), 1.0), largest);
    }

    /// The same with the design's own moduli, times a unit.
    pub fn raise_to_stress(&self, u: &[[f64; 3]], unit: f64, largest: &mut [f32]) {
        self.raise(u, (&|cells| self.stiffness_of(cells), unit), largest);
    }

    fn raise(&self, u: &[[f64; 3]], (moduli, unit): (Weights, f64), largest: &mut [f32]) {
        let (grid, lame) = (&self.model.grid, self.lame);
        let slopes = grid.cell_widths().map(|width| slope(grid.dimension, width));
        largest.par_chunks_mut(self.layer(0).len()).enumerate().for_each(|(x, largest)| {
            let (moduli, mut stresses) = (moduli(self.layer(x)), vec![0.0; largest.len()]);
            let layer = self.around(x, &moduli, u);
            vectorised!(grid, D => layer.measure::<D>(&mut stresses, #[inline(always)] |modulus, modes| {
                unit * modulus * von_mises::<D>(lame, slopes, modes)
            }));
            largest.iter_mut().zip(stresses).for_each(|(most, it)| *most = most.max(it as f32));
        });
    }
}

#[inline(always)]
fn von_mises<const D: usize>(
    Lame { lambda, mu }: Lame,
    slopes: [f64; 3],
    modes: &Corners<f64>,
) -> f64 {
    let gradient = |i: usize, j: usize| slopes[j] * modes[i][1 << j];
    let pressure = lambda * (gradient(0, 0) + gradient(1, 1) + gradient(2, 2));
    let normal = |i: usize| if i < D { pressure + 2.0 * mu * gradient(i, i) } else { 0.0 };
    let mut square = 0.0;
    unrolled!(axis i < 3 => {
        let j = (i + 1) % 3;
        square += 0.5 * (normal(i) - normal(j)).powi(2) + 3.0 * (mu * (gradient(i, j) + gradient(j, i))).powi(2);
    });
    square.sqrt()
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
