//! The [`Backend`] trait on the kernels in `shaders/`.

use std::collections::HashMap;

use osteon_core::backend::{CellOperations, Factor, Multigrid, Physics, Ramp, Reduction, Storage};
use osteon_core::element::uniform::Sampling;
use osteon_core::error::{Error, Result};
use osteon_core::footings::Footings;
use osteon_core::formula::Formula;
use osteon_core::grid::Grid;
use osteon_core::hierarchy::{Hierarchy, Level};
use osteon_core::links::Links;
use osteon_core::manufacture::Side;
use osteon_core::model::Model;
use osteon_core::model::Tie;
use osteon_core::report::{Device, Work};
use osteon_core::rigid::freedoms;
use osteon_core::stencil::Stencil;
use osteon_core::vibration::{buckling_columns, most_columns};
use osteon_shaders::Kernel;

use crate::cells::{self, Convolver};
use crate::context::Context;
use crate::fit::Fitter;
use crate::generate::{Formulas, Generator};
use crate::levels::{DIRECT_UNKNOWNS, Finish, Levels, Source, moment_count, unknowns};
use crate::params::Params;
use crate::recorder::{Groups, Recorder, Usage};
use crate::scans::{self, Scanner, Table};
use crate::storage::{Array, Block};
use crate::tuning::Tuning;
use crate::vectors::{self, Reducer};

/// An invocation walks a whole line to extrude it, and some drivers end loops at 65,535 turns.
const MAX_CELLS_ALONG_AXIS: usize = 30_000;
/// Their weights travel in one `List`.
const MAX_CASES: usize = 900;

pub struct Gpu {
    grid: Grid,
    /// Between the two steps of each half of a V-cycle, by level and count of columns.
    halfway: HashMap<[usize; 2], Block>,
    recorder: Recorder,
    levels: Levels,
    reducer: Reducer,
    convolver: Convolver,
    scanner: Scanner,
    fitter: Fitter,
    /// To bind where a kernel takes an array that it will not read.
    unread: Array,
    mass: Option<Mass>,
    operator_applications: u64,
}

struct Mass {
    cells: Array,
    nodes: Array,
    /// What `nodes` holds.
    listed: Vec<(usize, f64)>,
}

impl Gpu {
    pub fn new(context: &Context, model: &Model) -> Result<Self> {
        Self::tuned(context, model, &Self::hierarchy(model), Tuning::default())
    }

    pub fn hierarchy(model: &Model) -> Hierarchy {
        Hierarchy::new(&model.grid, |level| unknowns(level) <= DIRECT_UNKNOWNS)
    }

    /// Refuses a problem above the device's limits, without allocating.
    pub fn check_limits(context: &Context, model: &Model) -> Result<()> {
        let grid = &model.grid;
        let modes = osteon_core::vibration::settings(model)
            .as_ref()
            .map_or(1, most_columns)
            .max(buckling_columns(model));
        let modes = if model.inertia_relief { freedoms(grid.dimension).len() } else { modes };
        let block = grid.dimension * grid.node_count() * model.cases.len().max(modes);
        // Stretched cells merge along fewer axes, and then their moments outgrow a block.
        let moments = moment_count(Hierarchy::new(grid, |_| true).coarsest());
        let piece = context.piece_words(None);
        let [blocks, cells, coarse] =
            [block, grid.node_count(), moments].map(|words| words.div_ceil(piece));
        // Those of the kernels that bind the most: a sweep on each kind of level, and a formula.
        let bindings = (3 * blocks + 3 * cells + 2)
            .max(coarse + 5 * blocks.div_ceil(2) + 2)
            .max(7 * cells + 1);
        let needed = (4 * block.max(moments)).div_ceil(1 << 20);
        let excess = if block.max(moments) > u32::MAX as usize {
            format!("counts in 32 bits, and the problem needs a field of {needed} MiB")
        } else if bindings > context.most_bindings {
            format!(
                "binds {} buffers of {} MiB at once, and the problem needs {bindings} for its fields of {needed} MiB",
                context.most_bindings,
                piece >> 18,
            )
        } else if grid.cells.iter().any(|&count| count > MAX_CELLS_ALONG_AXIS) {
            format!("takes at most {MAX_CELLS_ALONG_AXIS} elements along an axis")
        } else if model.cases.len() > MAX_CASES {
            format!("takes at most {MAX_CASES} load cases")
        } else {
            return Ok(());
        };
        Err(Error::Device(format!("the GPU {} {excess}", context.name)))
    }

