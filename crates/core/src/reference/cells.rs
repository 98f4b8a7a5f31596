//! The reference's operations on cells.

use crate::backend::Ramp;
use crate::formula::Formula;
use crate::grid::Shape;
use crate::links::Links;
use crate::model::Tie;
use crate::multiplier;
use crate::stencil::Stencil;

pub fn assign(cells: &mut [f64], formula: &Formula<Vec<f64>>) {
    const CHUNK: usize = 1024;
    let mut stack = vec![0.0; formula.depth() * CHUNK];
    for (index, chunk) in cells.chunks_mut(CHUNK).enumerate() {
        formula.evaluate(index * CHUNK, chunk.len(), chunk, &mut stack);
        chunk.copy_from_slice(&stack[..chunk.len()]);
    }
}

pub fn evaluate(shape: Shape, formula: &Formula<Vec<f64>>) -> Vec<f64> {
    let mut cells = vec![0.0; shape.count()];
    assign(&mut cells, formula);
    cells
}

pub fn convolve(shape: Shape, stencil: &Stencil, cells: &[f64]) -> Vec<f64> {
    let weighted = |point, &(offset, weight): &([isize; 3], f64)| {
        Some(weight * cells[shape.index(shape.shifted(point, offset)?)])
    };
    shape
        .points()
        .map(|point| stencil.taps.iter().filter_map(|tap| weighted(point, tap)).sum())
        .collect()
}

pub fn gather(shape: Shape, links: &Links, cells: &[f64]) -> Vec<f64> {
    let layer = Links::layer(shape, links.repeats_along);
    let sum = |at: [usize; 3]| {
        let is_repeated = |axis: usize| links.repeats_along == Some(axis);
        let row = layer.index(std::array::from_fn(|a| if is_repeated(a) { 0 } else { at[a] }));
        let weighted = |&(cell, weight): &(u32, f32)| {
            let from = layer.point(cell as usize);
            let from = std::array::from_fn(|a| if is_repeated(a) { at[a] } else { from[a] });
            f64::from(weight) * cells[shape.index(from)]
        };
        links.row(row).iter().map(weighted).sum()
    };
    shape.points().map(sum).collect()
}

pub fn tie(shape: Shape, tie: Tie, axis: usize, cells: &[f64]) -> Vec<f64> {
    let count = shape.0[axis];
    let mean = |point: [usize; 3]| {
        let at = |place| {
            cells[shape.index(std::array::from_fn(|other| {
                if other == axis { place } else { point[other] }
            }))]
        };
        match tie {
            Tie::Mirror => 0.5 * (at(point[axis]) + at(count - 1 - point[axis])),
            Tie::Extrude => (0..count).map(at).sum::<f64>() / count as f64,
        }
    };
    shape.points().map(mean).collect()
}

pub fn fit(shape: Shape, ramp: &Ramp<Vec<f64>>, target: f64) -> f64 {
    let [start, slope, low, high, weight] = ramp.parts().map(|part| evaluate(shape, part));
    multiplier::solve(target, 1e-13, 0.0, |t| {
        (0..shape.count()).fold([0.0; 2], |[sum, rise], i| {
            let unbounded = start[i] + t * slope[i];
            let value = unbounded.max(low[i]).min(high[i]);
            [
                sum + weight[i] * value,
                rise + if value == unbounded { weight[i] * slope[i] } else { 0.0 },
            ]
        })
    })
}
