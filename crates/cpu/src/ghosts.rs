//! Arrays of cells that are padded with ghost cells, as the kernels read them.

use crate::buffer::{Buffer, with_scratch};
use crate::layout::Layout;
use crate::simd::{Simd, with_isa};
use crate::{parallel, vectors};

/// Copies an array of cells to the layout of the kernels, whose ghosts stay zero.
pub fn add_ghosts(simd: Simd, layout: &Layout, cells: &[f32], padded: &mut Buffer) {
    let [planes, rows, row] = layout.cells().0;
    if padded.is_empty() {
        *padded = Buffer::zeros(planes * layout.span);
    }
    parallel::planes(padded, layout.span, layout.span, |plane, padded| {
        let source = (&cells[plane * rows * row..][..rows * row], row);
        with_isa!(simd, isa => vectors::copy_rows(isa, row, (padded, layout.row), source));
    });
}

/// For each node of a plane, the sum over the cells around it.
pub fn sum_around_nodes(
    simd: Simd,
    layout: &Layout,
    padded: &[f32],
    plane: usize,
    sums: &mut [f32],
) {
    let offsets = [0, 1, layout.row, layout.row + 1];
    with_scratch(layout.span, |both| {
        both.fill(0.0);
        sums.fill(0.0);
        with_isa!(simd, isa => {
            for cells in padded.chunks_exact(layout.span).take(plane + 1).skip(plane.max(1) - 1) {
                vectors::combine(isa, both, 1.0, 1.0, cells);
            }
            for &offset in &offsets[..1 << (layout.dimension - 1)] {
                vectors::combine(isa, &mut sums[offset..][..layout.span], 1.0, 1.0, both);
            }
        });
    });
}
