//! The [`Backend`] trait on the kernels of this crate.

use std::sync::mpsc::Sender;
use std::time::Instant;

use osteon_core::backend::{CellOperations, Factor, Multigrid, Physics, Ramp, Reduction, Storage};
use osteon_core::element::Lame;
use osteon_core::element::uniform::{Sampling, UniformCell};
use osteon_core::error::Result;
use osteon_core::footings::Footings;
use osteon_core::formula::Formula;
use osteon_core::grid::{Grid, Shape};
use osteon_core::hierarchy::Hierarchy;
use osteon_core::links::Links;
use osteon_core::manufacture::Side;
use osteon_core::model::Model;
use osteon_core::model::Tie;
use osteon_core::report::{Device, Work};
use osteon_core::stencil::Stencil;

use crate::band::Band;
use crate::block::Block;
use crate::buffer::Buffer;
use crate::coarsen::Link;
use crate::direct::{self, Direct};
use crate::geometric::Geometric;
use crate::layers::Layers;
use crate::layout::{AxisOrder, Layout, by_role};
use crate::operator::{Cells, Finish, Operator};
use crate::planes::Measure;
use crate::scans;
use crate::simd::Simd;
use crate::{blocks, cells, convolve, cycle, full_grid, gather, ghosts, host, stress, tie};

/// Runs on the rayon pool that it is called from.
pub struct Cpu {
    simd: Simd,
    lame: Lame,
    grid: Grid,
    order: AxisOrder,
    operators: Vec<Operator>,
    /// From each level to the next.
    links: Vec<Link>,
    direct: Direct,
    mass: full_grid::Mass,
    von_mises: [UniformCell<f32>; 2],
    /// Working memory.
    body_cells: Buffer,
    gathered_cells: Vec<f32>,
    work: Work,
    phases: Option<Sender<(&'static str, Instant)>>,
}

impl Cpu {
    pub fn new(model: &Model) -> Self {
        let cells = model.grid.cell_count();
        let hierarchy = Hierarchy::new(&model.grid, |level| direct::is_affordable(level, cells));
        Self::with_hierarchy(model, &hierarchy, Simd::detect())
    }

    /// The hierarchy must have a coarse level.
    pub fn with_hierarchy(model: &Model, hierarchy: &Hierarchy, simd: Simd) -> Self {
        let grid = model.grid;
        let order = AxisOrder::new(&grid);
        let lame = Lame::new(grid.dimension, model.material.poisson_ratio);
        let layout = Layout::new(grid.dimension, order.arrange(&grid.cells));
        let mut held = vec![vec![]; layout.planes];
        for (node, &mask) in model.held.iter().enumerate().filter(|(_, mask)| **mask != 0) {
            let node = order.arrange(&grid.node_shape().point(node));
            let components =
                (0..grid.dimension).filter(|&component| mask >> order.0[component] & 1 == 1);
            held[node[0]]
                .extend(components.map(|component| {
                    (component * layout.component + layout.in_plane(node)) as u32
                }));
        }
        let tethers = crate::tethers::by_plane(model, order, &layout);
        let mut operators =
            vec![Operator::fine(simd, order.level(&hierarchy.levels[0]), lame, held, tethers)];
        operators.extend(
            hierarchy.levels[1..]
                .iter()
                .map(|level| Operator::coarse(simd, order.level(level), lame, model)),
        );
        Self {
            lame,
            simd,
            grid,
            order,
            von_mises: Sampling::ALL.map(|sampling| {
                let widths = operators[0].level.widths([0; 3]);
                UniformCell::von_mises(grid.dimension, lame, widths, sampling).map(|it| it as f32)
            }),
            links: operators.windows(2).map(|pair| Link::new(&pair[0], &pair[1])).collect(),
            direct: Direct::new(&operators[operators.len() - 1]),
            operators,
            mass: full_grid::Mass::default(),
            gathered_cells: vec![],
            body_cells: Buffer::default(),
            work: Work::default(),
            phases: None,
        }
    }

