//! Weighted sums of cells that may lie anywhere.

use osteon_core::grid::Shape;
use osteon_core::links::Links;

use crate::layout::AxisOrder;
use crate::parallel;
use crate::simd::{Simd, with_isa};

/// The layers that are summed side by side.
const ABREAST: usize = 8;

/// The same links in the axes of memory.
pub fn arranged(order: AxisOrder, shape: Shape, links: &Links) -> Links {
    let layer = Links::layer(shape, links.repeats_along);
    let inner = Shape(order.arrange(&layer.0));
    let (mut places, mut rows) = (vec![0; layer.count()], vec![0; layer.count()]);
    for (row, at) in layer.points().enumerate() {
        let place = inner.index(order.arrange(&at));
        (places[row], rows[place]) = (place, row);
    }
    let tap = |&(cell, weight): &(u32, f32)| (places[cell as usize], f64::from(weight));
    let rows = rows.iter().map(|&row| links.row(row).iter().map(tap));
    Links::new(links.repeats_along.map(|axis| order.position(axis)), rows)
}

/// `spare` is working memory, grown as needed.
pub fn gather(simd: Simd, shape: Shape, links: &Links, cells: &mut [f32], spare: &mut Vec<f32>) {
    let count = links.repeats_along.map_or(1, |axis| shape.0[axis]);
    if count == 1 {
        spare.clear();
        spare.extend_from_slice(cells);
        return parallel::slabs(cells, 1, 2, |first, cells| {
            for (row, cell) in (first..).zip(cells) {
                *cell = links.row(row).iter().map(|&(from, it)| it * spare[from as usize]).sum();
            }
        });
    }
    // With the layers of a cell side by side, a tap is a product of vectors.
    let inner: usize = shape.0[links.repeats_along.unwrap_or(0) + 1..].iter().product();
    let (width, rows) = (count.next_multiple_of(ABREAST), links.rows());
    spare.resize(2 * rows * width, 0.0);
    let (lines, sums) = spare.split_at_mut(rows * width);
    let source = &*cells;
    parallel::planes(lines, width, width, |row, line| {
        let first = row / inner * count * inner + row % inner;
        line[..count].iter_mut().enumerate().for_each(|(at, it)| *it = source[first + at * inner]);
    });
    let lines = lines.as_chunks::<ABREAST>().0;
    parallel::slabs(sums, width, 4 * width, |first, sums| {
        with_isa!(simd, _ => for (row, sums) in (first..).zip(sums.chunks_exact_mut(width)) {
            for (run, sums) in sums.as_chunks_mut::<ABREAST>().0.iter_mut().enumerate() {
                let mut sum = [0.0; ABREAST];
                for &(from, weight) in links.row(row) {
                    let line = &lines[from as usize * (width / ABREAST) + run];
                    (0..ABREAST).for_each(|lane| sum[lane] += weight * line[lane]);
                }
                *sums = sum;
            }
        });
    });
    let sums = &*sums;
    parallel::planes(cells, count * inner, count * inner, |outer, group| {
        let sums = &sums[outer * inner * width..][..inner * width];
        for (at, layer) in group.chunks_exact_mut(inner).enumerate() {
            layer.iter_mut().zip(sums.chunks_exact(width)).for_each(|(it, sums)| *it = sums[at]);
        }
    });
}