    /// The hierarchy's last level must be a coarse one, no larger than that of [`Self::hierarchy`].
    pub fn tuned(
        context: &Context,
        model: &Model,
        hierarchy: &Hierarchy,
        tuning: Tuning,
    ) -> Result<Self> {
        Self::check_limits(context, model)?;
        let mut recorder =
            Recorder::new(context, Generator::new(model, tuning.workgroups_per_axis), tuning);
        let gpu = Self {
            grid: model.grid,
            halfway: HashMap::new(),
            levels: Levels::new(&mut recorder, hierarchy, model),
            reducer: Reducer::new(&mut recorder),
            scanner: Scanner::default(),
            convolver: Convolver::default(),
            fitter: Fitter::new(&mut recorder, model.grid.cell_count()),
            unread: recorder.array(1),
            mass: None,
            operator_applications: 0,
            recorder,
        };
        context.check().map(|()| gpu)
    }

    pub fn usage(&self) -> Usage {
        self.recorder.usage
    }

    fn fine(&self) -> &Level {
        &self.levels.all[0].level
    }

    fn first_sweep<'a>(&mut self, b: &'a Block, weight: f64, spare: &'a Block) -> Source<'a> {
        if self.levels.scales_plainly(b.level) {
            return Source::FirstSweep(b, weight);
        }
        self.levels.first_sweep(&mut self.recorder, b, weight, spare);
        Source::Block(spare)
    }

    fn halfway(&mut self, like: &Block) -> Block {
        let kept = self.halfway.remove(&[like.level, like.columns]);
        kept.unwrap_or_else(|| self.block(like.level, like.columns))
    }

    fn sweep(&mut self, what: (Source, Finish), result: &Block, tally: Option<&Array>) {
        if result.level == 0 {
            self.operator_applications += result.columns as u64;
        }
        self.levels.apply(&mut self.recorder, what, result, tally);
    }

    /// `measure` is as in `cell_measure.wgsl`.
    fn measure(&mut self, measure: usize, u: &Block, vectors: &[[f64; 3]], result: &Array) {
        let params = Params::of(self.fine())
            .counts([measure, u.columns.min(vectors.len())])
            .vectors(vectors);
        self.recorder.dispatch(
            Kernel::CellMeasure,
            params,
            &[&u.array, result],
            Groups::plain(result.len, 1),
        );
    }
}

fn in_x(weights: &[f64]) -> Vec<[f64; 3]> {
    weights.iter().map(|&weight| [weight, 0.0, 0.0]).collect()
}

fn bits(value: f64) -> u32 {
    (value as f32).to_bits()
}

impl Storage for Gpu {
    type Block = Block;
    type Array = Array;

    const READS_STALL: bool = true;

    fn sibling(&self, model: &Model) -> Result<Self> {
        Self::tuned(&self.recorder.context, model, &Self::hierarchy(model), self.recorder.tuning)
    }

