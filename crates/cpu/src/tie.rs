//! Means over mirrored and extruded cells.

use osteon_core::grid::Shape;
use osteon_core::model::Tie;

use crate::parallel;

pub fn tie(shape: Shape, tie: Tie, axis: usize, cells: &mut [f32]) {
    // Each group holds `count` slices of `inner` cells, tied to each other entry by entry.
    let (count, inner) = (shape.0[axis], shape.0[axis + 1..].iter().product::<usize>());
    parallel::slabs(cells, count * inner, count * inner, |_, groups| {
        let mut sums = vec![0.0; inner];
        for group in groups.chunks_exact_mut(count * inner) {
            match tie {
                Tie::Mirror => mirror(group, inner),
                Tie::Extrude => extrude(group, &mut sums),
            }
        }
    });
}

fn mirror(group: &mut [f32], inner: usize) {
    let mut slices = group.chunks_exact_mut(inner);
    while let (Some(front), Some(back)) = (slices.next(), slices.next_back()) {
        for (a, b) in front.iter_mut().zip(back) {
            *a = 0.5 * (*a + *b);
            *b = *a;
        }
    }
}

fn extrude(group: &mut [f32], sums: &mut [f64]) {
    let count = (group.len() / sums.len()) as f64;
    sums.fill(0.0);
    for slice in group.chunks_exact(sums.len()) {
        sums.iter_mut().zip(slice).for_each(|(sum, &value)| *sum += f64::from(value));
    }
    for slice in group.chunks_exact_mut(sums.len()) {
        slice.iter_mut().zip(&*sums).for_each(|(value, sum)| *value = (sum / count) as f32);
    }
}
