//! The reference's scans along an axis.

use crate::footings::{Footings, STANDING};
use crate::grid::Shape;
use crate::manufacture::Side;

/// The cells with their depths behind a side, the shallowest first.
fn from_side(shape: Shape, side: Side) -> Vec<(usize, usize)> {
    let depth = |at: [usize; 3]| side.layer(at[side.axis], shape.0[side.axis]);
    let mut cells: Vec<_> = shape.points().map(depth).zip(0..).collect();
    cells.sort_unstable();
    cells
}

pub fn accumulate(shape: Shape, side: Side, cells: &mut [f64]) {
    let outwards = std::array::from_fn(|axis| side.sign() * isize::from(axis == side.axis));
    for (_, cell) in from_side(shape, side) {
        cells[cell] +=
            shape.shifted(shape.point(cell), outwards).map_or(0.0, |it| cells[shape.index(it)]);
    }
}

/// The cells of each of a cell's footings that lie in the box, with their weights.
fn footings_of(shape: Shape, footings: &Footings, cell: usize) -> Vec<Vec<(usize, f64)>> {
    let inside = |&(offset, weight): &([isize; 3], f64)| {
        Some((shape.index(shape.shifted(shape.point(cell), offset)?), weight))
    };
    footings.places.iter().map(|place| place.taps.iter().filter_map(inside).collect()).collect()
}

fn levels(places: &[Vec<(usize, f64)>], cells: &[f64]) -> (Vec<f64>, f64) {
    let level = |taps: &Vec<(usize, f64)>| taps.iter().map(|&(cell, it)| it * cells[cell]).sum();
    let levels: Vec<f64> = places.iter().map(level).collect();
    let best = levels.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    (levels, best)
}

pub fn build_up(shape: Shape, footings: &Footings, cells: &mut [f64]) {
    for (height, cell) in from_side(shape, footings.build.opposite()) {
        if cells[cell] > STANDING {
            cells[cell] = 1.0;
        } else if height > 0 {
            cells[cell] = cells[cell].min(levels(&footings_of(shape, footings, cell), cells).1);
        }
    }
}

pub fn build_down(
    shape: Shape,
    footings: &Footings,
    softness: f64,
    [before, after]: [&Vec<f64>; 2],
    gradient: &mut [f64],
) {
    for (height, cell) in from_side(shape, footings.build.opposite()).into_iter().rev() {
        if before[cell] > STANDING {
            gradient[cell] = 0.0;
        } else if height > 0 {
            let places = footings_of(shape, footings, cell);
            let (levels, best) = levels(&places, after);
            let passed =
                gradient[cell] * (0.5 + 0.5 * (before[cell] - best) / softness).clamp(0.0, 1.0);
            gradient[cell] -= passed;
            let share = |level: &f64| (level - best + softness).max(0.0);
            let whole: f64 = levels.iter().map(share).sum();
            for (taps, level) in places.iter().zip(&levels) {
                taps.iter()
                    .for_each(|&(to, it)| gradient[to] += passed * share(level) / whole * it);
            }
        }
    }
}