    fn device(&self) -> Device {
        Device { kind: "gpu", name: self.recorder.context.name.clone() }
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn work(&self) -> Work {
        let usage = self.usage();
        Work {
            operator_applications: self.operator_applications,
            gpu_dispatches: usage.dispatches,
            gpu_readbacks: usage.readbacks,
            gpu_bytes_read: usage.bytes_read,
            gpu_bytes_moved: usage.bytes_moved,
            gpu_peak_bytes: usage.peak_bytes,
            ..Work::default()
        }
    }

    fn block(&mut self, level: usize, columns: usize) -> Block {
        Block {
            array: self.recorder.array(columns * unknowns(&self.levels.all[level].level)),
            level,
            columns,
        }
    }

    fn cells(&mut self) -> Array {
        self.scalars(self.fine().cells().count())
    }

    fn scalars(&mut self, count: usize) -> Array {
        self.recorder.array(count)
    }

    fn write_column(&mut self, block: &mut Block, column: usize, values: &[[f64; 3]]) {
        let words = (0..self.fine().dimension)
            .flat_map(|axis| values.iter().map(move |node| bits(node[axis])));
        self.recorder.write(&block.array, column * block.column_length(), words);
    }

    fn read_nodes(
        &mut self,
        (block, column): (&Block, usize),
        first: usize,
        values: &mut [[f64; 3]],
    ) -> Result<()> {
        values.fill([0.0; 3]);
        let (dimension, length) = (self.grid.dimension, block.column_length());
        let component = |axis: usize| {
            (&block.array, column * length + axis * (length / dimension) + first, values.len())
        };
        let (ranges, mut node, mut axis) = (Vec::from_iter((0..dimension).map(component)), 0, 0);
        self.recorder.read(&ranges, |value| {
            values[node][axis] = value.into();
            (node, axis) = if node + 1 < values.len() { (node + 1, axis) } else { (0, axis + 1) };
        })
    }

    fn write_cells(&mut self, cells: &mut Array, values: &[f64]) {
        self.recorder.write(cells, 0, values.iter().copied().map(bits));
    }

    fn read_some_cells(&mut self, cells: &Array, first: usize, values: &mut [f64]) -> Result<()> {
        let (range, mut values) = ((cells, first, values.len()), values.iter_mut());
        self.recorder
            .read(&[range], |value| values.next().into_iter().for_each(|it| *it = value.into()))
    }

    fn read_scalars(&mut self, arrays: &[&Array]) -> Result<Vec<Vec<f64>>> {
        let ranges: Vec<_> = arrays.iter().map(|&array| (array, 0, array.len)).collect();
        let mut values = vec![];
        self.recorder.read(&ranges, |value| values.push(f64::from(value)))?;
        let mut values = values.into_iter();
        Ok(arrays.iter().map(|array| values.by_ref().take(array.len).collect()).collect())
    }
}

impl Multigrid for Gpu {
    fn levels(&self) -> usize {
        self.levels.all.len()
    }

    fn coarsen(&mut self) {
        self.levels.coarsen(&mut self.recorder);
    }

    fn apply(&mut self, x: &Block, product: &mut Block, energy: &mut Array) {
        self.sweep(
            (Source::Block(x), Finish::Product),
            product,
            Some(&*energy).filter(|_| x.level == 0),
        );
        if x.level > 0 {
            self.dot(x, product, energy);
        }
    }

    fn residual(&mut self, b: &Block, x: &Block, residual: &mut Block) {
        self.sweep((Source::Block(x), Finish::Residual { b }), residual, None);
    }

    fn smooth(&mut self, b: &Block, x: Option<&Block>, weight: f64, next: &mut Block) {
        match x {
            Some(x) => self.sweep((Source::Block(x), Finish::Smooth { b, weight }), next, None),
            None => self.levels.first_sweep(&mut self.recorder, b, weight, next),
        }
    }

    fn restrict(&mut self, fine: &Block, coarse: &mut Block) {
        self.levels.restrict(&mut self.recorder, fine, coarse);
    }

    fn prolong(&mut self, coarse: &Block, fine: &mut Block) {
        self.levels.prolong(&mut self.recorder, coarse, fine);
    }

    fn smooth_twice(
        &mut self,
        b: &Block,
        [first, weight]: [f64; 2],
        spare: &mut Block,
        next: &mut Block,
    ) {
        let source = self.first_sweep(b, first, spare);
        self.sweep((source, Finish::Smooth { b, weight }), next, None);
    }

    fn descend(&mut self, b: &Block, weight: f64, spare: &mut Block, coarse: &mut Block) {
        let residual = self.halfway(b);
        let source = self.first_sweep(b, weight, spare);
        self.sweep((source, Finish::Residual { b }), &residual, None);
        self.restrict(&residual, coarse);
        self.halfway.insert([b.level, b.columns], residual);
    }

    fn ascend(
        &mut self,
        b: &Block,
        weight: f64,
        coarse: &Block,
        x: &mut Block,
        alignment: Option<&mut Array>,
    ) {
        let corrected = self.halfway(b);
        self.levels.corrected_start(&mut self.recorder, (b, weight), coarse, &corrected);
        self.sweep(
            (Source::Block(&corrected), Finish::Smooth { b, weight }),
            x,
            alignment.as_deref(),
        );
        self.halfway.insert([b.level, b.columns], corrected);
    }

