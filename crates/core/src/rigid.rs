//! Rigid motions, and the other vector fields that are linear in the position.

use std::array::from_fn;

use crate::grid::Grid;

type Vector = [f64; 3];

/// A translation and then a rotation; or a force and then its moment.
pub type Screw = [f64; 6];

/// The entries of a [`Screw`] that a plate or a solid has.
pub fn freedoms(dimension: usize) -> &'static [usize] {
    if dimension == 2 { &[0, 1, 5] } else { &[0, 1, 2, 3, 4, 5] }
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// A force at a point, with its moment about the origin. Its product with a motion is its work.
#[inline]
pub fn wrench(at: Vector, force: Vector) -> Screw {
    let [x, y, z] = cross(at, force);
    [force[0], force[1], force[2], x, y, z]
}

/// The sum of forces at points.
pub fn resultant(forces: impl Iterator<Item = (Vector, Vector)>) -> Screw {
    forces.fold([0.0; 6], |sum, (at, force)| {
        let own = wrench(at, force);
        from_fn(|entry| sum[entry] + own[entry])
    })
}

/// How a motion moves a point.
#[inline]
pub fn velocity(motion: &Screw, at: Vector) -> Vector {
    let [x, y, z] = cross([motion[3], motion[4], motion[5]], at);
    [motion[0] + x, motion[1] + y, motion[2] + z]
}

/// Coordinates that run from -1 to 1 along the box's longest side, so that turning and shifting
/// are numbers of one size. A plate lies at z = 0.
#[derive(Clone, Copy)]
pub struct Frame {
    grid: Grid,
    pub centre: Vector,
    pub radius: f64,
}

impl Frame {
    pub fn new(grid: &Grid) -> Self {
        let halves = (0..grid.dimension).map(|a| 0.5 * grid.cells[a] as f64 * grid.cell_size[a]);
        let centre = grid.position(grid.cells.map(|count| 0.5 * count as f64));
        Self { grid: *grid, centre, radius: halves.fold(0.0, f64::max) }
    }

    pub fn node(&self, node: usize) -> Vector {
        self.point(self.grid.node_shape().point(node), 0.0)
    }

    pub fn cell(&self, cell: usize) -> Vector {
        self.point(self.grid.cell_shape().point(cell), 0.5)
    }

    fn point(&self, at: [usize; 3], offset: f64) -> Vector {
        let Grid { dimension, cells, cell_size, .. } = self.grid;
        let along = |a: usize| (at[a] as f64 + offset - 0.5 * cells[a] as f64) * cell_size[a];
        from_fn(|axis| if axis < dimension { along(axis) / self.radius } else { 0.0 })
    }
}

/// A field over a [`Frame`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Field {
    pub at_centre: Vector,
    /// Its change along each axis.
    pub slopes: [Vector; 3],
}

impl Field {
    /// `linear` is given the frame's coordinates.
    pub fn of(linear: impl Fn(Vector) -> Vector) -> Self {
        let at_centre = linear([0.0; 3]);
        let ends: [Vector; 3] = from_fn(|axis| linear(from_fn(|other| f64::from(other == axis))));
        Self { at_centre, slopes: ends.map(|end| from_fn(|axis| end[axis] - at_centre[axis])) }
    }

    pub fn of_motion(motion: &Screw) -> Self {
        Self::of(|at| velocity(motion, at))
    }

    #[inline]
    pub fn at(&self, [x, y, z]: Vector) -> Vector {
        let [along_x, along_y, along_z] = &self.slopes;
        from_fn(|a| self.at_centre[a] + x * along_x[a] + y * along_y[a] + z * along_z[a])
    }

    pub fn is_even(&self) -> bool {
        self.slopes == [[0.0; 3]; 3]
    }

    pub fn map(&self, convert: impl Fn(f64) -> f64 + Copy) -> Self {
        let slopes = self.slopes.map(|slope| slope.map(convert));
        Self { at_centre: self.at_centre.map(convert), slopes }
    }

    pub fn less(&self, other: &Self) -> Self {
        let less = |a: Vector, b: Vector| from_fn(|axis| a[axis] - b[axis]);
        let slopes = from_fn(|axis| less(self.slopes[axis], other.slopes[axis]));
        Self { at_centre: less(self.at_centre, other.at_centre), slopes }
    }

    pub fn parts(&self) -> impl Iterator<Item = f64> + use<> {
        self.at_centre.into_iter().chain(self.slopes.into_iter().flatten())
    }
}
