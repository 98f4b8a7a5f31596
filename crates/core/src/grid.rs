//! The box of equal cells that a design lives on.
//!
//! Outside a back end, cells and nodes are numbered in C order: z fastest, then y, then x.

use std::collections::BTreeMap;

/// A plate (two dimensions) or a solid (three). A plate has one layer of cells and one of nodes
/// along z, and its thickness is `cell_size[2]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub dimension: usize,
    pub cells: [usize; 3],
    pub cell_size: [f64; 3],
    pub origin: [f64; 3],
}

impl Grid {
    /// A grid of unit cells at the origin, from two or three counts.
    pub fn unit(counts: &[usize]) -> Self {
        Self {
            dimension: counts.len(),
            cells: std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1)),
            cell_size: [1.0; 3],
            origin: [0.0; 3],
        }
    }

    pub fn cell_shape(&self) -> Shape {
        Shape(self.cells)
    }

    pub fn node_shape(&self) -> Shape {
        Shape(std::array::from_fn(|axis| self.cells[axis] + usize::from(axis < self.dimension)))
    }

    pub fn cell_count(&self) -> usize {
        self.cell_shape().count()
    }

    pub fn node_count(&self) -> usize {
        self.node_shape().count()
    }

    /// The cell's shortest side, which is the solver's unit of length.
    pub fn unit_length(&self) -> f64 {
        self.cell_size[..self.dimension].iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The cell's size in that unit; a plate's thickness is 1.
    pub fn cell_widths(&self) -> [f64; 3] {
        let width = |axis| self.cell_size[axis] / self.unit_length();
        std::array::from_fn(|axis| if axis < self.dimension { width(axis) } else { 1.0 })
    }

    pub fn cell_volume(&self) -> f64 {
        self.cell_size.iter().product()
    }

    /// The position of a point given in cells from the origin.
    pub fn position(&self, at: [f64; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| self.origin[axis] + at[axis] * self.cell_size[axis])
    }

    pub fn node_position(&self, node: usize) -> [f64; 3] {
        self.position(self.node_shape().point(node).map(|index| index as f64))
    }

    /// The cell that holds a point, unless that lies outside the box.
    pub fn cell_at(&self, at: [f64; 3]) -> Option<usize> {
        let place = [0, 1, 2].map(|a| (at[a] - self.origin[a]) / self.cell_size[a]);
        let is_inside = (0..3).all(|a| (0.0..self.cells[a] as f64).contains(&place[a]));
        is_inside.then(|| self.cell_shape().index(place.map(|it| it as usize)))
    }

    pub fn cell_centre(&self, cell: usize) -> [f64; 3] {
        self.position(self.cell_shape().point(cell).map(|index| index as f64 + 0.5))
    }

    /// The cells that have a node as a corner.
    pub fn cells_at(&self, node: usize) -> impl Iterator<Item = usize> + use<> {
        let (shape, at) = (self.cell_shape(), self.node_shape().point(node));
        let behind = Shape([2; 3]).points().map(|steps| steps.map(|step| -(step as isize)));
        behind.filter_map(move |steps| shape.shifted(at, steps)).map(move |cell| shape.index(cell))
    }

    /// The nodes of a cell. Bit `a` of a corner's number is its side along axis `a`.
    pub fn corners(&self, cell: [usize; 3]) -> impl Iterator<Item = usize> + use<> {
        let nodes = self.node_shape();
        (0..1usize << self.dimension).map(move |corner| {
            nodes.index(std::array::from_fn(|axis| cell[axis] + (corner >> axis & 1)))
        })
    }
}

/// Sums the vectors that are on one node, and sorts the nodes.
pub fn gathered(vectors: impl Iterator<Item = (usize, [f64; 3])>) -> Vec<(usize, [f64; 3])> {
    let mut sums = BTreeMap::<usize, [f64; 3]>::new();
    for (node, vector) in vectors {
        let sum = sums.entry(node).or_default();
        (0..3).for_each(|axis| sum[axis] += vector[axis]);
    }
    sums.into_iter().collect()
}

/// The counts of a three-dimensional array in C order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(pub [usize; 3]);

impl Shape {
    /// Its points in a few ranges of whole layers across x, so that a transfer needs no whole copy.
    pub fn pieces(self) -> impl Iterator<Item = std::ops::Range<usize>> {
        const LEAST: usize = 1 << 16;
        let size = LEAST.max(self.count() / 16).next_multiple_of(self.0[1] * self.0[2]);
        (0..self.count()).step_by(size).map(move |first| first..self.count().min(first + size))
    }

    #[inline]
    pub fn count(self) -> usize {
        self.0.iter().product()
    }

    #[inline]
    pub fn index(self, [x, y, z]: [usize; 3]) -> usize {
        (x * self.0[1] + y) * self.0[2] + z
    }

    #[inline]
    pub fn point(self, index: usize) -> [usize; 3] {
        let [_, ny, nz] = self.0;
        [index / (ny * nz), index / nz % ny, index % nz]
    }

    /// Every point, in the order of its index.
    pub fn points(self) -> impl Iterator<Item = [usize; 3]> {
        let [nx, ny, nz] = self.0;
        (0..nx).flat_map(move |x| (0..ny).flat_map(move |y| (0..nz).map(move |z| [x, y, z])))
    }

    /// The indices of the points that lie one step from a point, along an axis.
    pub fn neighbours(self, index: usize) -> impl Iterator<Item = usize> {
        let steps = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];
        let at = self.point(index);
        steps
            .into_iter()
            .filter_map(move |step| self.shifted(at, step))
            .map(move |it| self.index(it))
    }

    /// The point at an offset from another, if it is inside.
    #[inline]
    pub fn shifted(self, point: [usize; 3], offset: [isize; 3]) -> Option<[usize; 3]> {
        let moved = std::array::from_fn(|axis| point[axis].wrapping_add_signed(offset[axis]));
        (0..3).all(|axis| moved[axis] < self.0[axis]).then_some(moved)
    }
}
