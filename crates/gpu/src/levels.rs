//! The operators of all levels, and the transfers between them.

use osteon_core::backend::Reduction;
use osteon_core::element::moments::{self, EVEN_SHARE};
use osteon_core::element::slope;
use osteon_core::element::uniform::UniformCell;
use osteon_core::hierarchy::{Hierarchy, Level, SPRING_SHARE};
use osteon_core::model::Model;
use osteon_shaders::Kernel;

use crate::params::Params;
use crate::recorder::{Groups, Recorder};
use crate::storage::{Array, Block};
use crate::{held, vectors};

/// One workgroup factors the last level, with an invocation per unknown.
pub const DIRECT_UNKNOWNS: usize = 256;

/// The layers of nodes that a workgroup of a sweep may finish; it computes one more of cells.
const LAYERS: [usize; 4] = [8, 4, 2, 1];

pub struct Levels {
    pub all: Vec<Operator>,
    pub held: Array,
    tethers: usize,
    /// The columns of a coarse level's springs, and their weight in its diagonal.
    spring_columns: usize,
    spring_bound: f64,
    /// Each component's factor of the full grid's diagonal.
    diagonal_factors: [f64; 3],
    direct: Array,
    /// For each workgroup of a sweep on the full grid, its part of a dot product.
    tallies: Array,
}

pub struct Operator {
    pub level: Level,
    /// `params` up to the end of the tiling, and the workgroups of a sweep.
    pub sweep: (Params, usize),
    /// The stiffness on the full grid, else the moments.
    cells: Array,
    inverse_diagonal: Array,
    /// Empty on the full grid.
    springs: Array,
    places: Array,
}

/// What a sweep acts on.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Block(&'a Block),
    /// A smoothing step from zero with this force and weight, which is never stored.
    FirstSweep(&'a Block, f64),
}

