//! Decks and simplified surfaces of seeded shapes.

mod decks;
mod surfaces;

use std::array::from_fn;

use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, Model, Support};
use osteon_geometry::body::Body;
use osteon_geometry::part::{self, Walls};
use osteon_geometry::vector::{Vector, difference, dot};

/// On stretched cells away from the origin, and held at the lowest x.
fn model(counts: &[usize]) -> Model {
    let grid = Grid { cell_size: [0.5, 0.7, 0.4], origin: [3.0, -2.0, 1.0], ..Grid::unit(counts) };
    let nodes = nodes_where(&grid, |at| at[0] == 0);
    let mut model = Model::new(grid, DesignRules::new(0.5), vec![0; grid.node_count()], vec![]);
    let axes = (1 << grid.dimension) - 1;
    nodes.iter().for_each(|&node| model.held[node] = axes);
    model.supports.push(Support::new(nodes, axes));
    model
}

fn nodes_where(grid: &Grid, picks: impl Fn([usize; 3]) -> bool) -> Vec<usize> {
    (0..grid.node_count()).filter(|&node| picks(grid.node_shape().point(node))).collect()
}

/// The body in which a depth is positive. Points and depths are in cells.
fn body(model: &Model, walls: &Walls, depth: impl Fn(Vector) -> f64) -> Body {
    let centres = model.grid.cell_shape().points().map(|at| at.map(|index| index as f64 + 0.5));
    let density: Vec<_> =
        centres.map(|at| (0.5 + 0.2 * depth(at)).clamp(0.0, 1.0) as f32).collect();
    part::cut(model, walls, &density, Some(0.5)).body
}

/// The depth in a rod.
fn rod(point: Vector, [from, to]: [Vector; 2], radius: f64) -> f64 {
    let (axis, offset) = (difference(to, from), difference(point, from));
    let share = (dot(offset, axis) / dot(axis, axis)).clamp(0.0, 1.0);
    let across: Vector = from_fn(|k| offset[k] - share * axis[k]);
    radius - dot(across, across).sqrt()
}

/// Slabs at both ends of x, and rods between them.
fn rods(grid: &Grid, seed: u64) -> impl Fn(Vector) -> f64 + use<> {
    let (mut random, size) = (fastrand::Rng::with_seed(seed), grid.cells.map(|it| it as f64));
    let mut end = |x: f64| -> Vector {
        let [y, z] = [1, 2].map(|axis| size[axis] * random.f64());
        [x, y, if grid.dimension == 2 { 0.5 } else { z }]
    };
    let rods: Vec<_> = (0..4).map(|at| ([end(0.0), end(size[0])], 1.1 + 0.3 * at as f64)).collect();
    move |point| {
        let slabs = (1.7 - point[0]).max(point[0] + 2.2 - size[0]);
        rods.iter().map(|&(ends, radius)| rod(point, ends, radius)).fold(slabs, f64::max)
    }
}