    fn solve_directly(&mut self, b: &Block, x: &mut Block) {
        self.levels.solve_directly(&mut self.recorder, b, x);
    }

    fn dot(&mut self, a: &Block, b: &Block, result: &mut Array) {
        self.reducer.products(&mut self.recorder, Reduction::Sum, [a, b], false, result);
    }

    fn combine(&mut self, y: &mut Block, keep: Factor<Array>, add: Factor<Array>, x: &Block) {
        vectors::combine(&mut self.recorder, [y, x], [keep, add], &self.unread);
    }

    fn largest(&mut self, x: &Block, result: &mut Array) {
        self.reducer.products(&mut self.recorder, Reduction::Largest, [x, x], false, result);
    }

    fn gram(&mut self, a: &Block, b: &Block, result: &mut Array) {
        self.reducer.products(&mut self.recorder, Reduction::Sum, [a, b], true, result);
    }

    fn mix(&mut self, y: &mut Block, keep: f64, x: &Block, matrix: &[f64]) {
        vectors::mix(&mut self.recorder, y, keep, x, matrix);
        self.levels.guide(&mut self.recorder, y);
    }
}

impl Physics for Gpu {
    fn apply_geometric(
        &mut self,
        moduli: &Array,
        (u, column): (&Block, usize),
        x: &Block,
        product: &mut Block,
    ) {
        let (params, tiles) = self.levels.all[0].sweep.clone();
        let arrays = [&x.array, &product.array, &u.array, moduli, &self.levels.held];
        let groups = Groups(tiles, x.columns);
        self.recorder.dispatch(Kernel::ApplyGeometric, params.counts([column]), &arrays, groups);
    }

    fn cell_geometric(
        &mut self,
        (u, column): (&Block, usize),
        x: &Block,
        weights: &[f64],
        energy: &mut Array,
    ) {
        let columns = x.columns.min(weights.len());
        let params = Params::of(self.fine()).counts([column, columns]).vectors(&in_x(weights));
        let (arrays, groups) = ([&x.array, energy, &u.array], Groups::plain(energy.len, 1));
        self.recorder.dispatch(Kernel::CellGeometric, params, &arrays, groups);
    }

    fn geometric_load(&mut self, moduli: &Array, x: &Block, weights: &[f64], load: &mut Block) {
        let (params, tiles) = self.levels.all[0].sweep.clone();
        let params = params.counts([x.columns.min(weights.len())]).vectors(&in_x(weights));
        let arrays = [&x.array, &load.array, moduli, &self.levels.held];
        self.recorder.dispatch(Kernel::GeometricLoad, params, &arrays, Groups(tiles, 1));
    }

    fn set_stiffness(&mut self, stiffness: &Array) {
        self.levels.set_stiffness(&mut self.recorder, stiffness);
    }

    fn set_mass(&mut self, cell_mass: &Array, node_masses: &[(usize, f64)]) {
        let (nodes, recorder) = (self.fine().nodes().count(), &mut self.recorder);
        let mass = self.mass.get_or_insert_with(|| Mass {
            cells: recorder.array(cell_mass.len),
            nodes: recorder.array(nodes),
            listed: vec![],
        });
        recorder.copy(cell_mass, &mass.cells);
        if mass.listed != node_masses {
            let mut words = vec![0; nodes];
            node_masses.iter().for_each(|&(node, mass)| words[node] = bits(mass));
            recorder.write(&mass.nodes, 0, words.into_iter());
            mass.listed = node_masses.to_vec();
        }
    }

    fn apply_mass(&mut self, x: &Block, product: &mut Block) {
        let (Some(mass), (params, tiles)) = (&self.mass, &self.levels.all[0].sweep) else { return };
        let arrays = [&x.array, &product.array, &mass.cells, &mass.nodes, &self.levels.held];
        self.recorder.dispatch(
            Kernel::ApplyMass,
            params.clone(),
            &arrays,
            Groups(*tiles, x.columns),
        );
    }

    fn cell_energy(&mut self, u: &Block, weights: &[f64], energy: &mut Array) {
        self.measure(0, u, &in_x(weights), energy);
    }

