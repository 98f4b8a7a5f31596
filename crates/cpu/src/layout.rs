//! Where a node's numbers lie in memory.
//!
//! A field is a row of planes, a plane holds one flat array per component, and a cell has the
//! index of its first node. The cell at the end of each row is a ghost without stiffness, so a
//! kernel runs through a whole plane in full vectors whatever the counts.

use osteon_core::grid::{Grid, Shape};
use osteon_core::hierarchy::{Axis, Level};

use crate::simd::WIDEST;

/// The grid's axes from the slowest in memory to the fastest. Inside this crate, axes and
/// components are counted in this order.
#[derive(Clone, Copy)]
pub struct AxisOrder(pub [usize; 3]);

impl AxisOrder {
    /// Many planes for the threads, and long rows so that few lanes hold ghosts.
    pub fn new(grid: &Grid) -> Self {
        let mut axes = [0, 1, 2];
        axes[..grid.dimension].sort_by_key(|&axis| (grid.cells[axis], 2 - axis));
        if grid.dimension == 2 {
            return Self(axes);
        }
        let [short, middle, long] = axes;
        Self(if grid.cells[short] == grid.cells[middle] {
            [long, middle, short]
        } else {
            [long, short, middle]
        })
    }

    pub fn arrange<T: Clone>(self, by_grid_axis: &[T; 3]) -> [T; 3] {
        self.0.map(|axis| by_grid_axis[axis].clone())
    }

    /// Which of the axes in memory a grid's axis is.
    pub fn position(self, axis: usize) -> usize {
        self.0.iter().take_while(|&&other| other != axis).count()
    }

    pub fn vector(self, vector: &[f64; 3]) -> [f32; 3] {
        self.arrange(vector).map(|part| part as f32)
    }

    pub fn level(self, level: &Level) -> Level {
        Level { dimension: level.dimension, axes: self.arrange(&level.axes) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub dimension: usize,
    /// Of nodes; there is one fewer of cells.
    pub planes: usize,
    /// Of nodes in a plane: 1 on a plate.
    pub rows: usize,
    pub cell_rows: usize,
    /// The nodes in a row.
    pub row: usize,
    /// The cells in a plane, ghosts and padding included.
    pub span: usize,
    /// The nodes in a plane, with the padding that the last vector of cells reads. It holds zeros.
    pub component: usize,
}

impl Layout {
    pub fn new(dimension: usize, cells: [usize; 3]) -> Self {
        let row = cells[dimension - 1] + 1;
        let (cell_rows, rows) = if dimension == 2 { (1, 1) } else { (cells[1], cells[1] + 1) };
        let span = (cell_rows * row).next_multiple_of(WIDEST);
        let component = (span + (rows - cell_rows) * row + 1).next_multiple_of(WIDEST);
        Self { dimension, planes: cells[0] + 1, rows, cell_rows, row, span, component }
    }

    /// The numbers in a plane of a nodal vector.
    #[inline]
    pub fn plane(&self) -> usize {
        self.dimension * self.component
    }

    pub fn field(&self) -> usize {
        self.planes * self.plane()
    }

    #[inline]
    pub fn plane_of<'a>(&self, field: &'a [f32], plane: usize) -> &'a [f32] {
        &field[plane * self.plane()..][..self.plane()]
    }

    /// The index of a node or cell within a component of its plane.
    #[inline]
    pub fn in_plane(&self, point: [usize; 3]) -> usize {
        if self.dimension == 2 { point[1] } else { point[1] * self.row + point[2] }
    }

    /// The index of a node's first component.
    #[inline]
    pub fn index(&self, node: [usize; 3]) -> usize {
        node[0] * self.plane() + self.in_plane(node)
    }

    /// The cells as planes, rows and cells in a row, without ghosts.
    pub fn cells(&self) -> Shape {
        Shape([self.planes - 1, self.cell_rows, self.row - 1])
    }
}

/// The entries for the axes across planes, across rows and along rows.
pub fn by_role<T>(dimension: usize, by_axis: [T; 3]) -> [T; 3] {
    let [first, second, third] = by_axis;
    if dimension == 2 { [first, third, second] } else { [first, second, third] }
}

pub fn axes(level: &Level) -> [&Axis; 3] {
    by_role(level.dimension, level.axes.each_ref())
}
