//! A plane of uniform 3D cells in stages, for processors with too few registers to hold a cell.
//!
//! Short runs of nodes pass through twelve lines in the first cache, one for each component and
//! mode across planes and rows. Neighbours along a row share those modes, and the stiffness joins
//! the lines only in threes, so no loop has more numbers than registers.
#![allow(unsafe_code)]

use osteon_core::element::uniform::UniformCell;
use osteon_core::element::{Lane, to_corners_along};
use osteon_core::unrolled;

use crate::front::{Between, Front, load, prefetch, store};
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

/// The forces on the next row wait in six rings of this size. Each one's first chunk is stored again
/// after its last, so that any vector can be read in one piece.
#[inline(always)]
fn ring_size(layout: &Layout) -> usize {
    (layout.row + 2 * WIDEST).next_power_of_two()
}

/// Whether stages pay. AVX2 has half the registers of AVX-512 and NEON.
#[inline(always)]
pub const fn suits(dimension: usize, lanes: usize) -> bool {
    dimension == 3 && lanes == 8
}

pub fn scratch_length(layout: &Layout) -> usize {
    24 * LINE + 6 * (ring_size(layout) + WIDEST)
}

/// Gives the same forces as [`Front::advance`] does for uniform cells.
///
/// A run is made of the band's next chunks, whether they touch or not: the last cell before a gap
/// has no stiffness, so nothing passes across.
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
    let (layout, lanes, chunks) = (x.layout, Pack::<S>::LANES, front.chunks);
    let (len, row, size) = (layout.component, layout.row, ring_size(&layout));
    let (stages, rings) = front.pending[..scratch_length(&layout)].split_at_mut(24 * LINE);
    let [lines, far]: &mut Stages =
        &mut stages.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[0];
    let (behind, span) =
        (&mut *front.behind, if front.plane == front.cells { layout.span } else { 0 });
    assert!(behind.len() == 3 * len && result.len() == 3 * len && len >= WIDEST);
    // A chunk's row before lies in two chunks. One that is not in the band has left nothing in the rings.
    let mut masks = [[0.0; WIDEST]; 4];
    for (both, mask) in masks.iter_mut().enumerate() {
        for (lane, value) in mask.iter_mut().enumerate() {
            *value = (both >> usize::from(lane > (row - 1) % WIDEST) & 1) as f32;
        }
    }
    far.as_flattened_mut().iter_mut().for_each(|line| line[LINE - 1] = 0.0);
    let (mut starts, mut moduli) = (chunks.starts(), [0.0; RUN]);
    loop {
        let (mut run, mut count, mut cells) = ([(0, 0); RUN / WIDEST], 0, 0);
        while count < run.len()
            && let Some(start) = starts.next()
        {
            let [first, last] =
                [0, WIDEST - 1].map(|lane| chunks.has((start + lane).wrapping_sub(row)));
            run[count] = (start, usize::from(first) + 2 * usize::from(last));
            (count, cells) = (count + 1, cells + usize::from(start < span));
        }
        if count == 0 {
            return;
        }
        let (run, cells) = (&run[..count], cells.min(count));
        far.as_flattened_mut().iter_mut().for_each(|line| line[WIDEST - 1] = line[LINE - 1]);
        if cells > 0 {
            for (moduli, &(start, _)) in
                moduli.as_chunks_mut::<WIDEST>().0.iter_mut().zip(&run[..cells])
            {
                prefetch::<3>(stiffness, start);
                moduli.copy_from_slice(&stiffness[start..][..WIDEST]);
            }
            unrolled!(axis component < 3 => {
                let planes = [x.component(0, component), x.component(1, component)];
                to_lines(isa, planes, &run[..cells], row, &mut lines[component]);
            });
            unrolled!(corner group < 4 => {
                for (index, &(start, _)) in run[..cells].iter().enumerate() {
                    // These loops wait for no memory, so they ask for what the others will need.
                    if group < 3 {
                        prefetch::<3>(x.component(0, group), start + row);
                        prefetch::<3>(x.component(1, group), start + row);
                        prefetch::<3>(result, group * len + start);
                    }
                    unrolled!(axis vector < WIDEST / lanes => {
                        let at = index % (RUN / WIDEST) * WIDEST + vector * lanes;
                        along_row(isa, &cell, Pack::load(isa, &moduli, at), group, at, lines, far);
                    });
                }
            });
        }
        if cells < count {
            for (line, far) in lines.as_flattened_mut().iter_mut().zip(far.as_flattened_mut()) {
                line[cells * WIDEST..].fill(0.0);
                far[WIDEST + cells * WIDEST..].fill(0.0);
            }
        }
        unrolled!(axis component < 3 => {
            for (index, &(start, both)) in run.iter().enumerate() {
                assert!(start <= len - WIDEST);
                unrolled!(axis vector < WIDEST / lanes => {
                    let (at, node) = (index % (RUN / WIDEST) * WIDEST + vector * lanes, start + vector * lanes);
                    let mut forces = [Pack::splat(isa, 0.0); 4];
                    unrolled!(corner mode < 4 => {
                        let before = Pack::load(isa, &far[component][mode], WIDEST + at - 1);
                        forces[mode] = Pack::load(isa, &lines[component][mode], at) + before;
                    });
                    let mask = Pack::load(isa, &masks[both % 4], vector * lanes);
                    let (written, read) = (node & (size - 1), node.wrapping_sub(row) & (size - 1));
                    unrolled!(axis mode < 2 => {
                        let (ring, next_row) = ((2 * component + mode) * (size + WIDEST), forces[mode] + forces[mode + 2]);
                        // SAFETY: both places are below `size`, and each of the six rings has a chunk more.
                        let this_row = unsafe {
                            store(next_row, rings, ring + written);
                            if vector == 0 && written == 0 {
                                store(next_row, rings, ring + size);
                            }
                            load(isa, rings, ring + read)
                        };
                        forces[mode] = this_row.times_plus(mask, forces[mode] - forces[mode + 2]);
                    });
                    let place = component * len + node;
                    // SAFETY: by the assertions, both hold three components, and the chunk lies in its own.
                    unsafe {
                        let force = forces[0] - forces[1] + load(isa, behind, place);
                        store(forces[0] + forces[1], behind, place);
                        store(finish(component, node, force), result, place);
                    }
                });
            }
        });
    }
}

