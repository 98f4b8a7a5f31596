//! A plane of uniform 3D cells in stages, for processors with too few registers to hold a cell.
//!
//! Short runs of nodes pass through twelve lines in the first cache, one for each component and
//! mode across planes and rows. Neighbours along a row share those modes, and the stiffness joins
//! the lines only in threes, so no loop has more numbers than registers.

use osteon_core::element::uniform::UniformCell;
use osteon_core::element::{Lane, to_corners_along};
use osteon_core::unrolled;

use crate::front::{Between, Front, prefetch};
use crate::layout::Layout;
use crate::simd::{Isa, Pack, WIDEST};

const RUN: usize = 128;
/// A run's last cell needs one more node.
const LINE: usize = RUN + WIDEST;

/// By mode: bit 0 is across planes and bit 1 across rows.
type Lines = [[f32; LINE]; 4];
/// For each component, the lines of the nodes, and those of the forces on each cell's far end. The
/// latter begin at [`WIDEST`], after the last of the run before.
type Stages = [[Lines; 3]; 2];

/// The forces on the next row wait in six queues. Each begins with a row of earlier ones, and
/// moves back to its start when it has grown by the second number.
#[inline(always)]
fn queue_parts(layout: &Layout) -> (usize, usize) {
    (layout.row.next_multiple_of(WIDEST), layout.row.next_multiple_of(RUN))
}

/// Whether stages pay. AVX2 has half the registers of AVX-512 and NEON.
#[inline(always)]
pub const fn suits(dimension: usize, lanes: usize) -> bool {
    dimension == 3 && lanes == 8
}

pub fn scratch_length(layout: &Layout) -> usize {
    let (lead, slack) = queue_parts(layout);
    24 * LINE + 6 * (lead + slack)
}

/// Gives the same forces as [`Front::advance`] does for uniform cells, but does not skip void.
#[cfg_attr(optimised, inline(always))]
pub fn forces<S: Isa>(
    isa: S,
    cell: UniformCell<f32>,
    stiffness: &[f32],
    x: Between,
    front: &mut Front,
    result: &mut [f32],
    mut finish: impl FnMut(usize, usize, Pack<S>) -> Pack<S>,
) {
    let (layout, lanes) = (x.layout, Pack::<S>::LANES);
    let (len, row, (lead, slack)) = (layout.component, layout.row, queue_parts(&layout));
    let (stages, queues) = front.pending[..scratch_length(&layout)].split_at_mut(24 * LINE);
    let [lines, far]: &mut Stages =
        &mut stages.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[0];
    queues.chunks_exact_mut(lead + slack).for_each(|queue| queue[..lead].fill(0.0));
    let span = if front.plane == front.cells { layout.span } else { 0 };
    let mut queued = 0;
    for first in (0..len).step_by(RUN) {
        let (nodes, count) = (RUN.min(len - first), RUN.min(span.saturating_sub(first)));
        for line in far.as_flattened_mut() {
            line[WIDEST - 1] = if first == 0 { 0.0 } else { line[LINE - 1] };
        }
        if count > 0 {
            let stiffness = &stiffness[first..][..count];
            unrolled!(axis component < 3 => {
                let planes = [x.component(0, component), x.component(1, component)];
                to_lines(isa, planes, first, count, row, &mut lines[component]);
            });
            unrolled!(corner group < 4 => {
                let mut at = 0;
                while at + lanes <= count {
                    // These loops wait for no memory, so they ask for what the others will need.
                    if group < 3 {
                        prefetch::<3>(x.component(0, group), first + row + at);
                        prefetch::<3>(x.component(1, group), first + row + at);
                        prefetch::<3>(result, group * len + first + at);
                    } else {
                        prefetch::<3>(stiffness, at);
                    }
                    along_row(isa, &cell, Pack::load(isa, stiffness, at), group, at, lines, far);
                    at += lanes;
                }
            });
        }
        if count < nodes {
            for (line, far) in lines.as_flattened_mut().iter_mut().zip(far.as_flattened_mut()) {
                line[count..].fill(0.0);
                far[WIDEST + count..].fill(0.0);
            }
        }
        if queued == slack {
            queues.chunks_exact_mut(lead + slack).for_each(|queue| queue.copy_within(slack.., 0));
            queued = 0;
        }
        unrolled!(axis component < 3 => {
            let start = 2 * component * (lead + slack) + lead + queued - row;
            let (even, odd) = queues[start..].split_at_mut(lead + slack);
            let queues = [&mut even[..row + nodes], &mut odd[..row + nodes]];
            let behind = &mut front.behind[component * len + first..][..nodes];
            let result = &mut result[component * len + first..][..nodes];
            let mut at = 0;
            while at + lanes <= nodes {
                let mut forces = [Pack::splat(isa, 0.0); 4];
                unrolled!(corner mode < 4 => {
                    let before = Pack::load(isa, &far[component][mode], WIDEST + at - 1);
                    forces[mode] = Pack::load(isa, &lines[component][mode], at) + before;
                });
                unrolled!(axis mode < 2 => {
                    (forces[mode] + forces[mode + 2]).store(&mut queues[mode][row..], at);
                    let this_row = Pack::load(isa, queues[mode], at);
                    forces[mode] = forces[mode] - forces[mode + 2] + this_row;
                });
                let force = forces[0] - forces[1] + Pack::load(isa, behind, at);
                (forces[0] + forces[1]).store(behind, at);
                finish(component, first + at, force).store(result, at);
                at += lanes;
            }
        });
        queued += RUN;
    }
}

