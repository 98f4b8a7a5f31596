//! Running sums through the cells, from one side.

use osteon_core::grid::Shape;
use osteon_core::manufacture::Side;

use crate::parallel;

pub fn accumulate(shape: Shape, side: Side, cells: &mut [f32]) {
    let (count, inner) = (shape.0[side.axis], shape.0[side.axis + 1..].iter().product::<usize>());
    parallel::slabs(cells, count * inner, count * inner, |_, groups| {
        for group in groups.chunks_exact_mut(count * inner) {
            match (inner, side.is_high) {
                (1, false) => run_on(group.iter_mut()),
                (1, true) => run_on(group.iter_mut().rev()),
                (_, false) => add_on(group.chunks_exact_mut(inner)),
                (_, true) => add_on(group.chunks_exact_mut(inner).rev()),
            }
        }
    });
}

fn run_on<'a>(cells: impl Iterator<Item = &'a mut f32>) {
    cells.fold(0.0, |sum, cell| {
        *cell += sum;
        *cell
    });
}

fn add_on<'a>(layers: impl Iterator<Item = &'a mut [f32]>) {
    layers.reduce(|last, layer| {
        layer.iter_mut().zip(&*last).for_each(|(cell, last)| *cell += last);
        layer
    });
}
