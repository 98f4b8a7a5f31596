//! Joins the cubes' triangles at their equal corners.

use std::array::from_fn;

use foldhash::HashMap;
use osteon_core::model::CellState;
use rayon::prelude::*;

use super::Contour;
use super::lattice::Cube;
use super::march::{self, Triangle};
use crate::body::Body;
use crate::vector::Vector;

/// The layers that are in memory at once, beside the body.
const BATCH: usize = 64;

impl Contour<'_> {
    /// In the lattice's coordinates. The order does not depend on the number of threads.
    pub(super) fn welded(&self, field: &[f32]) -> Body {
        let (mut body, mut shared) = (Body::default(), HashMap::default());
        let layers: Vec<usize> = (0..self.lattice.cubes.0[0]).collect();
        for batch in layers.chunks(BATCH) {
            let pieces: Vec<_> = batch.par_iter().map(|&x| (x, self.layer(field, x))).collect();
            for (x, piece) in pieces {
                let [start, end] = self.lattice.bounds(Cube::whole([x, 0, 0])).map(|it| it[0]);
                let earlier = std::mem::take(&mut shared);
                let numbers = piece.vertices.into_iter().map(|vertex| {
                    let name = name(vertex);
                    let known = if vertex[0] == start { earlier.get(&name).copied() } else { None };
                    known.unwrap_or_else(|| {
                        let number = body.vertices.len() as u32;
                        body.vertices.push(vertex);
                        if vertex[0] == end {
                            shared.insert(name, number);
                        }
                        number
                    })
                });
                let numbers: Vec<u32> = numbers.collect();
                let triangles = piece.triangles.iter();
                body.triangles.extend(triangles.map(|it| it.map(|at| numbers[at as usize])));
                body.on_wall.extend(piece.on_wall);
            }
        }
        body
    }

    fn layer(&self, field: &[f32], x: usize) -> Body {
        let (mut body, mut numbers) = (Body::default(), HashMap::default());
        let mut add = |(corners, on_wall): Triangle| {
            body.triangles.push(corners.map(|corner| {
                *numbers.entry(name(corner)).or_insert_with(|| {
                    body.vertices.push(corner);
                    body.vertices.len() as u32 - 1
                })
            }));
            body.on_wall.push(on_wall);
        };
        self.march(field, x, &mut add);
        self.octree.triangles(x).for_each(add);
        body
    }
}

#[inline]
fn name([x, y, z]: Vector) -> (u64, u64, u64) {
    (x.to_bits(), y.to_bits(), z.to_bits())
}

impl Contour<'_> {
    /// Visits the triangles of the plain cubes in one layer across x.
    pub(super) fn march(&self, field: &[f32], x: usize, mut visit: impl FnMut(Triangle)) {
        let lattice = &self.lattice;
        let ([nx, ny, nz], last) = (lattice.cubes.0, lattice.grid.cells[2] - 1);
        for y in 0..ny {
            let starts = [0, 1, 2, 3].map(|line| lattice.cell([x + line % 2, y + line / 2, 0]));
            let lines = starts.map(|start| &field[start..][..=last]);
            let layer = |z: usize| -> usize {
                (0..4).map(|line| usize::from(lines[line][z] > 0.0) << line).sum()
            };
            let is_outer = x == 0 || y == 0 || x + 1 == nx || y + 1 == ny;
            let mut below = layer(0);
            for z in 0..nz {
                let (at, above) = ([x, y, z], layer(z.min(last)));
                let mut inside = match self.states.at_corner(at) {
                    CellState::Free => below | above << 4,
                    CellState::Void => 0,
                    CellState::Solid => 255,
                };
                below = above;
                let is_cut = inside != 255 || is_outer || z == 0 || z + 1 == nz;
                if inside != 0 && is_cut && !self.octree.has(lattice.cubes.index(at)) {
                    let ends = [z.saturating_sub(1), z.min(last)];
                    let mut values = from_fn(|corner| lines[corner % 4][ends[corner / 4]]);
                    if !lattice.tapers.is_empty() && self.states.at_corner(at) == CellState::Free {
                        values = lattice.values(field, at);
                        inside = (0..8).map(|at| usize::from(values[at] > 0.0) << at).sum();
                    }
                    march::cut(lattice, Cube::whole(at), inside, values, &mut visit);
                }
            }
        }
    }
}