/// The modes across planes and rows of one component, at `count + 1` nodes from `first`.
#[inline(always)]
fn to_lines<S: Isa>(
    isa: S,
    [near, far]: [&[f32]; 2],
    first: usize,
    count: usize,
    row: usize,
    lines: &mut Lines,
) {
    let lanes = Pack::<S>::LANES;
    let len = count + 1;
    let corners = [
        &near[first..][..len],
        &far[first..][..len],
        &near[first + row..][..len],
        &far[first + row..][..len],
    ];
    macro_rules! transform {
        ($at:expr) => {{
            let mut values = [Pack::splat(isa, 0.0); 4];
            unrolled!(corner corner < 4 => { values[corner] = Pack::load(isa, corners[corner], $at) });
            let [a, b, c, d] = values;
            (d + c + (b + a)).store(&mut lines[0], $at);
            (d - c + (b - a)).store(&mut lines[1], $at);
            (d + c - (b + a)).store(&mut lines[2], $at);
            (d - c - (b - a)).store(&mut lines[3], $at);
        }};
    }
    let mut at = 0;
    while at + lanes <= count {
        transform!(at);
        at += lanes;
    }
    transform!(len - lanes);
}

/// Turns the three lines of a group from displacements into forces, for a vector of nodes.
#[inline(always)]
fn along_row<S: Isa>(
    isa: S,
    cell: &UniformCell<f32>,
    stiffness: Pack<S>,
    group: usize,
    at: usize,
    lines: &mut [Lines; 3],
    far: &mut [Lines; 3],
) {
    // The compiler drops all that the other groups' modes would need.
    let mut modes = [[stiffness.zero(); 8]; 3];
    unrolled!(axis component < 3 => {
        let mode = (group ^ 1 << component) & 3;
        let line = &lines[component][mode];
        let (here, next) = (Pack::load(isa, line, at), Pack::load(isa, line, at + 1));
        (modes[component][mode], modes[component][mode + 4]) = (next + here, next - here);
    });
    let mut forces = cell.forces::<_, 3>(
        #[inline(always)]
        |value| Pack::splat(isa, value),
        stiffness,
        &modes,
    );
    to_corners_along::<_, 3>(&mut forces, 2);
    unrolled!(axis component < 3 => {
        let mode = (group ^ 1 << component) & 3;
        forces[component][mode].store(&mut lines[component][mode], at);
        forces[component][mode + 4].store(&mut far[component][mode], WIDEST + at);
    });
}
