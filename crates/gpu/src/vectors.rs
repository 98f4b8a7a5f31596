//! Reductions, and sums of blocks.

use osteon_core::backend::{Factor, Reduction};
use osteon_shaders::Kernel;

use crate::generate::Formulas;
use crate::params::Params;
use crate::recorder::{Groups, Recorder};
use crate::storage::{Array, Block};

/// The `SIZE` of `reduce.wgsl`.
const WORKGROUP: usize = 128;
/// An invocation sums at least this many terms before the tree of barriers begins.
const LEAST_RUN: usize = 16;
/// Enough to fill a large GPU.
pub const MAX_WORKGROUPS: usize = 2048;
const PARTIALS: usize = 1 << 16;

pub struct Reducer {
    pub partials: Array,
}

/// The workgroups of `lanes` invocations that share a reduction.
pub fn workgroups(items: usize, lanes: usize) -> usize {
    items.div_ceil(lanes * LEAST_RUN).min(MAX_WORKGROUPS)
}

fn params(reduction: Reduction, items: usize, workgroups: usize) -> Params {
    Params::default().counts([items, workgroups, usize::from(reduction == Reduction::Largest), 0])
}

/// Joins `count` runs of so many partial results.
pub fn finish(
    recorder: &mut Recorder,
    reduction: Reduction,
    [items, count]: [usize; 2],
    result_and_partials: [&Array; 2],
) {
    recorder.dispatch(
        Kernel::ReduceFinish,
        params(reduction, items, 1),
        &result_and_partials,
        Groups(1, count),
    );
}

impl Reducer {
    pub fn new(recorder: &mut Recorder) -> Self {
        Self { partials: recorder.array(PARTIALS) }
    }

    /// Does `count` reductions of `items` terms, the first stage by `begin`.
    fn reduce(
        &self,
        recorder: &mut Recorder,
        reduction: Reduction,
        [items, count]: [usize; 2],
        result: &Array,
        begin: impl FnOnce(&mut Recorder, Params, &Array, Groups),
    ) {
        let workgroups = workgroups(items, WORKGROUP).min(PARTIALS / count).max(1);
        begin(
            recorder,
            params(reduction, items, workgroups),
            &self.partials,
            Groups(workgroups, count),
        );
        finish(recorder, reduction, [workgroups, count], [result, &self.partials]);
    }

    /// Of matching columns, or of all pairs; the largest entries take `a` alone.
    pub fn products(
        &self,
        recorder: &mut Recorder,
        reduction: Reduction,
        [a, b]: [&Block; 2],
        all_pairs: bool,
        result: &Array,
    ) {
        let gram_width = if all_pairs { b.columns } else { 0 };
        let sizes = [a.column_length(), a.columns * gram_width.max(1)];
        self.reduce(recorder, reduction, sizes, result, |recorder, params, partials, groups| {
            recorder.dispatch(
                Kernel::Products,
                params.counts([gram_width]),
                &[partials, &a.array, &b.array],
                groups,
            );
        });
    }

    pub fn formula(
        &self,
        recorder: &mut Recorder,
        reduction: Reduction,
        cells: usize,
        formula: &Formulas<Array>,
        result: &Array,
    ) {
        self.reduce(
            recorder,
            reduction,
            [cells, 1],
            result,
            |recorder, params, partials, groups| {
                recorder.dispatch_formulas(
                    Kernel::CellReduce,
                    formula,
                    params,
                    &[partials],
                    groups,
                );
            },
        );
    }
}

/// `unread` is any short array, to bind where a factor is a plain value.
pub fn combine(
    recorder: &mut Recorder,
    [y, x]: [&Block; 2],
    factors: [Factor<Array>; 2],
    unread: &Array,
) {
    let [keep, add] = factors.map(|factor| match factor {
        Factor::Value(value) => (value, 0, [unread; 2]),
        Factor::Ratio { sign, numerator, denominator } => (sign, 1, [numerator, denominator]),
    });
    recorder.dispatch(
        Kernel::Combine,
        Params::default().numbers([keep.0, add.0]).counts([keep.1, add.1, y.column_length()]),
        &[[&y.array, &x.array], keep.2, add.2].concat(),
        Groups::plain(y.column_length(), y.columns),
    );
}

pub fn mix(recorder: &mut Recorder, y: &Block, keep: f64, x: &Block, matrix: &[f64]) {
    let params = Params::default()
        .counts([y.column_length(), x.columns, y.columns])
        .numbers([keep])
        .list(matrix.iter().copied());
    recorder.dispatch(
        Kernel::Mix,
        params,
        &[&y.array, &x.array],
        Groups::plain(y.column_length(), y.columns),
    );
}
