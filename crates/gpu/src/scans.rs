//! Passes through the cells along an axis, and sums of cells that may lie anywhere.

use osteon_core::footings::{Footings, STANDING};
use osteon_core::grid::Shape;
use osteon_core::hierarchy::Level;
use osteon_core::links::Links;
use osteon_core::manufacture::Side;
use osteon_shaders::Kernel;

use crate::params::Params;
use crate::recorder::{Groups, Recorder};
use crate::storage::Array;

/// The taps that a kernel's `params` have room for.
const TAPS: usize = 128;

pub struct Table {
    /// The layers that share the rows, and the cells from one to the next.
    layers: [usize; 2],
    starts: Array,
    taps: Array,
}

#[derive(Default)]
pub struct Scanner {
    spare: Option<[Array; 2]>,
}

/// The cells along an axis, and from one of them to the next.
fn along(shape: Shape, axis: usize) -> [usize; 2] {
    [shape.0[axis], shape.0[axis + 1..].iter().product()]
}

pub fn accumulate(recorder: &mut Recorder, shape: Shape, side: Side, cells: &Array) {
    let [count, stride] = along(shape, side.axis);
    let params = Params::default().counts([count, stride, cells.len / count, side.is_high.into()]);
    recorder.dispatch(Kernel::Accumulate, params, &[cells], Groups::plain(cells.len / count, 1));
}

pub fn table(recorder: &mut Recorder, shape: Shape, links: &Links) -> Table {
    let (layer, mut starts, mut taps) = (Links::layer(shape, links.repeats_along), vec![0], vec![]);
    for row in 0..links.rows() {
        for &(cell, weight) in links.row(row) {
            taps.extend([shape.index(layer.point(cell as usize)) as u32, weight.to_bits()]);
        }
        starts.push(taps.len() as u32 / 2);
    }
    // A binding cannot be empty.
    taps.extend([0; 2]);
    let layers = links.repeats_along.map_or([1; 2], |axis| along(shape, axis));
    Table { layers, starts: recorder.array_of(&starts), taps: recorder.array_of(&taps) }
}

/// The parameters and the workgroups of each layer of a print, from the plate up.
fn layers(
    level: &Level,
    footings: &Footings,
    softness: f64,
) -> impl DoubleEndedIterator<Item = (Params, Groups)> {
    let (base, shape) = (footings.build.opposite(), level.cells());
    let (count, mut taps) = (shape.0[base.axis], [[0.0; 4]; TAPS]);
    for (place, four) in footings.places.iter().zip(taps.chunks_mut(4)) {
        for (&([x, y, z], weight), tap) in place.taps.iter().zip(four) {
            *tap = [x as f64, y as f64, z as f64, weight];
        }
    }
    (0..count).map(move |height| {
        let counts =
            [base.axis, base.layer(height, count), base.layer(0, count), footings.places.len()];
        let params = Params::of(level).counts(counts).numbers([softness, STANDING]);
        (params.list(taps.into_iter().flatten()), Groups::plain(shape.count() / count, 1))
    })
}

pub fn build_up(recorder: &mut Recorder, level: &Level, footings: &Footings, cells: &Array) {
    for (params, groups) in layers(level, footings, 0.0) {
        recorder.dispatch(Kernel::BuildUp, params, &[cells], groups);
    }
}

impl Scanner {
    fn spare(&mut self, recorder: &mut Recorder, len: usize) -> &[Array; 2] {
        self.spare.get_or_insert_with(|| [recorder.array(len), recorder.array(len)])
    }

    pub fn gather(&mut self, recorder: &mut Recorder, table: &Table, cells: &Array) {
        let [sums, _] = self.spare(recorder, cells.len);
        let params = Params::default().counts([cells.len]).counts(table.layers);
        let arrays = [cells, sums, &table.starts, &table.taps];
        recorder.dispatch(Kernel::Gather, params, &arrays, Groups::plain(cells.len, 1));
        recorder.copy(sums, cells);
    }

    pub fn build_down(
        &mut self,
        recorder: &mut Recorder,
        (level, footings, softness): (&Level, &Footings, f64),
        [before, after, gradient]: [&Array; 3],
    ) {
        let [bests, offers] = self.spare(recorder, gradient.len);
        for (params, groups) in layers(level, footings, softness).rev() {
            recorder.dispatch(
                Kernel::BuildDown,
                params,
                &[before, after, gradient, bests, offers],
                groups,
            );
        }
    }
}
