//! The projection onto bounds and a budget, with no readback.

use osteon_shaders::Kernel;

use crate::generate::Formulas;
use crate::params::Params;
use crate::recorder::{Groups, Recorder};
use crate::storage::Array;
use crate::tuning::Fitting;
use crate::vectors::workgroups;

/// The first candidates; see `ramp.wgsl`.
const FIRST: [f32; 16] =
    [-1e18, -1e6, -1.0, -1e-6, 0.0, 1e-9, 1e-6, 1e-4, 1e-2, 1.0, 1e2, 1e4, 1e6, 1e9, 1e12, 1e18];
/// They narrow `t` to 1 part in 10,000 or better, and interpolation does the rest.
const SEARCH_PASSES: usize = 6;
/// The `TILE` of `scan.wgsl`, and the `DIGITS` of `radix.wgsl`.
const TILE: usize = 2048;
const DIGITS: usize = 16;

pub struct Fitter {
    cells: usize,
    first: Array,
    search: Array,
    /// Two arrays of pairs, and one for the tiles.
    sorting: Option<[Array; 3]>,
}

impl Fitter {
    pub fn new(recorder: &mut Recorder, cells: usize) -> Self {
        Self {
            cells,
            first: recorder.array_of(&FIRST.map(f32::to_bits)),
            search: recorder.array(2 * FIRST.len()),
            sorting: None,
        }
    }

    pub fn fit(
        &mut self,
        recorder: &mut Recorder,
        ramp: &Formulas<Array>,
        partials: &Array,
        target: &Array,
        t: &Array,
    ) {
        let fitting = recorder.tuning.fitting;
        let workgroups = workgroups(self.cells, 64);
        recorder.copy(&self.first, &self.search);
        // The sort needs one pass too, for the sums at 0 and at either end.
        for _ in 0..if fitting == Fitting::Search { SEARCH_PASSES } else { 1 } {
            let params = Params::default().counts([self.cells, workgroups]);
            recorder.dispatch_formulas(
                Kernel::RampSums,
                ramp,
                params,
                &[&self.search, partials],
                Groups(workgroups, 1),
            );
            recorder.dispatch(
                Kernel::RampNarrow,
                Params::default().counts([workgroups]),
                &[partials, &self.search, target, t],
                Groups::ONE,
            );
        }
        if fitting == Fitting::Sort {
            self.sort_and_scan(recorder, ramp, target, t);
        }
    }

    fn sort_and_scan(
        &mut self,
        recorder: &mut Recorder,
        ramp: &Formulas<Array>,
        target: &Array,
        t: &Array,
    ) {
        let (pairs, tiles) = (2 * self.cells, (2 * self.cells).div_ceil(TILE));
        let [sorted, spare, per_tile] = &*self.sorting.get_or_insert_with(|| {
            [2 * pairs, 2 * pairs, DIGITS * tiles].map(|len| recorder.array(len))
        });
        let params = Params::default().counts([self.cells]);
        recorder.dispatch_formulas(
            Kernel::RampBreakpoints,
            ramp,
            params,
            &[&self.search, target, sorted],
            Groups::plain(self.cells, 1),
        );
        let sizes = Params::default().counts([pairs, tiles]);
        for pass in 0..8 {
            let (from, to) = if pass % 2 == 0 { (sorted, spare) } else { (spare, sorted) };
            let params = || sizes.clone().counts([4 * pass]);
            recorder.dispatch(Kernel::RadixCount, params(), &[from, per_tile], Groups(tiles, 1));
            recorder.dispatch(Kernel::RadixOffsets, params(), &[per_tile], Groups::ONE);
            recorder.dispatch(
                Kernel::RadixScatter,
                params(),
                &[from, per_tile, to],
                Groups(tiles, 1),
            );
        }
        recorder.dispatch(
            Kernel::PrefixTiles,
            sizes.clone(),
            &[sorted, per_tile],
            Groups(tiles, 1),
        );
        recorder.dispatch(
            Kernel::PrefixPick,
            sizes,
            &[sorted, per_tile, &self.search, target, t],
            Groups::ONE,
        );
    }
}
