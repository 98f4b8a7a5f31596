//! The plain f64 back end: dense cell matrices and literal Galerkin products, on one thread.
//!
//! The other back ends are tested against it, and it finishes solves that f32 cannot.

mod body;
pub mod cells;
mod geometric;
mod matrix;
mod operator;
pub(crate) mod scans;
mod supports;

use self::geometric::Geometric;
use self::operator::{Column, Operator, for_each_link};
use crate::backend::{CellOperations, Factor, Multigrid, Physics, Ramp, Reduction, Storage, ratio};
use crate::banded::{Banded, LostPivot, Numbering};
use crate::element::Lame;
use crate::element::uniform::Sampling;
use crate::error::Result;
use crate::footings::Footings;
use crate::formula::Formula;
use crate::grid::{Grid, Shape};
use crate::hierarchy::{Hierarchy, Level};
use crate::links::Links;
use crate::manufacture::Side;
use crate::model::Model;
use crate::model::Tie;
use crate::model::without_held;
use crate::report::{Device, Work};
use crate::stencil::Stencil;
use crate::sums::dot;
use crate::tether::Tether;

/// The multiply-adds that [`Reference::new`] spends on a direct solve: some seconds.
const DIRECT_BUDGET: f64 = 2e10;

pub struct Reference {
    grid: Grid,
    levels: Vec<Level>,
    lame: Lame,
    held: Vec<u8>,
    tethers: Vec<Tether>,
    spring_bound: f64,
    operators: Vec<Operator>,
    mass: body::Mass,
    direct: Banded,
    work: Work,
}

pub struct Block {
    level: usize,
    columns: Vec<Column>,
}

impl Reference {
    /// Solves directly on the finest level where that is affordable.
    pub fn new(model: &Model) -> Self {
        let hierarchy = match Self::solves_directly(&model.grid) {
            true => Hierarchy::single(&model.grid),
            false => Hierarchy::new(&model.grid, is_affordable),
        };
        Self::with_hierarchy(model, hierarchy)
    }

    /// Whether [`Self::new`] factors the full grid's matrix.
    pub fn solves_directly(grid: &Grid) -> bool {
        is_affordable(Hierarchy::single(grid).coarsest())
    }

    pub fn with_hierarchy(model: &Model, hierarchy: Hierarchy) -> Self {
        Self {
            grid: model.grid,
            lame: Lame::new(model.grid.dimension, model.material.poisson_ratio),
            held: model.held.clone(),
            tethers: model.tethers(),
            spring_bound: model.coarse_spring_bound(),
            operators: vec![],
            mass: body::Mass::default(),
            direct: Banded::new(hierarchy.coarsest()),
            levels: hierarchy.levels,
            work: Work::default(),
        }
    }

    fn cell_shape(&self) -> Shape {
        self.levels[0].cells()
    }

    fn hold(&self, level: usize, column: &mut Column) {
        if level == 0 {
            column
                .iter_mut()
                .zip(&self.held)
                .for_each(|(value, &held)| *value = without_held(*value, held));
            self.tethers.iter().for_each(|it| column[it.node] = it.allowed(column[it.node]));
        }
    }

    fn product(&mut self, level: usize, x: &Column) -> Column {
        self.work.operator_applications += u64::from(level == 0);
        let mut product = self.operators[level].product(&self.levels[level], x);
        self.hold(level, &mut product);
        product
    }

    fn restricted(&self, level: usize, fine: &Column) -> Column {
        let mut coarse = vec![[0.0; 3]; self.levels[level + 1].nodes().count()];
        for_each_link(self.levels[level].nodes(), &self.levels[level + 1], |from, to, weight| {
            (0..3).for_each(|axis| coarse[to][axis] += weight * fine[from][axis]);
        });
        coarse
    }
}

fn is_affordable(level: &Level) -> bool {
    Numbering::new(level).cost() <= DIRECT_BUDGET
}

/// Applies a function to matching entries.
fn zipped(a: &Column, b: &Column, function: impl Fn(f64, f64) -> f64) -> Column {
    a.iter().zip(b).map(|(a, b)| [0, 1, 2].map(|axis| function(a[axis], b[axis]))).collect()
}

impl Storage for Reference {
    type Block = Block;
    type Array = Vec<f64>;

    const IS_SINGLE: bool = false;

    fn sibling(&self, model: &Model) -> Result<Self> {
        Ok(Self::new(model))
    }