/// What becomes of `K x`.
#[derive(Clone, Copy)]
pub enum Finish<'a> {
    Product,
    Residual { b: &'a Block },
    Smooth { b: &'a Block, weight: f64 },
}

pub fn unknowns(level: &Level) -> usize {
    level.dimension * level.nodes().count()
}

/// The numbers that describe a coarse level's cells.
pub fn moment_count(level: &Level) -> usize {
    moments::used(level.dimension).len() * level.cells().count()
}

/// The shape of tile that covers a level with the fewest workgroups; see `sweep.wgsl`.
/// On a small level the tiles are thinner, so that there are about `least` to keep a GPU busy.
fn sweep_params(level: &Level, least: usize) -> (Params, usize) {
    let mut all = LAYERS.into_iter().map(|layers| tiling(level, layers));
    all.find(|it| it.1 >= least).unwrap_or_else(|| tiling(level, 1))
}

fn tiling(level: &Level, layers: usize) -> (Params, usize) {
    let [nx, ny, nz] = level.nodes().0;
    let tiles =
        |[y, z]: [usize; 2]| [nx.div_ceil(layers), ny.div_ceil(y - 1), nz.div_ceil((z - 1).max(1))];
    let count = |size| tiles(size).iter().product::<usize>();
    // Among equals, the longest rows.
    let solid = (2..=128).rev().map(|z| [256 / z, z]).min_by_key(|&size| count(size));
    let size = solid.filter(|_| level.dimension == 3).unwrap_or([64, 1]);
    (
        Params::of(level)
            .counts([layers, size[0], size[1], count(size)])
            .counts(tiles(size))
            .counts([0]),
        count(size),
    )
}

/// The table of `places.wgsl`.
fn places(level: &Level, coarser: Option<&Level>) -> Params {
    let mut table = Params::default();
    for (index, axis) in level.axes.iter().enumerate() {
        for (node, &finer) in axis.finer_node.iter().enumerate() {
            let [split, width] =
                [&axis.split, &axis.widths].map(|values| values.get(node).copied().unwrap_or(1.0));
            let [(parent, _), (_, toward_next)] =
                coarser.map_or([(0, 0.0); 2], |coarser| coarser.axes[index].parents(node));
            table = table
                .counts([finer])
                .numbers([split, slope(level.dimension, width)])
                .counts([parent])
                .numbers([toward_next]);
        }
    }
    table
}

impl Levels {
    pub fn new(recorder: &mut Recorder, hierarchy: &Hierarchy, model: &Model) -> Self {
        let spring_columns = 1 + usize::from(recorder.generator.is_coupled);
        let operator = |(index, level): (usize, &Level)| {
            let is_coarse = index > 0;
            let cells = if is_coarse { moment_count(level) } else { level.cells().count() };
            Operator {
                level: level.clone(),
                sweep: sweep_params(
                    level,
                    recorder.tuning.least_workgroups.unwrap_or(recorder.context.busy_workgroups()),
                ),
                cells: recorder.array(cells),
                inverse_diagonal: recorder.array(if is_coarse {
                    unknowns(level)
                } else {
                    level.nodes().count()
                }),
                springs: recorder.array(if is_coarse {
                    spring_columns * unknowns(level)
                } else {
                    0
                }),
                places: recorder.array_of(&places(level, hierarchy.levels.get(index + 1)).0),
            }
        };
        let all = hierarchy.levels.iter().enumerate().map(operator).collect();
        let generator = recorder.generator;
        let diagonal =
            UniformCell::new(generator.dimension, generator.lame, generator.widths).diagonal;
        let diagonal_factors = diagonal.map(|factor| if factor > 0.0 { factor } else { 1.0 });
        let tethers = model.tethers();
        Self {
            all,
            held: recorder.array_of(&held::table(&model.held, &tethers, diagonal_factors)),
            tethers: tethers.len(),
            spring_columns,
            spring_bound: model.coarse_spring_bound(),
            diagonal_factors,
            tallies: recorder.array(0),
            direct: recorder.array(unknowns(hierarchy.coarsest()).pow(2)),
        }
    }

    pub fn set_stiffness(&self, recorder: &mut Recorder, stiffness: &Array) {
        let fine = &self.all[0];
        recorder.copy(stiffness, &fine.cells);
        let groups = Groups::plain(fine.level.nodes().count(), 1);
        recorder.dispatch(
            Kernel::FineDiagonal,
            Params::of(&fine.level),
            &[&fine.cells, &fine.inverse_diagonal],
            groups,
        );
    }

    pub fn coarsen(&self, recorder: &mut Recorder) {
        for (index, pair) in self.all.windows(2).enumerate() {
            let (finer, coarse, from_fine) = (&pair[0], &pair[1], index == 0);
            let both = Params::of(&coarse.level).level(&finer.level);
            let volume = if from_fine { finer.level.widths([0; 3]).iter().product() } else { 0.0 };
            recorder.dispatch(
                Kernel::CoarseMoments,
                both.clone().numbers([volume, EVEN_SHARE]),
                &[&finer.cells, &coarse.cells, &coarse.places],
                Groups::plain(coarse.level.cells().count(), 1),
            );
            recorder.dispatch(
                Kernel::Restrict,
                both.numbers(self.diagonal_factors.map(|factor| SPRING_SHARE * factor))
                    .counts([from_fine.into()]),
                &[
                    if from_fine { &finer.inverse_diagonal } else { &finer.springs },
                    &coarse.springs,
                    &coarse.places,
                    &self.held,
                ],
                Groups::plain(coarse.level.nodes().count(), self.spring_columns),
            );
            recorder.dispatch(
                Kernel::CoarseDiagonal,
                coarse.sweep.0.clone().numbers([self.spring_bound]),
                &[&coarse.inverse_diagonal, &coarse.cells, &coarse.springs, &coarse.places],
                Groups(coarse.sweep.1, 1),
            );
        }
        let last = &self.all[self.all.len() - 1];
        let size = unknowns(&last.level);
        recorder.dispatch(
            Kernel::DirectAssemble,
            Params::of(&last.level),
            &[&self.direct, &last.cells, &last.springs, &last.places],
            Groups::plain(size * last.level.nodes().count(), 1),
        );
        recorder.dispatch(
            Kernel::DirectFactor,
            Params::default().counts([size]),
            &[&self.direct],
            Groups::ONE,
        );
    }

    fn weights(&self, level: usize, weight: f64) -> [f64; 3] {
        if level == 0 { self.diagonal_factors.map(|factor| weight / factor) } else { [weight; 3] }
    }

    /// Whether a step from zero is only a scaling, as [`Source::FirstSweep`] needs.
    pub fn scales_plainly(&self, level: usize) -> bool {
        level > 0 || self.tethers == 0
    }

    /// On the full grid, `tally` gets the result's product with the force, or else with the source.
    pub fn apply(
        &mut self,
        recorder: &mut Recorder,
        (source, finish): (Source, Finish),
        result: &Block,
        tally: Option<&Array>,
    ) {
        let (x, first_weight) = match source {
            Source::Block(x) => (x, None),
            Source::FirstSweep(b, weight) => (b, Some(weight)),
        };
        let (operator, (tiling, tiles)) = (&self.all[x.level], self.all[x.level].sweep.clone());
        if tally.is_some() && self.tallies.len < tiles * x.columns {
            self.tallies = recorder.array(tiles * x.columns);
        }
        let (mode, b, weight) = match finish {
            Finish::Product => (0, x, 0.0),
            Finish::Residual { b } => (1, b, 0.0),
            Finish::Smooth { b, weight } => (2, b, weight),
        };
        let params = tiling.numbers(self.weights(x.level, weight)).counts([mode]);
        let params = params.numbers(self.weights(x.level, first_weight.unwrap_or(0.0)));
        let params = params.counts([first_weight.is_some(), tally.is_some()].map(usize::from));
        let mut arrays =
            vec![&x.array, &b.array, &result.array, &operator.inverse_diagonal, &operator.cells];
        let kernel = if x.level == 0 {
            arrays.extend([&self.held, &self.tallies]);
            Kernel::ApplyFine
        } else {
            arrays.extend([&operator.springs, &operator.places]);
            Kernel::ApplyCoarse
        };
        recorder.dispatch(kernel, params, &arrays, Groups(tiles, x.columns));
        if let Some(sums) = tally {
            vectors::finish(recorder, Reduction::Sum, [tiles, x.columns], [sums, &self.tallies]);
        }
    }

    /// A step from zero, plus the prolongation.
    pub fn corrected_start(
        &self,
        recorder: &mut Recorder,
        (b, weight): (&Block, f64),
        coarse: &Block,
        result: &Block,
    ) {
        if !self.scales_plainly(b.level) {
            self.first_sweep(recorder, b, weight, result);
            return self.prolong(recorder, coarse, result);
        }
        let fine = &self.all[b.level];
        let params = Params::of(&fine.level)
            .level(&self.all[coarse.level].level)
            .numbers(self.weights(b.level, weight));
        recorder.dispatch(
            Kernel::CorrectedStart,
            params.counts([usize::from(b.level == 0)]),
            &[
                &coarse.array,
                &result.array,
                &fine.places,
                &self.held,
                &b.array,
                &fine.inverse_diagonal,
            ],
            Groups::plain(fine.level.nodes().count(), b.columns),
        );
    }

    pub fn first_sweep(&self, recorder: &mut Recorder, b: &Block, weight: f64, result: &Block) {
        let operator = &self.all[b.level];
        let nodes = operator.level.nodes().count();
        let params = Params::of(&operator.level)
            .numbers(self.weights(b.level, weight))
            .counts([if b.level == 0 { 0 } else { nodes }]);
        recorder.dispatch(
            Kernel::FirstSweep,
            params,
            &[&b.array, &result.array, &operator.inverse_diagonal],
            Groups::plain(nodes, b.columns),
        );
        if b.level == 0 && self.tethers > 0 {
            recorder.dispatch(
                Kernel::FirstSweepTethers,
                Params::of(&operator.level).numbers(self.weights(0, weight)).counts([self.tethers]),
                &[&b.array, &result.array, &operator.inverse_diagonal, &self.held],
                Groups::plain(self.tethers, b.columns),
            );
        }
    }

    pub fn guide(&self, recorder: &mut Recorder, x: &Block) {
        if x.level == 0 && recorder.generator.is_coupled {
            let params = Params::of(&self.all[0].level).counts([self.tethers]);
            let groups = Groups::plain(self.tethers, x.columns);
            recorder.dispatch(Kernel::Guide, params, &[&x.array, &self.held], groups);
        }
    }

    pub fn restrict(&self, recorder: &mut Recorder, fine: &Block, coarse: &Block) {
        self.transfer(recorder, Kernel::Restrict, fine, coarse, [0; 4]);
    }

    pub fn prolong(&self, recorder: &mut Recorder, coarse: &Block, fine: &Block) {
        self.transfer(recorder, Kernel::Prolong, coarse, fine, [usize::from(fine.level == 0)]);
    }

    fn transfer<const N: usize>(
        &self,
        recorder: &mut Recorder,
        kernel: Kernel,
        from: &Block,
        to: &Block,
        rest: [usize; N],
    ) {
        let target = &self.all[to.level];
        recorder.dispatch(
            kernel,
            Params::of(&target.level).level(&self.all[from.level].level).counts(rest),
            &[&from.array, &to.array, &target.places, &self.held],
            Groups::plain(target.level.nodes().count(), to.columns),
        );
    }

    pub fn solve_directly(&self, recorder: &mut Recorder, b: &Block, x: &Block) {
        let params = Params::default().counts([b.column_length()]);
        recorder.dispatch(
            Kernel::DirectSolve,
            params,
            &[&self.direct, &b.array, &x.array],
            Groups(1, b.columns),
        );
    }
}