    /// Sends the name and the time of each phase of a run as it begins.
    pub fn announcing_phases(mut self, listener: Sender<(&'static str, Instant)>) -> Self {
        self.phases = Some(listener);
        self
    }

    fn nodes_of(&self, level: usize) -> (AxisOrder, &Layout, Shape) {
        (self.order, &self.operators[level].layout, self.operators[level].level.nodes())
    }

    /// Of all cells, whatever their stiffness.
    fn measure(&self, columns: &[Buffer], measures: &[Measure], result: &mut [f32]) {
        let fine = &self.operators[0];
        full_grid::measure(fine, &Band::full(&fine.layout), columns, measures, result);
    }

    fn sweep_columns<'a>(
        &mut self,
        x: &Block,
        finish: impl Fn(usize) -> Finish<'a>,
        result: &mut Block,
    ) -> Vec<f64> {
        if x.level == 0 {
            self.work.operator_applications += x.columns().len() as u64;
        }
        let columns =
            x.columns().iter().zip(result.confined_to(&self.operators[x.level].band)).enumerate();
        columns
            .map(|(column, (values, result))| {
                self.operators[x.level].apply(values, finish(column), result)
            })
            .collect()
    }
}

impl Storage for Cpu {
    type Block = Block;
    type Array = Buffer;

    fn sibling(&self, model: &Model) -> Result<Self> {
        Ok(Self::new(model))
    }

    fn enter(&mut self, phase: &'static str) {
        if let Some(phases) = &self.phases {
            // A listener that has gone is no fault of the run.
            let _ = phases.send((phase, Instant::now()));
        }
    }

    fn device(&self) -> Device {
        let threads = rayon::current_num_threads();
        let plural = if threads == 1 { "" } else { "s" };
        Device { kind: "cpu", name: format!("CPU, {threads} thread{plural}, {}", self.simd.name()) }
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn work(&self) -> Work {
        self.work
    }

    fn block(&mut self, level: usize, columns: usize) -> Block {
        Block::zeros(level, self.operators[level].layout, columns)
    }

    fn cells(&mut self) -> Buffer {
        Buffer::zeros(self.grid.cell_count())
    }

    fn scalars(&mut self, count: usize) -> Buffer {
        Buffer::zeros(count)
    }

    fn write_column(&mut self, block: &mut Block, column: usize, values: &[[f64; 3]]) {
        host::write_nodes(self.nodes_of(block.level), values, (block, column));
    }

    fn read_nodes(
        &mut self,
        (block, column): (&Block, usize),
        first: usize,
        values: &mut [[f64; 3]],
    ) -> Result<()> {
        host::read_nodes(self.nodes_of(block.level), &block.columns()[column], first, values);
        Ok(())
    }

    fn write_cells(&mut self, cells: &mut Buffer, values: &[f64]) {
        host::write_cells(self.order, self.arranged_cells(), values, cells);
    }

    fn read_some_cells(&mut self, cells: &Buffer, first: usize, values: &mut [f64]) -> Result<()> {
        host::read_cells(self.order, self.arranged_cells(), cells, first, values);
        Ok(())
    }

    fn read_scalars(&mut self, arrays: &[&Buffer]) -> Result<Vec<Vec<f64>>> {
        Ok(arrays.iter().map(|array| array.iter().copied().map(f64::from).collect()).collect())
    }
}

impl Multigrid for Cpu {
    fn levels(&self) -> usize {
        self.operators.len()
    }

    fn coarsen(&mut self) {
        for (level, link) in self.links.iter().enumerate() {
            let (finer, coarser) = self.operators.split_at_mut(level + 1);
            link.coarsen(&finer[level], &mut coarser[0]);
        }
        self.direct.factor(&self.operators[self.links.len()]);
    }

    fn apply(&mut self, x: &Block, product: &mut Block, energy: &mut Buffer) {
        let energies = self.sweep_columns(x, |_| Finish::Product, product);
        energy.iter_mut().zip(energies).for_each(|(stored, energy)| *stored = energy as f32);
    }

