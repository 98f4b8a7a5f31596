//! Where lines leave the material through a true wall.

use std::array::from_fn;

use osteon_core::grid::Grid;
use osteon_core::model::CellState;
use rayon::prelude::*;

use super::{Scene, Walls};
use crate::vector::{Vector, between, bounds, difference, distance, dot, moved};

/// In cells. Walls this near to a side of the box are that side, and this far from a wall it is
/// clear on which side of it a point lies.
const CLEAR: f64 = 0.01;
/// Lines are searched in runs of this many, which lie close together.
const RUN: usize = 64;

/// A point of a wall, and the normal that points out of the material there.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub point: Vector,
    pub normal: Vector,
}

impl Walls {
    /// For each line, the crossing from material into void that is nearest to its middle.
    pub fn crossings(&self, grid: &Grid, lines: &[[Vector; 2]]) -> Vec<Option<Crossing>> {
        let (scene, unit) = (Scene::new(grid, self, [CLEAR; 3]), grid.unit_length());
        let scaled = |point: Vector| -> Vector {
            from_fn(|a| if a < grid.dimension { (point[a] - grid.origin[a]) / unit } else { 0.5 })
        };
        let is_void = |point: Vector| scene.state(point) == CellState::Void;
        let of_run = |lines: &[[Vector; 2]]| {
            let [low, high] = bounds(lines.as_flattened().iter().copied().map(scaled));
            let meets =
                |[from, to]: [Vector; 2]| (0..3).all(|a| from[a] <= high[a] && low[a] <= to[a]);
            let near: Vec<_> = scene.facets.iter().filter(|it| meets(it.bounds())).collect();
            let of_line = |line: &[Vector; 2]| {
                let ([from, to], mut found) = (line.map(scaled), vec![]);
                near.iter().for_each(|it| it.meet(from, to, |at, normal| found.push((at, normal))));
                let outward = found.into_iter().map(|(at, normal)| {
                    let sign = dot(normal, difference(to, from)).signum();
                    (at, normal.map(|part| sign * part))
                });
                let leaving = outward.filter(|&(at, normal)| {
                    is_void(moved(at, CLEAR, normal)) && !is_void(moved(at, -CLEAR, normal))
                });
                let off = |at: Vector| distance(at, between(from, to, 0.5));
                let (at, normal) = leaving.min_by(|a, b| off(a.0).total_cmp(&off(b.0)))?;
                Some(Crossing { point: moved(grid.origin, unit, at), normal })
            };
            lines.iter().map(of_line).collect::<Vec<_>>()
        };
        lines.par_chunks(RUN).flat_map_iter(of_run).collect()
    }
}
