//! Between the host's order of cells and nodes and that in memory.

use osteon_core::grid::Shape;

use crate::block::Block;
use crate::layout::{AxisOrder, Layout};
use crate::parallel;

/// Where the points of a shape lie, in one of the two orders.
struct Places {
    counts: [usize; 3],
    strides: [usize; 3],
}

impl Places {
    /// Visits some whole layers from the one that has the point `first`, each point with its place.
    fn read<T: Send>(&self, first: usize, values: &mut [T], read: impl Fn(usize) -> T + Sync) {
        let ([_, rows, row], strides) = (self.counts, self.strides);
        parallel::planes(values, rows * row, rows * row, |layer, values| {
            let start = (first / (rows * row) + layer) * strides[0];
            for (index, values) in values.chunks_exact_mut(row).enumerate() {
                let start = start + index * strides[1];
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, it)| *it = read(start + at * strides[2]));
            }
        });
    }

    /// Of the host's points in memory, given the strides there.
    fn in_memory(order: AxisOrder, arranged: Shape, strides: [usize; 3]) -> Self {
        let positions = [0, 1, 2].map(|axis| order.position(axis));
        Self {
            counts: positions.map(|it| arranged.0[it]),
            strides: positions.map(|it| strides[it]),
        }
    }

    fn on_host(order: AxisOrder, arranged: Shape) -> Self {
        let host = Self::in_memory(order, arranged, [0; 3]).counts;
        Self { counts: arranged.0, strides: order.arrange(&strides(host)) }
    }
}

fn strides([_, rows, row]: [usize; 3]) -> [usize; 3] {
    [rows * row, row, 1]
}

pub fn read_cells(
    order: AxisOrder,
    arranged: Shape,
    cells: &[f32],
    first: usize,
    values: &mut [f64],
) {
    Places::in_memory(order, arranged, strides(arranged.0))
        .read(first, values, |at| cells[at].into());
}

pub fn write_cells(order: AxisOrder, arranged: Shape, values: &[f64], cells: &mut [f32]) {
    Places::on_host(order, arranged).read(0, cells, |at| values[at] as f32);
}

pub fn read_nodes(
    (order, layout, arranged): (AxisOrder, &Layout, Shape),
    column: &[f32],
    first: usize,
    values: &mut [[f64; 3]],
) {
    let strides = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| layout.index(step));
    let [x, y, z] = [0, 1, 2].map(|axis| order.position(axis) * layout.component);
    Places::in_memory(order, arranged, strides).read(first, values, |at| {
        let last = if layout.dimension == 3 { column[at + z] } else { 0.0 };
        [column[at + x], column[at + y], last].map(f64::from)
    });
}

pub fn write_nodes(
    (order, layout, arranged): (AxisOrder, &Layout, Shape),
    values: &[[f64; 3]],
    (block, column): (&mut Block, usize),
) {
    let Places { counts: [_, rows, row], strides } = Places::on_host(order, arranged);
    block.write(column, |plane, stored| {
        for (stored, axis) in stored.chunks_exact_mut(layout.component).zip(order.0) {
            for (index, stored) in stored[..rows * row].chunks_exact_mut(row).enumerate() {
                let start = plane * strides[0] + index * strides[1];
                let value = |at: usize| values[start + at * strides[2]][axis] as f32;
                stored.iter_mut().enumerate().for_each(|(at, it)| *it = value(at));
            }
        }
    });
}