    fn residual(&mut self, b: &Block, x: &Block, residual: &mut Block) {
        self.sweep_columns(x, |column| Finish::Residual { b: &b.columns()[column] }, residual);
    }

    fn smooth(&mut self, b: &Block, x: Option<&Block>, weight: f64, next: &mut Block) {
        let weight = weight as f32;
        if let Some(x) = x {
            self.sweep_columns(
                x,
                |column| Finish::Smooth { b: &b.columns()[column], weight },
                next,
            );
        } else {
            for (values, next) in
                b.columns().iter().zip(next.confined_to(&self.operators[b.level].band))
            {
                self.operators[b.level].first_sweep(values, weight, next);
            }
        }
    }

    fn restrict(&mut self, fine: &Block, coarse: &mut Block) {
        for (source, target) in fine.columns().iter().zip(coarse.columns_mut()) {
            self.links[fine.level].transfer.restrict(&self.operators[fine.level], source, target);
        }
    }

    fn prolong(&mut self, coarse: &Block, fine: &mut Block) {
        let level = fine.level;
        for (source, target) in
            coarse.columns().iter().zip(fine.widened_by(&self.operators[level].band))
        {
            self.links[level].transfer.prolong(&self.operators[level], source, target);
        }
    }

    fn solve_directly(&mut self, b: &Block, x: &mut Block) {
        for (values, x) in b.columns().iter().zip(x.columns_mut()) {
            self.direct.solve(&self.operators[b.level], values, x);
        }
    }

    fn descend(&mut self, b: &Block, weight: f64, _: &mut Block, coarse: &mut Block) {
        let (level, next) = (b.level, &self.operators[b.level + 1].layout);
        let levels = (&self.operators[level], &self.links[level].transfer, next);
        for (b, target) in b.columns().iter().zip(coarse.columns_mut()) {
            cycle::descend(levels, b, weight as f32, target);
            self.work.operator_applications += u64::from(level == 0);
        }
    }

    fn ascend(
        &mut self,
        b: &Block,
        weight: f64,
        coarse: &Block,
        x: &mut Block,
        mut alignment: Option<&mut Buffer>,
    ) {
        let levels = (&self.operators[b.level], &self.links[b.level].transfer);
        for (column, x) in x.confined_to(&levels.0.band).iter_mut().enumerate() {
            let sum = cycle::ascend(
                levels,
                &b.columns()[column],
                weight as f32,
                &coarse.columns()[column],
                x,
            );
            alignment.iter_mut().for_each(|sums| sums[column] = sum as f32);
            self.work.operator_applications += u64::from(b.level == 0);
        }
    }

    fn dot(&mut self, a: &Block, b: &Block, result: &mut Buffer) {
        (0..a.columns().len())
            .for_each(|column| result[column] = a.dot(self.simd, column, b) as f32);
    }

    fn combine(&mut self, y: &mut Block, keep: Factor<Buffer>, add: Factor<Buffer>, x: &Block) {
        for column in 0..x.columns().len() {
            let factors =
                [&keep, &add].map(|factor| factor.resolve(|scalars| scalars[column].into()) as f32);
            y.combine(self.simd, column, factors, x);
        }
    }

    fn largest(&mut self, x: &Block, result: &mut Buffer) {
        result
            .iter_mut()
            .zip(x.columns())
            .for_each(|(result, x)| *result = blocks::largest(self.simd, x));
    }

    fn gram(&mut self, a: &Block, b: &Block, result: &mut Buffer) {
        self.grams(&[[a, b]], std::slice::from_mut(result));
    }

    fn grams(&mut self, pairs: &[[&Block; 2]], results: &mut [Buffer]) {
        let pairs: Vec<_> = pairs.iter().map(|pair| pair.map(|block| block.columns())).collect();
        blocks::grams(self.simd, &pairs, results);
    }

    fn mix(&mut self, y: &mut Block, keep: f64, x: &Block, matrix: &[f64]) {
        self.mix_all(&mut [y], keep, &[x], &[matrix]);
    }