    fn cell_inertia(&mut self, u: &Block, weights: &[f64], inertia: &mut Array) {
        self.measure(1, u, &in_x(weights), inertia);
    }

    fn body_work(&mut self, u: &Block, vectors: &[[f64; 3]], work: &mut Array) {
        self.measure(2, u, vectors, work);
    }

    fn add_body_force(&mut self, cells: &Array, vectors: &[[f64; 3]], forces: &mut Block) {
        let (params, groups) = (
            Params::of(self.fine()).vectors(vectors),
            Groups::plain(self.fine().nodes().count(), forces.columns),
        );
        self.recorder.dispatch(
            Kernel::BodyForce,
            params,
            &[cells, &forces.array, &self.levels.held],
            groups,
        );
    }

    fn mutual_energy(&mut self, [a, b]: [&Block; 2], energy: &mut Array) {
        let (params, groups) =
            (Params::of(self.fine()).counts([a.columns]), Groups::plain(energy.len, 1));
        self.recorder.dispatch(Kernel::MutualEnergy, params, &[&a.array, &b.array, energy], groups);
    }

    fn cell_stress(
        &mut self,
        u: &Block,
        (column, sampling): (usize, Sampling),
        squares: &mut Array,
    ) {
        let weights = Vec::from_iter((0..=column).map(|at| f64::from(at == column)));
        self.measure(3 + sampling as usize, u, &in_x(&weights), squares);
    }

    fn stress_forces(
        &mut self,
        weights: &Array,
        u: &Block,
        (column, sampling): (usize, Sampling),
        forces: &mut Block,
    ) {
        let (mut params, tiles) = self.levels.all[0].sweep.clone();
        // The tiling ends with the first column.
        params.0.pop();
        let arrays = [&u.array, &forces.array, weights, &self.levels.held];
        let params = params.counts([column, sampling as usize, 0, 0, 0]);
        self.recorder.dispatch(Kernel::StressForces, params, &arrays, Groups(tiles, 1));
    }
}

impl CellOperations for Gpu {
    type Links = Table;

    fn links(&mut self, links: &Links) -> Table {
        scans::table(&mut self.recorder, self.levels.all[0].level.cells(), links)
    }

    fn gather(&mut self, links: &Table, cells: &mut Array) {
        self.scanner.gather(&mut self.recorder, links, cells);
    }

    fn accumulate(&mut self, side: Side, cells: &mut Array) {
        scans::accumulate(&mut self.recorder, self.levels.all[0].level.cells(), side, cells);
    }

    fn build_up(&mut self, footings: &Footings, cells: &mut Array) {
        scans::build_up(&mut self.recorder, &self.levels.all[0].level, footings, cells);
    }

    fn build_down(
        &mut self,
        footings: &Footings,
        softness: f64,
        [before, after]: [&Array; 2],
        gradient: &mut Array,
    ) {
        let print = (&self.levels.all[0].level, footings, softness);
        self.scanner.build_down(&mut self.recorder, print, [before, after, gradient]);
    }

    fn tie(&mut self, tie: Tie, axis: usize, cells: &mut Array) {
        cells::tie(&mut self.recorder, self.levels.all[0].level.cells(), tie, axis, cells);
    }

    fn convolve(&mut self, stencil: &Stencil, cells: &mut Array) {
        self.convolver.convolve(&mut self.recorder, &self.levels.all[0].level, stencil, cells);
    }

    fn assign(&mut self, cells: &mut Array, formula: &Formula<Array>) {
        let params = Params::default().counts([cells.len]);
        self.recorder.dispatch_formulas(
            Kernel::CellAssign,
            &Formulas::new(&[formula]),
            params,
            &[cells],
            Groups::plain(cells.len, 1),
        );
    }

    fn reduce(&mut self, reduction: Reduction, formula: &Formula<Array>, result: &mut Array) {
        let cells = self.fine().cells().count();
        self.reducer.formula(
            &mut self.recorder,
            reduction,
            cells,
            &Formulas::new(&[formula]),
            result,
        );
    }

    fn fit(&mut self, ramp: &Ramp<Array>, target: &Array, t: &mut Array) {
        self.fitter.fit(
            &mut self.recorder,
            &Formulas::new(&ramp.parts()),
            &self.reducer.partials,
            target,
            t,
        );
    }
}
