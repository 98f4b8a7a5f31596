//! Filters and ties on arrays of cells.

use osteon_core::grid::Shape;
use osteon_core::hierarchy::Level;
use osteon_core::model::Tie;
use osteon_core::stencil::Stencil;
use osteon_shaders::Kernel;

use crate::params::Params;
use crate::recorder::{Groups, Recorder};
use crate::storage::Array;

/// Keeps each dispatch of a wide filter short.
const TAPS_PER_DISPATCH: usize = 128;

#[derive(Default)]
pub struct Convolver {
    /// Each stencil is uploaded once.
    stencils: Vec<(Stencil, Array)>,
    sums: Option<Array>,
}

impl Convolver {
    pub fn convolve(
        &mut self,
        recorder: &mut Recorder,
        level: &Level,
        stencil: &Stencil,
        cells: &Array,
    ) {
        let index =
            self.stencils.iter().position(|known| known.0 == *stencil).unwrap_or_else(|| {
                let words = stencil.taps.iter().flat_map(|&([x, y, z], weight)| {
                    [x as u32, y as u32, z as u32, (weight as f32).to_bits()]
                });
                self.stencils
                    .push((stencil.clone(), recorder.array_of(&words.collect::<Vec<_>>())));
                self.stencils.len() - 1
            });
        let sums = self.sums.get_or_insert_with(|| recorder.array(cells.len));
        for first in (0..stencil.taps.len()).step_by(TAPS_PER_DISPATCH) {
            let params = Params::of(level)
                .counts([first, stencil.taps.len().min(first + TAPS_PER_DISPATCH)]);
            recorder.dispatch(
                Kernel::Convolve,
                params,
                &[cells, sums, &self.stencils[index].1],
                Groups::plain(cells.len, 1),
            );
        }
        recorder.copy(sums, cells);
    }
}

pub fn tie(recorder: &mut Recorder, shape: Shape, tie: Tie, axis: usize, cells: &Array) {
    let (count, stride) = (shape.0[axis], shape.0[axis + 1..].iter().product());
    let sets_per_line = if tie == Tie::Mirror { count.div_ceil(2) } else { 1 };
    let sets = shape.count() / count * sets_per_line;
    let params = Params::default().counts([
        count,
        stride,
        sets_per_line,
        sets,
        usize::from(tie == Tie::Extrude),
    ]);
    recorder.dispatch(Kernel::Tie, params, &[cells], Groups::plain(sets, 1));
}