    fn mix_all(&mut self, ys: &mut [&mut Block], keep: f64, xs: &[&Block], matrices: &[&[f64]]) {
        let columns = ys.iter_mut().map(|y| y.columns_mut()).collect();
        let xs: Vec<_> = xs.iter().map(|x| x.columns()).collect();
        blocks::mix(self.simd, columns, keep as f32, &xs, matrices);
        for y in ys.iter_mut().filter(|y| y.level == 0) {
            y.columns_mut().iter_mut().for_each(|column| self.operators[0].guide(column));
        }
    }
}

impl Physics for Cpu {
    fn apply_geometric(
        &mut self,
        moduli: &Buffer,
        (u, column): (&Block, usize),
        x: &Block,
        product: &mut Block,
    ) {
        ghosts::add_ghosts(self.simd, &self.operators[0].layout, moduli, &mut self.body_cells);
        let geometric = Geometric::new(&self.operators[0], self.lame);
        for (x, product) in x.columns().iter().zip(product.columns_mut()) {
            geometric.apply(&self.body_cells, &u.columns()[column], x, product);
        }
    }

    fn cell_geometric(
        &mut self,
        (u, column): (&Block, usize),
        x: &Block,
        weights: &[f64],
        energy: &mut Buffer,
    ) {
        let geometric = Geometric::new(&self.operators[0], self.lame);
        geometric.energies(&u.columns()[column], x.columns(), weights, energy);
    }

    fn geometric_load(&mut self, moduli: &Buffer, x: &Block, weights: &[f64], load: &mut Block) {
        ghosts::add_ghosts(self.simd, &self.operators[0].layout, moduli, &mut self.body_cells);
        let geometric = Geometric::new(&self.operators[0], self.lame);
        geometric.load(&self.body_cells, x.columns(), weights, &mut load.columns_mut()[0]);
    }

    fn set_stiffness(&mut self, stiffness: &Buffer) {
        self.operators[0].set_stiffness(stiffness);
    }

    fn set_mass(&mut self, cell_mass: &Buffer, node_masses: &[(usize, f64)]) {
        let layout = &self.operators[0].layout;
        ghosts::add_ghosts(self.simd, layout, cell_mass, &mut self.mass.cells);
        self.mass.nodes = vec![vec![]; layout.planes];
        for &(node, mass) in node_masses {
            let node = self.order.arrange(&self.grid.node_shape().point(node));
            self.mass.nodes[node[0]].push((layout.in_plane(node), mass as f32));
        }
    }

    fn apply_mass(&mut self, x: &Block, product: &mut Block) {
        for (x, product) in x.columns().iter().zip(product.columns_mut()) {
            self.mass.apply(&self.operators[0], x, product);
        }
    }

    fn cell_inertia(&mut self, u: &Block, weights: &[f64], inertia: &mut Buffer) {
        let measures: Vec<_> =
            weights.iter().map(|&weight| Measure::Inertia(weight as f32)).collect();
        self.measure(u.columns(), &measures, inertia);
    }

    fn add_body_force(&mut self, cells: &Buffer, vectors: &[[f64; 3]], forces: &mut Block) {
        ghosts::add_ghosts(self.simd, &self.operators[0].layout, cells, &mut self.body_cells);
        for (forces, vector) in forces.columns_mut().iter_mut().zip(vectors) {
            full_grid::add_body_force(
                &self.operators[0],
                &self.body_cells,
                self.order.vector(vector),
                forces,
            );
        }
    }

    fn body_work(&mut self, u: &Block, vectors: &[[f64; 3]], work: &mut Buffer) {
        let measures: Vec<_> =
            vectors.iter().map(|vector| Measure::Work(self.order.vector(vector))).collect();
        self.measure(u.columns(), &measures, work);
    }

    fn cell_energy(&mut self, u: &Block, weights: &[f64], energy: &mut Buffer) {
        let Cells::Fine(fine) = &self.operators[0].cells else { return };
        let measures: Vec<_> =
            weights.iter().map(|&weight| Measure::Energy(&fine.cell, weight as f32)).collect();
        full_grid::measure(
            &self.operators[0],
            &self.operators[0].band,
            u.columns(),
            &measures,
            energy,
        );
    }

