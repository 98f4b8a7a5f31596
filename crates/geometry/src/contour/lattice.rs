//! The lattice on which a part is cut, and the cubes of its octrees.
//!
//! It has a plane through each layer of cell centres, and one on each face of the box that repeats
//! the cells beside it. Positions are measured as in a [`Scene`](crate::walls::Scene).

use std::array::from_fn;

use osteon_core::grid::{Grid, Shape};
use osteon_core::manufacture::Overhang;

use crate::body::{offset, single_steps};
use crate::surface::plane_position;
use crate::vector::Vector;
use crate::walls::Facet;

/// The steps between two planes, of which the smallest cube has one.
pub const STEPS: u32 = 32;
/// How near a vertex may come to the sides of its cube. Keeps triangles from collapsing.
const CLEARANCE: f64 = 0.004;
/// The same for a free surface, as a share of the edge.
const FREE_CLEARANCE: f64 = 0.01;
/// A plane that a wall lies on is moved by this much.
const DODGE: f64 = 0.02;
/// Cubes are split off their middle, where walls on the grid's planes lie.
const SKEW: f64 = 0.11;

/// In steps.
pub type Point = [u32; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cube {
    pub low: Point,
    /// In steps. A plate's cubes keep its whole thickness.
    pub size: u32,
}

impl Cube {
    /// The one between planes of the lattice.
    pub fn whole(at: [usize; 3]) -> Self {
        Self { low: at.map(|index| index as u32 * STEPS), size: STEPS }
    }

    /// The indices of the whole cube that it is in.
    pub fn root(self) -> [usize; 3] {
        self.low.map(|steps| (steps / STEPS) as usize)
    }
}

pub struct Lattice {
    pub grid: Grid,
    /// The whole cubes.
    pub cubes: Shape,
    /// Per axis and step.
    places: [Vec<f64>; 3],
    pub clearance: Vector,
    /// The size of the smallest cubes that single precision can hold.
    pub finest: u32,
    /// Per cell, whether a falling field goes on falling from it to a wall; empty if none does.
    /// Otherwise the field is level there, and a surface that nears a wall jumps onto it.
    pub tapers: Vec<bool>,
    /// With one, an underside that tapers keeps its angle up to a side of the box.
    pub overhang: Option<Overhang>,
}

impl Lattice {
    /// Per axis; wide enough that no two vertices merge in a file.
    pub fn clearance(grid: &Grid) -> Vector {
        let (steps, widths) = (single_steps(grid, offset(grid)), grid.cell_widths());
        let in_file = |axis: usize| 1.5 * steps[axis] / grid.cell_size[axis] * widths[axis];
        from_fn(|axis| (CLEARANCE * widths[axis].min(4.0)).max(in_file(axis)))
    }

    pub fn new(grid: &Grid, facets: &[Facet]) -> Self {
        let (clearance, widths) = (Self::clearance(grid), grid.cell_widths());
        let places = from_fn(|axis| match axis < grid.dimension {
            true => steps(&planes(grid, axis, facets)),
            false => steps(&[0.0, 1.0]),
        });
        let holds = |&size: &u32| {
            let least = 0.4 * f64::from(size) / f64::from(STEPS);
            (0..grid.dimension).all(|axis| least * widths[axis] >= 2.5 * clearance[axis])
        };
        let finest = (0..STEPS.ilog2()).map(|level| 1 << level).find(holds).unwrap_or(STEPS);
        let cubes = Shape(from_fn(|axis| grid.cells[axis] + usize::from(axis < grid.dimension)));
        Self { grid: *grid, cubes, places, clearance, finest, tapers: vec![], overhang: None }
    }

    /// The corners of the whole cubes.
    pub fn corners(&self) -> Shape {
        Shape(self.cubes.0.map(|count| count + 1))
    }

    /// The cell whose value a corner has.
    #[inline]
    pub fn cell(&self, corner: [usize; 3]) -> usize {
        let cells = self.grid.cells;
        Shape(cells).index(from_fn(|axis| corner[axis].saturating_sub(1).min(cells[axis] - 1)))
    }

    /// Those of a whole cube's corners. Bit `a` of a corner's number is its side along axis `a`.
    #[inline]
    pub fn cells(&self, cube: [usize; 3]) -> [usize; 8] {
        from_fn(|corner| self.cell(from_fn(|axis| cube[axis] + (corner >> axis & 1))))
    }

    /// The field at a whole cube's corners.
    pub fn values(&self, field: &[f32], cube: [usize; 3]) -> [f32; 8] {
        from_fn(|corner| {
            let at = from_fn(|axis| cube[axis] + (corner >> axis & 1));
            let (cell, cells) = (self.cell(at), self.grid.cells);
            let fall = |axis: usize| {
                let mut inner = at;
                inner[axis] = match at[axis] {
                    0 => 2,
                    last if last > cells[axis] => cells[axis] - 1,
                    _ => return 0.0,
                };
                let inner = self.cell(inner);
                let fall = f64::from((field[cell] - field[inner]).min(0.0))
                    * f64::from(self.tapers[inner]);
                fall.min(self.printed_fall(field, cell, axis))
            };
            if self.tapers.get(cell) != Some(&true) {
                return field[cell];
            }
            field[cell] + 0.5 * (0..self.grid.dimension).map(fall).sum::<f64>() as f32
        })
    }

    /// The change of the field over a cell along an axis, if its underside has just the angle.
    fn printed_fall(&self, field: &[f32], cell: usize, axis: usize) -> f64 {
        let Some(Overhang { build, angle }) = self.overhang.filter(|it| it.build.axis != axis)
        else {
            return 0.0;
        };
        let (shape, size) = (self.grid.cell_shape(), self.grid.cell_size);
        let below = shape
            .shifted(shape.point(cell), from_fn(|a| -build.sign() * isize::from(a == build.axis)));
        let below = below.map(|at| shape.index(at)).filter(|&it| self.tapers[it]).unwrap_or(cell);
        f64::from(field[below] - field[cell]) * angle.to_radians().tan() * size[axis]
            / size[build.axis]
    }

    #[inline]
    pub fn position(&self, point: Point) -> Vector {
        from_fn(|axis| self.places[axis][point[axis] as usize])
    }

    #[inline]
    pub fn side(&self, size: u32, axis: usize) -> u32 {
        if axis < self.grid.dimension { size } else { STEPS }
    }

    #[inline]
    pub fn corner(&self, cube: Cube, corner: usize) -> Point {
        from_fn(|axis| cube.low[axis] + (corner >> axis & 1) as u32 * self.side(cube.size, axis))
    }

    #[inline]
    pub fn bounds(&self, cube: Cube) -> [Vector; 2] {
        [0, 7].map(|corner| self.position(self.corner(cube, corner)))
    }

    /// Whether a side of a cube lies on the box.
    #[inline]
    pub fn is_on_box(&self, cube: Cube, axis: usize, side: usize) -> bool {
        self.corner(cube, 7 * side)[axis] as usize == side * (self.places[axis].len() - 1)
    }

    /// A bit for each axis along which a cube is beyond the middle of the box.
    #[inline]
    pub fn mirrors(&self, cube: Cube) -> usize {
        let ends = |axis: usize| (2 * cube.low[axis] + self.side(cube.size, axis)) as usize;
        (0..3).map(|axis| usize::from(ends(axis) >= self.places[axis].len()) << axis).sum()
    }

    /// A point of a cube, a face or an edge, moved clear of its ends.
    #[inline]
    pub fn cleared(&self, point: Vector, [low, high]: [Vector; 2], is_free: bool) -> Vector {
        from_fn(|axis| {
            let length = high[axis] - low[axis];
            let free = if is_free { FREE_CLEARANCE * length } else { 0.0 };
            let margin = self.clearance[axis].max(free).min(0.5 * length);
            point[axis].max(low[axis] + margin).min(high[axis] - margin)
        })
    }

    /// In the problem's coordinates.
    #[inline]
    pub fn in_problem(&self, point: Vector) -> Vector {
        let widths = self.grid.cell_widths();
        self.grid.position(from_fn(|axis| point[axis] / widths[axis]))
    }
}

/// Each choice is mirrored in the middle of the box, so that a symmetric design stays so.
fn planes(grid: &Grid, axis: usize, facets: &[Facet]) -> Vec<f64> {
    let (count, width) = (grid.cells[axis], grid.cell_widths()[axis]);
    let mut planes: Vec<_> = (0..count + 2).map(|at| plane_position(at, count) * width).collect();
    for facet in facets {
        let [low, high] = facet.bounds().map(|end| end[axis] / width);
        let cell = low.floor();
        if [low, high].iter().all(|end| (end - cell - 0.5).abs() < 0.4 * DODGE) {
            let inwards = if 2.0 * cell < count as f64 { DODGE } else { -DODGE };
            planes[cell as usize + 1] = (cell + 0.5 + inwards) * width;
        }
    }
    planes
}

fn steps(planes: &[f64]) -> Vec<f64> {
    let cubes = planes.len() - 1;
    let within = |cube: usize| {
        let skew = SKEW * f64::from((2 * cube + 1).cmp(&cubes) as i8);
        (0..STEPS).map(move |step| {
            let share = f64::from(step) / f64::from(STEPS);
            planes[cube]
                + (share + skew * share * (1.0 - share)) * (planes[cube + 1] - planes[cube])
        })
    };
    (0..cubes).flat_map(within).chain([planes[cubes]]).collect()
}