/// The modes across planes and rows of one component, at the nodes of some chunks and the next one.
#[inline(always)]
fn to_lines<S: Isa>(
    isa: S,
    [near, far]: [&[f32]; 2],
    run: &[(usize, usize)],
    row: usize,
    lines: &mut Lines,
) {
    let (lanes, last) = (Pack::<S>::LANES, run[run.len() - 1].0);
    assert!(last + WIDEST + row < near.len().min(far.len()));
    macro_rules! transform {
        ($node:expr, $at:expr) => {{
            // SAFETY: the chunks rise, and the assertion holds for the last.
            let [a, b, c, d] = unsafe {
                [
                    load(isa, near, $node),
                    load(isa, far, $node),
                    load(isa, near, $node + row),
                    load(isa, far, $node + row),
                ]
            };
            (d + c + (b + a)).store(&mut lines[0], $at);
            (d - c + (b - a)).store(&mut lines[1], $at);
            (d + c - (b + a)).store(&mut lines[2], $at);
            (d - c - (b - a)).store(&mut lines[3], $at);
        }};
    }
    for (index, &(start, _)) in run.iter().enumerate() {
        unrolled!(axis vector < WIDEST / lanes => {
            transform!(start + vector * lanes, index % (RUN / WIDEST) * WIDEST + vector * lanes);
        });
    }
    transform!(last + WIDEST + 1 - lanes, run.len() * WIDEST + 1 - lanes);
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
