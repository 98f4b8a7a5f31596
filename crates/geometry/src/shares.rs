//! How much of each cell a body fills, exactly.
//!
//! Each triangle is cut into the cells that it crosses. A piece adds the prism beneath it, or takes
//! it away if it faces down.

use std::array::from_fn;

use osteon_core::grid::{Grid, Shape};
use rayon::prelude::*;

use crate::body::Body;
use crate::mesh::{Lattice, Mesh};
use crate::polygon::Polygon;
use crate::vector::{Vector, normal};

/// A share that is this near to 0, a half or 1 is only rounding away from it. A half decides
/// whether a cell counts, which must not change when the body has been through a file.
const ROUNDING: [f64; 3] = [1e-6, 1e-4, 1e-6];
/// The points in a plate's cell and in a solid's, for a mesh whose triangles do not tell its volume.
const SAMPLES: [Shape; 2] = [Shape([15, 15, 1]), Shape([6; 3])];
/// Mixes the shifts of neighbouring lines of samples. It shares no factor with their counts.
const SCRAMBLE: usize = 11;

/// Per cell, the share of its volume that is inside. What lies outside the grid is left out.
pub fn shares(body: &Body, grid: &Grid) -> Vec<f32> {
    let mut shares = enclosed(body.triangles.len(), |triangle| body.corners(triangle), grid);
    shares.par_iter_mut().for_each(|share| *share = share.clamp(0.0, 1.0));
    shares
}

/// The same for anyone's mesh, of which a plate takes the slice at mid-height. It is exact unless
/// the mesh has gaps, mixed winding or shells that overlap, and is then sampled.
pub fn of_mesh(mesh: &Mesh, grid: &Grid) -> Vec<f32> {
    exact(mesh, grid).unwrap_or_else(|| sampled(mesh, grid))
}

pub(crate) fn exact(mesh: &Mesh, grid: &Grid) -> Option<Vec<f32>> {
    if !mesh.is_clean() {
        return None;
    }
    let triangles: Vec<_> = if grid.dimension == 3 {
        mesh.facets().collect()
    } else {
        // Only the top face counts. Each line of the slice adds the strip between it and y's start.
        let [_, start, top] = grid.position([0.0, 0.0, 1.0]);
        let strips = mesh.slice().flat_map(|[[ax, ay], [bx, by]]| {
            let [a, b] = [[ax, ay, top], [bx, by, top]];
            [[a, b, [bx, start, top]], [a, [bx, start, top], [ax, start, top]]]
        });
        strips.collect()
    };
    let shares = enclosed(triangles.len(), |triangle| triangles[triangle], grid);
    shares.iter().all(|share| (0.0..=1.0).contains(share)).then_some(shares)
}

fn sampled(mesh: &Mesh, grid: &Grid) -> Vec<f32> {
    let each = SAMPLES[grid.dimension - 2];
    let counts = (0..each.count()).into_par_iter().fold(
        || vec![0u8; grid.cell_count()],
        |mut counts, sample| {
            // Each line of samples is shifted a little, so that a level face meets many heights.
            let at = each.point(sample);
            let place = |axis: usize| {
                let [u, v] = [1, 2].map(|step| (axis + step) % 3);
                let lines = each.0[u] * each.0[v];
                let shift = ((at[u] * each.0[v] + at[v]) * SCRAMBLE % lines) as f64 + 0.5;
                (at[axis] as f64 + shift / lines as f64) / each.0[axis] as f64
            };
            let (mut first, mut step) = (grid.position(from_fn(place)), grid.cell_size);
            if grid.dimension == 2 {
                (first[2], step[2]) = (mesh.mid_height(), mesh.high[2] - mesh.low[2]);
            }
            let inside = mesh.inside(&Lattice { first, step, counts: grid.cells });
            counts.iter_mut().zip(inside).for_each(|(count, inside)| *count += u8::from(inside));
            counts
        },
    );
    let sum = |a: Vec<u8>, b: Vec<u8>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
    let counts = counts.reduce_with(sum).unwrap_or_default();
    counts.into_iter().map(|count| f32::from(count) / each.count() as f32).collect()
}

/// Per cell, the mean number of times that some triangles wind around its points.
fn enclosed(count: usize, corners: impl Fn(usize) -> [Vector; 3] + Sync, grid: &Grid) -> Vec<f32> {
    let [nx, ny, nz] = grid.cells;
    let in_cells =
        |at: Vector| -> Vector { from_fn(|a| (at[a] - grid.origin[a]) / grid.cell_size[a]) };
    let mut slabs = vec![vec![]; nx];
    for triangle in 0..count {
        span(&corners(triangle).map(in_cells), 0, nx).for_each(|x| slabs[x].push(triangle as u32));
    }
    let mut shares = vec![0.0; grid.cell_count()];
    shares.par_chunks_mut(ny * nz).zip(slabs).enumerate().for_each(|(x, (shares, triangles))| {
        // Per cell, its share less that of the cell above.
        let mut steps = vec![0.0; ny * nz];
        for triangle in triangles {
            let [a, b, c] = corners(triangle as usize).map(in_cells);
            // An upright triangle has nothing beneath it, and nor has one on the floor.
            if normal([a, b, c])[2] == 0.0 || a[2].max(b[2]).max(c[2]) <= 0.0 {
                continue;
            }
            let slab = Polygon::of([a, b, c]).layer(0, x);
            for y in span(slab.points(), 1, ny) {
                add_column(slab.layer(1, y), &mut steps[y * nz..][..nz]);
            }
        }
        for (shares, steps) in shares.chunks_mut(nz).zip(steps.chunks(nz)) {
            let mut sum = 0.0f64;
            for (share, step) in shares.iter_mut().zip(steps).rev() {
                sum += step;
                let halves = ((2.0 * sum + 0.5) as u8).min(2);
                let (round, near) = (f64::from(halves) / 2.0, ROUNDING[usize::from(halves)]);
                *share = if (sum - round).abs() < near { round } else { sum } as f32;
            }
        }
    });
    shares
}

fn add_column(mut polygon: Polygon, steps: &mut [f64]) {
    // A level piece on the plane between two cells must go to only one, so each cell takes the
    // volume that lies above its floor less that above its ceiling.
    let [low, high] = extent(polygon.points(), 2);
    if polygon.points().len() < 3 || high <= 0.0 {
        return;
    }
    let last = steps.len() - 1;
    let (first, top) = ((low as usize).min(last), (high as usize).min(last));
    let mut lower_share = polygon.prism(0.0).0;
    let mut above = |z: usize| {
        polygon.clip(2, z as f64, 1.0);
        polygon.prism(z as f64).1
    };
    let mut total = above(first);
    for z in first..=top {
        let over = if high > (z + 1) as f64 { above(z + 1) } else { 0.0 };
        if z > 0 {
            steps[z - 1] += lower_share - (total - over);
        }
        (lower_share, total) = (total - over, over);
    }
    steps[top] += lower_share;
}

fn extent(points: &[Vector], axis: usize) -> [f64; 2] {
    let ends = [f64::INFINITY, f64::NEG_INFINITY];
    points.iter().fold(ends, |[low, high], at| [low.min(at[axis]), high.max(at[axis])])
}

/// The layers of cells that some points reach into.
fn span(points: &[Vector], axis: usize, count: usize) -> std::ops::Range<usize> {
    let [low, high] = extent(points, axis);
    low as usize..(high.ceil() as usize).min(count)
}