    fn device(&self) -> Device {
        Device { kind: "cpu", name: "f64 reference".into() }
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn work(&self) -> Work {
        self.work
    }

    fn block(&mut self, level: usize, columns: usize) -> Block {
        Block { level, columns: vec![vec![[0.0; 3]; self.levels[level].nodes().count()]; columns] }
    }

    fn cells(&mut self) -> Vec<f64> {
        vec![0.0; self.cell_shape().count()]
    }

    fn scalars(&mut self, count: usize) -> Vec<f64> {
        vec![0.0; count]
    }

    fn write_column(&mut self, block: &mut Block, column: usize, values: &[[f64; 3]]) {
        block.columns[column].copy_from_slice(values);
    }

    fn read_nodes(
        &mut self,
        (block, column): (&Block, usize),
        first: usize,
        values: &mut [[f64; 3]],
    ) -> Result<()> {
        values.copy_from_slice(&block.columns[column][first..][..values.len()]);
        Ok(())
    }

    fn write_cells(&mut self, cells: &mut Vec<f64>, values: &[f64]) {
        cells.copy_from_slice(values);
    }

    fn read_some_cells(
        &mut self,
        cells: &Vec<f64>,
        first: usize,
        values: &mut [f64],
    ) -> Result<()> {
        values.copy_from_slice(&cells[first..][..values.len()]);
        Ok(())
    }

    fn read_scalars(&mut self, arrays: &[&Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        Ok(arrays.iter().map(|&array| array.clone()).collect())
    }
}

impl Multigrid for Reference {
    fn levels(&self) -> usize {
        self.levels.len()
    }

    fn coarsen(&mut self) {
        self.operators.truncate(1);
        let last = self.levels.len() - 1;
        let mut springs = if last == 0 { self.exact_springs() } else { self.stand_ins() };
        for level in 0..last {
            springs = springs.map(|springs| self.restricted(level, &springs));
            let finer = self.levels[level].cells();
            let coarse = self.operators[level].coarsened(
                finer,
                &self.levels[level + 1],
                self.lame,
                (springs.clone(), self.spring_bound),
            );
            self.operators.push(coarse);
        }
        let (level, operator) = (&self.levels[last], &self.operators[last]);
        self.direct.clear();
        for (cell, &(factor, which)) in level.cells().points().zip(&operator.cells) {
            let tethers = if last == 0 { &self.tethers[..] } else { &[] };
            let matrix = supports::projected(&operator.matrices[which], tethers, level, cell);
            self.direct.add_cell(cell, |row, column| factor * matrix[row][column]);
        }
        let [springs, couplings] = springs;
        for ((node, springs), couplings) in level.nodes().points().zip(springs).zip(couplings) {
            (0..level.dimension).for_each(|axis| self.direct.add_spring(node, axis, springs[axis]));
            self.direct.add_couplings(node, couplings);
        }
        self.direct.factor(LostPivot::Floor);
    }

    fn apply(&mut self, x: &Block, product: &mut Block, energy: &mut Vec<f64>) {
        product.columns = x.columns.iter().map(|column| self.product(x.level, column)).collect();
        self.dot(x, product, energy);
    }

    fn residual(&mut self, b: &Block, x: &Block, residual: &mut Block) {
        for (column, residual) in residual.columns.iter_mut().enumerate() {
            *residual = zipped(
                &b.columns[column],
                &self.product(x.level, &x.columns[column]),
                |b, product| b - product,
            );
        }
    }

    fn smooth(&mut self, b: &Block, x: Option<&Block>, weight: f64, next: &mut Block) {
        match x {
            Some(x) => self.residual(b, x, next),
            None => next.columns.clone_from(&b.columns),
        }
        for column in &mut next.columns {
            let diagonal = &self.operators[b.level].diagonal;
            let mut steps =
                zipped(column, diagonal, |residual, diagonal| weight * ratio(residual, diagonal));
            for tether @ &Tether { node, .. } in self.tethers.iter().filter(|_| b.level == 0) {
                steps[node] = tether.step(diagonal[node], column[node]).map(|part| weight * part);
            }
            *column = steps;
        }
        if let Some(x) = x {
            self.combine(next, Factor::Value(1.0), Factor::Value(1.0), x);
        }
    }

    fn restrict(&mut self, fine: &Block, coarse: &mut Block) {
        coarse.columns =
            fine.columns.iter().map(|column| self.restricted(fine.level, column)).collect();
    }

    fn prolong(&mut self, coarse: &Block, fine: &mut Block) {
        for (source, target) in coarse.columns.iter().zip(&mut fine.columns) {
            for_each_link(
                self.levels[fine.level].nodes(),
                &self.levels[coarse.level],
                |to, from, weight| {
                    (0..3).for_each(|axis| target[to][axis] += weight * source[from][axis]);
                },
            );
            self.hold(fine.level, target);
        }
    }

    fn descend(&mut self, b: &Block, weight: f64, spare: &mut Block, coarse: &mut Block) {
        let mut residual = self.block(b.level, b.columns.len());
        self.smooth(b, None, weight, spare);
        self.residual(b, spare, &mut residual);
        self.restrict(&residual, coarse);
    }

    fn ascend(
        &mut self,
        b: &Block,
        weight: f64,
        coarse: &Block,
        x: &mut Block,
        alignment: Option<&mut Vec<f64>>,
    ) {
        let mut corrected = self.block(b.level, b.columns.len());
        self.smooth(b, None, weight, &mut corrected);
        self.prolong(coarse, &mut corrected);
        self.smooth(b, Some(&corrected), weight, x);
        alignment.into_iter().for_each(|sums| self.dot(b, x, sums));
    }

    fn solve_directly(&mut self, b: &Block, x: &mut Block) {
        let level = &self.levels[b.level];
        let numbering = self.direct.numbering;
        let unknowns = || {
            level
                .nodes()
                .points()
                .map(|node| numbering.of(node)..numbering.of(node) + level.dimension)
        };
        for (b, solution) in b.columns.iter().zip(&mut x.columns) {
            let mut values = vec![0.0; numbering.unknowns];
            unknowns()
                .zip(b)
                .for_each(|(range, b)| values[range].copy_from_slice(&b[..level.dimension]));
            self.direct.solve(&mut values);
            unknowns()
                .zip(solution.iter_mut())
                .for_each(|(range, x)| x[..level.dimension].copy_from_slice(&values[range]));
            self.hold(x.level, solution);
        }
    }

    fn dot(&mut self, a: &Block, b: &Block, result: &mut Vec<f64>) {
        let pairs = a.columns.iter().zip(&b.columns);
        *result = pairs.map(|(a, b)| dot(a.as_flattened(), b.as_flattened())).collect();
    }

    fn combine(&mut self, y: &mut Block, keep: Factor<Vec<f64>>, add: Factor<Vec<f64>>, x: &Block) {
        for (column, y) in y.columns.iter_mut().enumerate() {
            let [keep, add] = [&keep, &add].map(|factor| factor.resolve(|scalars| scalars[column]));
            *y = zipped(y, &x.columns[column], |y, x| keep * y + add * x);
        }
    }

    fn largest(&mut self, x: &Block, result: &mut Vec<f64>) {
        let largest = |column: &Column| {
            column
                .as_flattened()
                .iter()
                .fold(0.0, |total, &value| Reduction::Largest.join(total, value))
        };
        *result = x.columns.iter().map(largest).collect();
    }

    fn gram(&mut self, a: &Block, b: &Block, result: &mut Vec<f64>) {
        let pairs = a.columns.iter().flat_map(|a| b.columns.iter().map(move |b| (a, b)));
        *result = pairs.map(|(a, b)| dot(a.as_flattened(), b.as_flattened())).collect();
    }

    fn mix(&mut self, y: &mut Block, keep: f64, x: &Block, matrix: &[f64]) {
        let width = y.columns.len();
        for (column, y) in y.columns.iter_mut().enumerate() {
            y.as_flattened_mut().iter_mut().for_each(|value| *value *= keep);
            for (row, x) in x.columns.iter().enumerate() {
                *y = zipped(y, x, |y, x| y + matrix[row * width + column] * x);
            }
            self.hold(x.level, y);
        }
    }
}

impl Physics for Reference {
    fn apply_geometric(
        &mut self,
        moduli: &Vec<f64>,
        (u, column): (&Block, usize),
        x: &Block,
        product: &mut Block,
    ) {
        let geometric = Geometric::new(&self.levels[0], self.lame);
        for (x, product) in x.columns.iter().zip(&mut product.columns) {
            *product = geometric.product(moduli, &u.columns[column], x);
            self.hold(0, product);
        }
    }

    fn cell_geometric(
        &mut self,
        (u, column): (&Block, usize),
        x: &Block,
        weights: &[f64],
        energy: &mut Vec<f64>,
    ) {
        let geometric = Geometric::new(&self.levels[0], self.lame);
        *energy = geometric.energies(&u.columns[column], &x.columns, weights);
    }

    fn geometric_load(&mut self, moduli: &Vec<f64>, x: &Block, weights: &[f64], load: &mut Block) {
        load.columns[0] =
            Geometric::new(&self.levels[0], self.lame).load(moduli, &x.columns, weights);
        self.hold(0, &mut load.columns[0]);
    }

    fn set_stiffness(&mut self, stiffness: &Vec<f64>) {
        self.operators = vec![Operator::fine(&self.levels[0], self.lame, stiffness)];
        self.tethers.iter().for_each(|it| self.operators[0].springs[0][it.node] = it.spring);
    }

    fn set_mass(&mut self, cell_mass: &Vec<f64>, node_masses: &[(usize, f64)]) {
        self.mass = body::Mass { cells: cell_mass.clone(), nodes: node_masses.to_vec() };
    }

    fn apply_mass(&mut self, x: &Block, product: &mut Block) {
        for (x, product) in x.columns.iter().zip(&mut product.columns) {
            *product = self.mass.product(&self.levels[0], x);
            self.hold(0, product);
        }
    }

    fn cell_inertia(&mut self, u: &Block, weights: &[f64], inertia: &mut Vec<f64>) {
        inertia.fill(0.0);
        for (column, &weight) in u.columns.iter().zip(weights) {
            body::add_inertia(&self.levels[0], weight, column, inertia);
        }
    }

    fn add_body_force(&mut self, cells: &Vec<f64>, vectors: &[[f64; 3]], forces: &mut Block) {
        for (column, vector) in forces.columns.iter_mut().zip(vectors) {
            body::for_each_share(&self.levels[0], |cell, node, share| {
                (0..3).for_each(|axis| column[node][axis] += share * cells[cell] * vector[axis]);
            });
            self.hold(0, column);
        }
    }

    fn body_work(&mut self, u: &Block, vectors: &[[f64; 3]], work: &mut Vec<f64>) {
        work.fill(0.0);
        for (column, vector) in u.columns.iter().zip(vectors) {
            body::for_each_share(&self.levels[0], |cell, node, share| {
                work[cell] += share * dot(vector, &column[node])
            });
        }
    }

    fn cell_energy(&mut self, u: &Block, weights: &[f64], energy: &mut Vec<f64>) {
        let of = |cell, column| self.operators[0].unit_energy(&self.levels[0], cell, [column; 2]);
        let weighted = |cell| {
            u.columns.iter().zip(weights).map(|(column, weight)| weight * of(cell, column)).sum()
        };
        *energy = self.cell_shape().points().map(weighted).collect();
    }

    fn mutual_energy(&mut self, [a, b]: [&Block; 2], energy: &mut Vec<f64>) {
        let of = |cell, (a, b)| self.operators[0].unit_energy(&self.levels[0], cell, [a, b]);
        let sum = |cell| a.columns.iter().zip(&b.columns).map(|pair| of(cell, pair)).sum();
        *energy = self.cell_shape().points().map(sum).collect();
    }

    fn cell_stress(
        &mut self,
        u: &Block,
        (column, sampling): (usize, Sampling),
        squares: &mut Vec<f64>,
    ) {
        let (level, u) = (&self.levels[0], &u.columns[column]);
        let form = Operator::von_mises(level, self.lame, sampling, &[]);
        *squares = level.cells().points().map(|at| form.unit_energy(level, at, [u; 2])).collect();
    }

    fn stress_forces(
        &mut self,
        weights: &Vec<f64>,
        u: &Block,
        (column, sampling): (usize, Sampling),
        forces: &mut Block,
    ) {
        let form = Operator::von_mises(&self.levels[0], self.lame, sampling, weights);
        forces.columns[column] = form.product(&self.levels[0], &u.columns[column]);
        self.hold(0, &mut forces.columns[column]);
    }
}

impl CellOperations for Reference {
    type Links = Links;

    fn links(&mut self, links: &Links) -> Links {
        links.clone()
    }

    fn gather(&mut self, links: &Links, cells: &mut Vec<f64>) {
        *cells = cells::gather(self.cell_shape(), links, cells);
    }

    fn accumulate(&mut self, side: Side, cells: &mut Vec<f64>) {
        scans::accumulate(self.cell_shape(), side, cells);
    }

    fn build_up(&mut self, footings: &Footings, cells: &mut Vec<f64>) {
        scans::build_up(self.cell_shape(), footings, cells);
    }

    fn build_down(
        &mut self,
        footings: &Footings,
        softness: f64,
        levels: [&Vec<f64>; 2],
        gradient: &mut Vec<f64>,
    ) {
        scans::build_down(self.cell_shape(), footings, softness, levels, gradient);
    }

    fn tie(&mut self, tie: Tie, axis: usize, cells: &mut Vec<f64>) {
        *cells = cells::tie(self.cell_shape(), tie, axis, cells);
    }

    fn convolve(&mut self, stencil: &Stencil, cells: &mut Vec<f64>) {
        *cells = cells::convolve(self.cell_shape(), stencil, cells);
    }

    fn assign(&mut self, cells: &mut Vec<f64>, formula: &Formula<Vec<f64>>) {
        cells::assign(cells, formula);
    }

    fn reduce(&mut self, reduction: Reduction, formula: &Formula<Vec<f64>>, result: &mut Vec<f64>) {
        let values = cells::evaluate(self.cell_shape(), formula);
        result[0] = values.into_iter().fold(0.0, |total, value| reduction.join(total, value));
    }

    fn fit(&mut self, ramp: &Ramp<Vec<f64>>, target: &Vec<f64>, t: &mut Vec<f64>) {
        t[0] = cells::fit(self.cell_shape(), ramp, target[0]);
    }
}
