//! Which pieces of the grid a mesh contains or comes near.

use std::array::from_fn;
use std::ops::Range;

use osteon_core::grid::{Grid, Shape};
use osteon_geometry::mesh::{Lattice, Mesh};

/// In cells. Mirror images of a curved wall may differ by this much, because CAD programs do not
/// divide them into triangles alike.
pub(super) const ASYMMETRY: f64 = 0.1;

/// One truth value for each piece in some bounds.
pub(super) struct Mask {
    start: [usize; 3],
    shape: Shape,
    marked: Vec<bool>,
}

/// One point of each piece in some bounds, to be tested against a mesh.
pub(super) struct Probes<'a> {
    mesh: &'a Mesh,
    dimension: usize,
    start: [usize; 3],
    lattice: Lattice,
}

impl<'a> Probes<'a> {
    /// The point lies `offset` cells from the piece's lowest node. A plate cuts through the middle
    /// of the mesh's height.
    pub fn new(mesh: &'a Mesh, grid: &Grid, bounds: &[Range<usize>; 3], offset: [f64; 3]) -> Self {
        let start = bounds.clone().map(|range| range.start);
        let mut first = grid.position(from_fn(|axis| start[axis] as f64 + offset[axis]));
        let mut step = grid.cell_size;
        if grid.dimension == 2 {
            (first[2], step[2]) = (0.5 * (mesh.low[2] + mesh.high[2]), mesh.high[2] - mesh.low[2]);
        }
        let counts = bounds.clone().map(|range| range.len());
        Self { mesh, dimension: grid.dimension, start, lattice: Lattice { first, step, counts } }
    }

    /// The points inside. A face through a point counts as slightly above it.
    pub fn inside(&self) -> Mask {
        self.any(self.corners([0.0; 3]).take(1).map(|lattice| self.mesh.inside(&lattice)))
    }

    /// The points inside, on the surface, or within about `margin` cells of it.
    pub fn touching(&self, margin: f64) -> Mask {
        self.touching_along(margin, [true; 3])
    }

    /// Like `touching`, with a margin only along some axes.
    pub fn touching_along(&self, margin: f64, axes: [bool; 3]) -> Mask {
        let margins = axes.map(|is_grown| if is_grown { margin } else { 0.0 });
        self.any(self.corners(margins).map(|lattice| self.mesh.inside(&lattice)))
    }

    /// The points from which the mesh is at most half a cell away along an axis, on either side.
    pub fn reaching(&self, axis: usize) -> Mask {
        let crossed = self.corners([0.0; 3]).map(|mut lattice| {
            lattice.first[axis] -= 0.5 * lattice.step[axis];
            self.mesh.crossed(&lattice, axis)
        });
        self.any(crossed.chain([self.inside().marked]))
    }

    /// The points moved to each corner of a small box, which covers the file's rounding.
    fn corners(&self, margins: [f64; 3]) -> impl Iterator<Item = Lattice> {
        let Lattice { first, step, .. } = self.lattice;
        let slack = self.mesh.slack(step);
        (0..1 << self.dimension).map(move |corner| {
            let side = |axis: usize| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 };
            let reach = |a: usize| {
                if a < self.dimension { slack[a] + margins[a] * step[a] } else { slack[a] }
            };
            Lattice { first: from_fn(|a| first[a] + side(a) * reach(a)), ..self.lattice }
        })
    }

    fn any(&self, tests: impl Iterator<Item = Vec<bool>>) -> Mask {
        let marked = tests.reduce(|mut marked, more| {
            marked.iter_mut().zip(more).for_each(|(marked, more)| *marked |= more);
            marked
        });
        Mask {
            start: self.start,
            shape: Shape(self.lattice.counts),
            marked: marked.unwrap_or_default(),
        }
    }
}

impl Mask {
    /// The piece must be within the bounds.
    #[inline]
    pub fn contains(&self, at: [usize; 3]) -> bool {
        self.marked[self.shape.index(from_fn(|axis| at[axis] - self.start[axis]))]
    }
}
