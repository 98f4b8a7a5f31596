//! Finds the thin walls and holes of a mesh that a lattice of cell centres misses.
//!
//! A block is the box between eight neighbouring centres. The cells keep a feature in a block if
//! some of these centres are in it, and those are joined through faces. In the other blocks, rays
//! from the surface look for a parallel surface nearby. A wall or a hole lies between the two.

use std::array::from_fn;
use std::collections::BTreeMap;

use osteon_core::grid::Shape;
use rayon::prelude::*;

use super::triangles::Mesh;
use super::voxels::Lattice;
use crate::vector::{Vector, bounds, cross, difference, dot, unit};

/// The thickness of the features that are looked for, in cells. Thinner ones are seams between
/// bodies that touch, and the cells keep thicker ones.
const THICKNESS: [f64; 2] = [0.02, 1.75];
/// The least cosine between the two sides of a feature. A blunter wedge is only an edge.
const PARALLEL: f64 = 0.94;
const RAYS_PER_BLOCK: usize = 4;
/// Each test of whether a feature is material takes a pass over the mesh.
const MAX_TESTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// No cell stands for a wall or a strut.
    Wall,
    /// The cells of a wall or a strut touch only at their edges or corners.
    Connection,
    /// The cells close a hole or a slot.
    Hole,
}

#[derive(Clone, Copy, Debug)]
pub struct LostFeature {
    pub loss: Loss,
    pub place: Vector,
    pub thickness: f64,
    /// Cells of this side or less keep it, wherever the grid lies.
    pub cell_size: f64,
}

/// The part of a triangle that is in one block.
struct Patch {
    block: [usize; 3],
    shell: usize,
    corners: [Vector; 3],
    normal: Vector,
    centre: Vector,
}

/// The line between two parallel surfaces.
struct Chord {
    middle: Vector,
    length: f64,
    is_slanted: bool,
    /// One bit for each centre of the middle's block that is inside.
    pattern: u8,
}

impl Mesh {
    /// The thinnest lost wall and the thinnest lost hole, of those at places that matter.
    /// `is_inside` tells which of the centres the cells take as inside.
    pub fn lost_features(
        &self,
        centres: &Lattice,
        is_inside: impl Fn([usize; 3]) -> bool + Sync,
        matters: impl Fn(Vector) -> bool + Sync,
    ) -> Vec<LostFeature> {
        let blocks = Shape(centres.counts.map(|count| count.saturating_sub(1)));
        let doubtful = |block: [usize; 3]| {
            let bit = |k: usize| u8::from(is_inside(from_fn(|a| block[a] + (k >> a & 1)))) << k;
            Some((0..8).map(bit).sum()).filter(|&bits: &u8| !is_whole(bits) || !is_whole(!bits))
        };
        let mut patches = self.patches(centres, blocks, |block| doubtful(block).is_some());
        patches.sort_by_cached_key(|patch| patch.block);

        // Chords of about one length, between the same shells, are taken as one feature.
        let side = centres.step.into_iter().fold(0.0, f64::max);
        let chord = |patch: &Patch, sign: f64, near: &[&Patch]| {
            let direction = patch.normal.map(|part| sign * part);
            let (length, shell) = opposite(patch.centre, direction, near, side)?;
            let middle = from_fn(|axis| patch.centre[axis] + 0.5 * length * direction[axis]);
            let steps = centres.steps_to(middle).map(|steps| steps.floor() as isize);
            let pattern = doubtful(blocks.shifted([0; 3], steps)?).filter(|_| matters(middle))?;
            let is_slanted = direction.iter().map(|part| part.abs()).sum::<f64>() > 1.001;
            let size_class = (length / side).log(1.25).floor() as i32;
            let class =
                (size_class, [patch.shell, shell], sign > 0.0, [pattern == 0, pattern == !0]);
            Some((class, Chord { middle, length, is_slanted, pattern }))
        };
        let chords = patches.par_chunk_by(|a, b| a.block == b.block).flat_map_iter(|own| {
            let near = around(own[0].block, &patches, blocks);
            let chosen = own.iter().step_by(own.len().div_ceil(RAYS_PER_BLOCK));
            let rays = chosen.flat_map(|patch| [(patch, 1.0), (patch, -1.0)]);
            rays.filter_map(move |(patch, sign)| chord(patch, sign, &near))
        });
        let mut features = BTreeMap::<_, Vec<Chord>>::new();
        for (class, chord) in chords.collect::<Vec<_>>() {
            features.entry(class).or_default().push(chord);
        }

        let [mut wall, mut hole] = [None; 2];
        let mut tests = 0;
        for chords in features.values() {
            let Chord { middle: place, pattern, .. } = chords[chords.len() / 2];
            let may_be_wall = wall.is_none() && !is_whole(pattern);
            let may_be_hole = hole.is_none() && !is_whole(!pattern);
            if tests == MAX_TESTS || !may_be_wall && !may_be_hole {
                continue;
            }
            tests += 1;
            let thickness = chords.iter().map(|chord| chord.length).fold(f64::INFINITY, f64::min);
            // Cells must be smaller to follow a slanted or round feature from face to face.
            let share = if chords.iter().any(|chord| chord.is_slanted) { 0.5 } else { 1.0 };
            let lost =
                |loss| Some(LostFeature { loss, place, thickness, cell_size: share * thickness });
            match self.contains(place) {
                true if may_be_wall => {
                    wall = lost(if pattern == 0 { Loss::Wall } else { Loss::Connection })
                }
                false if may_be_hole => hole = lost(Loss::Hole),
                _ => {}
            }
        }
        wall.into_iter().chain(hole).collect()
    }