    fn mutual_energy(&mut self, [a, b]: [&Block; 2], energy: &mut Buffer) {
        let Cells::Fine(fine) = &self.operators[0].cells else { return };
        stress::mutual_energy(&self.operators[0], &fine.cell, [a.columns(), b.columns()], energy);
    }

    fn cell_stress(
        &mut self,
        u: &Block,
        (column, sampling): (usize, Sampling),
        squares: &mut Buffer,
    ) {
        let measure = Measure::Energy(&self.von_mises[sampling as usize], 1.0);
        self.measure(&u.columns()[column..], &[measure], squares);
    }

    fn stress_forces(
        &mut self,
        weights: &Buffer,
        u: &Block,
        (column, sampling): (usize, Sampling),
        forces: &mut Block,
    ) {
        ghosts::add_ghosts(self.simd, &self.operators[0].layout, weights, &mut self.body_cells);
        let cells = (&self.von_mises[sampling as usize], &*self.body_cells);
        stress::forces(
            &self.operators[0],
            cells,
            &u.columns()[column],
            &mut forces.columns_mut()[column],
        );
    }
}

impl Cpu {
    fn arranged_cells(&self) -> Shape {
        Shape(self.order.arrange(&self.grid.cells))
    }

    fn arranged_side(&self, side: Side) -> Side {
        Side { axis: self.order.position(side.axis), ..side }
    }

    fn layers(&self, footings: &Footings) -> Layers {
        let arrange = |(offset, weight): &([isize; 3], f64)| (self.order.arrange(offset), *weight);
        let places = footings.places.iter().map(|place| place.taps.iter().map(arrange).collect());
        Layers::new(
            self.arranged_cells(),
            self.arranged_side(footings.build),
            &Vec::from_iter(places),
        )
    }
}

impl CellOperations for Cpu {
    type Links = Links;

    fn links(&mut self, links: &Links) -> Links {
        gather::arranged(self.order, self.grid.cell_shape(), links)
    }

    fn gather(&mut self, links: &Links, cells: &mut Buffer) {
        gather::gather(self.simd, self.arranged_cells(), links, cells, &mut self.gathered_cells);
    }

    fn accumulate(&mut self, side: Side, cells: &mut Buffer) {
        scans::accumulate(self.arranged_cells(), self.arranged_side(side), cells);
    }

    fn build_up(&mut self, footings: &Footings, cells: &mut Buffer) {
        self.layers(footings).build_up(self.simd, cells);
    }

    fn build_down(
        &mut self,
        footings: &Footings,
        softness: f64,
        [before, after]: [&Buffer; 2],
        gradient: &mut Buffer,
    ) {
        self.layers(footings).build_down(self.simd, softness as f32, [before, after], gradient);
    }

    fn tie(&mut self, tie: Tie, axis: usize, cells: &mut Buffer) {
        tie::tie(self.arranged_cells(), tie, self.order.position(axis), cells);
    }

    fn convolve(&mut self, stencil: &Stencil, cells: &mut Buffer) {
        let arrange = |(offset, weight): &([isize; 3], f64)| {
            (by_role(self.grid.dimension, self.order.arrange(offset)), *weight as f32)
        };
        let taps: Vec<_> = stencil.taps.iter().map(arrange).collect();
        convolve::convolve(self.simd, self.operators[0].layout.cells(), &taps, cells);
    }

    fn assign(&mut self, cells: &mut Buffer, formula: &Formula<Buffer>) {
        cells::assign(self.simd, cells, formula);
    }

    fn reduce(&mut self, reduction: Reduction, formula: &Formula<Buffer>, result: &mut Buffer) {
        result[0] = cells::reduce(self.simd, self.grid.cell_count(), reduction, formula) as f32;
    }

    fn fit(&mut self, ramp: &Ramp<Buffer>, target: &Buffer, t: &mut Buffer) {
        t[0] = cells::fit(self.simd, self.grid.cell_count(), ramp, target[0].into(), t[0].into())
            as f32;
    }
}