    fn patches(
        &self,
        centres: &Lattice,
        blocks: Shape,
        is_wanted: impl Fn([usize; 3]) -> bool + Sync,
    ) -> Vec<Patch> {
        let triangles = self.shells.par_iter().enumerate().flat_map(|(shell, own)| {
            own.triangles.par_iter().map(move |&triangle| (shell, triangle))
        });
        let patches = triangles.flat_map_iter(|(shell, triangle)| {
            let (corners, mut patches) = (triangle.map(|at| self.vertices[at as usize]), vec![]);
            let steps = corners.map(|corner| centres.steps_to(corner));
            // Most triangles of a fine mesh are small and far from any wanted block.
            let [low, high] = bounds(steps.into_iter()).map(|end| end.map(|steps| steps as usize));
            let spans =
                from_fn(|a| (high[a].saturating_add(1).min(blocks.0[a])).saturating_sub(low[a]));
            let mut covered = Shape(spans).points().map(|step| from_fn(|a| low[a] + step[a]));
            if spans.iter().all(|&span| span <= 2) && !covered.any(&is_wanted) {
                return patches;
            }
            let [a, b, c] = corners;
            let normal = unit(cross(difference(b, a), difference(c, a)));
            split(&steps, blocks, &mut |block, steps| {
                let centre = from_fn(|axis| centres.first[axis] + steps[axis] * centres.step[axis]);
                patches.extend(is_wanted(block).then_some(Patch {
                    block,
                    shell,
                    corners,
                    normal,
                    centre,
                }));
            });
            patches
        });
        patches.collect()
    }
}

/// Whether some of a block's corners are set, and all of those are joined along its edges.
fn is_whole(bits: u8) -> bool {
    let grown = |set: u8| {
        let along_x = (set & 0x55) << 1 | (set & 0xaa) >> 1;
        let along_y = (set & 0x33) << 2 | (set & 0xcc) >> 2;
        (set | along_x | along_y | set.rotate_left(4)) & bits
    };
    bits != 0 && (0..7).fold(bits & bits.wrapping_neg(), |set, _| grown(set)) == bits
}

/// Cuts a convex polygon, given in steps, into blocks. Visits each part's block and centre.
fn split(polygon: &[Vector], blocks: Shape, visit: &mut impl FnMut([usize; 3], Vector)) {
    let ([low, high], counts) = (bounds(polygon.iter().copied()), blocks.0.map(|it| it as f64));
    if (0..3).any(|axis| high[axis] <= 0.0 || low[axis] >= counts[axis]) {
        return;
    }
    // All that lies beyond an end of the lattice counts as one more block.
    let first = low.map(|low| low.floor().max(-1.0));
    let spans: Vector = from_fn(|axis| high[axis].ceil().min(counts[axis] + 1.0) - first[axis]);
    let Some(axis) = (0..3).filter(|&a| spans[a] > 1.0).max_by_key(|&a| spans[a] as u64) else {
        let mean =
            |axis: usize| polygon.iter().map(|at| at[axis]).sum::<f64>() / polygon.len() as f64;
        return visit(first.map(|index| index as usize), from_fn(mean));
    };
    let plane = first[axis] + (0.5 * spans[axis]).floor();
    for side in [-1.0, 1.0] {
        let mut part = Vec::with_capacity(polygon.len() + 1);
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [start, end] = [from, to].map(|at| side * (at[axis] - plane));
            part.extend((start >= 0.0).then_some(from));
            if start * end < 0.0 {
                let share = start / (start - end);
                // Rounding must not widen the polygon, or the cutting might never end.
                let cut = |a: usize| (from[a] + share * (to[a] - from[a])).clamp(low[a], high[a]);
                part.push(from_fn(|other| if other == axis { plane } else { cut(other) }));
            }
        }
        split(&part, blocks, visit);
    }
}

/// The patches of a block and of its neighbours. `patches` are sorted by block.
fn around(block: [usize; 3], patches: &[Patch], blocks: Shape) -> Vec<&Patch> {
    let rows = Shape([3, 3, 1]).points().map(|[x, y, _]| [x as isize - 1, y as isize - 1, 0]);
    let rows = rows.filter_map(|step| blocks.shifted(block, step)).flat_map(|[x, y, z]| {
        let start = patches.partition_point(|patch| patch.block < [x, y, z.saturating_sub(1)]);
        patches[start..].iter().take_while(move |patch| patch.block <= [x, y, z + 1])
    });
    rows.collect()
}

/// The distance to the nearest parallel patch along a direction, and that patch's shell.
fn opposite(
    from: Vector,
    direction: Vector,
    patches: &[&Patch],
    side: f64,
) -> Option<(f64, usize)> {
    let hits = patches.iter().filter_map(|patch| {
        let facing = Some(dot(patch.normal, direction)).filter(|it| it.abs() >= PARALLEL)?;
        let distance = dot(patch.normal, difference(patch.centre, from)) / facing;
        let corner = |k: usize| difference(patch.corners[k % 3], from);
        let is_left = |k| facing * dot(cross(corner(k), corner(k + 1)), direction) >= 0.0;
        let is_near = (THICKNESS[0] * side..=THICKNESS[1] * side).contains(&distance);
        (is_near && (0..3).all(is_left)).then_some((distance, patch.shell))
    });
    hits.min_by(|a, b| a.0.total_cmp(&b.0))
}
