//! Finds the nodes, edges, faces or cells that a `where` picks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use osteon_core::error::InputError;
use osteon_core::grid::{Grid, Shape};
use osteon_core::words::{self, AXES};
use osteon_geometry::mesh::Mesh;

use super::mask::{Mask, Probes};
use crate::ranges::{Checked, refuse};
use crate::selection::{Ball, Condition, Selection};

/// In cells. A point that rounding has moved just outside a bound is still inside.
const TOLERANCE: f64 = 1e-6;
/// In cells. Pieces this far around a shape are candidates too.
const MARGIN: f64 = 1.0;
/// In cells. The facets of a round mesh may lie this far inside its circle.
const FACETING: f64 = 0.1;

/// A node, edge, face or cell, by its length in cells (0 or 1) along each axis. A piece is indexed
/// by its lowest node.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Piece(pub [usize; 3]);

impl Piece {
    pub const NODE: Self = Self([0; 3]);

    pub fn cell(grid: &Grid) -> Self {
        Self(std::array::from_fn(|axis| usize::from(axis < grid.dimension)))
    }

    /// A face that is normal to an axis; on a plate, an edge.
    pub fn face(grid: &Grid, normal: usize) -> Self {
        Self(std::array::from_fn(|axis| usize::from(axis < grid.dimension && axis != normal)))
    }

    /// What a force is spread over: flat along each axis that is given as a single value.
    pub fn of(selection: &Selection, grid: &Grid) -> Self {
        Self(std::array::from_fn(|axis| {
            let spans = matches!(selection.axes[axis], None | Some(Condition::Range(..)));
            usize::from(axis < grid.dimension && spans)
        }))
    }

    pub fn name(self, grid: &Grid) -> &'static str {
        let rank: usize = self.0.iter().sum();
        if rank == grid.dimension { "cell" } else { ["node", "edge", "face"][rank] }
    }

    /// The offsets from a piece's index to its nodes.
    pub fn corners(self) -> impl Iterator<Item = [usize; 3]> {
        Shape(self.0.map(|length| length + 1)).points()
    }

    /// The cells that contain the piece at an index.
    #[inline]
    pub fn cells(self, grid: &Grid, at: [usize; 3]) -> impl Iterator<Item = usize> + use<> {
        let shape = grid.cell_shape();
        let around: [Range<usize>; 3] = std::array::from_fn(|axis| {
            (at[axis] + self.0[axis]).saturating_sub(1)..(at[axis] + 1).min(shape.0[axis])
        });
        points(around).map(move |cell| shape.index(cell))
    }
}

pub(super) fn points([x, y, z]: [Range<usize>; 3]) -> impl Iterator<Item = [usize; 3]> {
    x.flat_map(move |x| {
        let z = z.clone();
        y.clone().flat_map(move |y| z.clone().map(move |z| [x, y, z]))
    })
}

/// A [`Ball`] measured in cells.
#[derive(Clone)]
pub(super) struct Ellipsoid {
    /// In cells from the origin.
    center: [f64; 3],
    /// A cell's side over the radius; zero along an axis that does not count.
    scale: [f64; 3],
}

impl Ellipsoid {
    pub fn new(Ball { center, radius, axes }: &Ball, grid: &Grid) -> Self {
        let side = axes.iter().map(|&axis| grid.cell_size[axis]).fold(f64::INFINITY, f64::min);
        let radius = radius + TOLERANCE * side;
        let mut ball = Self { center: [0.0; 3], scale: [0.0; 3] };
        for &axis in axes {
            ball.center[axis] = in_cells(grid, axis, center[axis]);
            ball.scale[axis] = 1.0 / (radius / grid.cell_size[axis]);
        }
        ball
    }

    /// The square of a point's distance from the centre, in radii.
    #[inline]
    fn level(&self, at: [usize; 3], point: [f64; 3]) -> f64 {
        let offset = |a: usize| (at[a] as f64 + point[a] - self.center[a]) * self.scale[a];
        (0..3).map(|axis| offset(axis).powi(2)).sum()
    }

    /// Whether a point is inside, but so barely that a mesh of this shape may miss it.
    fn barely_holds(&self, at: [usize; 3], point: [f64; 3]) -> bool {
        let depth = FACETING * self.scale.into_iter().fold(0.0, f64::max);
        (1.0 - depth..=1.0).contains(&self.level(at, point).sqrt())
    }

    fn round_axes(&self) -> [bool; 3] {
        self.scale.map(|scale| scale != 0.0)
    }
}

/// The points that lie between the facets of a mesh and the exact bores around it.
pub(super) struct Clearance<'a> {
    bores: &'a [Ellipsoid],
    /// By the axes in which bores are round, so that a pin does not grow in length.
    grown: BTreeMap<[bool; 3], Shapes>,
}

impl Clearance<'_> {
    pub fn holds(&self, at: [usize; 3]) -> bool {
        self.grown.iter().any(|(axes, shapes)| {
            let mut bores = self.bores.iter().filter(|bore| bore.round_axes() == *axes);
            shapes.holds(at) && bores.any(|bore| bore.barely_holds(at, shapes.point))
        })
    }
}

/// The shapes of a selection, tested at one point of each piece.
pub(super) struct Shapes {
    /// In cells from the piece's lowest node.
    point: [f64; 3],
    balls: Vec<Ellipsoid>,
    mask: Option<Mask>,
}

impl Shapes {
    /// The piece must be a [candidate](Selector::candidates).
    #[inline]
    pub fn holds(&self, at: [usize; 3]) -> bool {
        self.in_balls(at, self.point) && self.mask.as_ref().is_none_or(|mask| mask.contains(at))
    }

    /// Like `holds`, but the balls may instead hold a point that is `cells` further along an axis.
    pub fn reach(&self, at: [usize; 3], axis: usize, cells: f64) -> bool {
        let moved = std::array::from_fn(|a| self.point[a] + if a == axis { cells } else { 0.0 });
        (self.in_balls(at, self.point) || self.in_balls(at, moved))
            && self.mask.as_ref().is_none_or(|mask| mask.contains(at))
    }

    #[inline]
    fn in_balls(&self, at: [usize; 3], point: [f64; 3]) -> bool {
        self.balls.iter().all(|ball| ball.level(at, point) <= 1.0)
    }
}

/// A selection made ready for one kind of piece.
pub(super) struct Selector {
    piece: Piece,
    /// No piece outside these indices is picked, or comes within half a cell of the shapes.
    pub bounds: [Range<usize>; 3],
    shapes: Shapes,
    mesh: Option<Arc<Mesh>>,
}

impl Selector {
    /// `key` is that of the `where`.
    pub fn new(key: &str, selection: &Selection, grid: &Grid, piece: Piece) -> Checked<Self> {
        let nodes = grid.node_shape().0;
        let bounds = std::array::from_fn(|axis| 0..nodes[axis] - piece.0[axis]);
        let point = piece.0.map(|length| length as f64 / 2.0);
        let shapes = Shapes { point, balls: Vec::new(), mask: None };
        let mut selector = Self { piece, bounds, shapes, mesh: selection.mesh.clone() };
        for (axis, condition) in selection.axes.iter().enumerate() {
            if let Some(condition) = *condition {
                let (low, high) =
                    interval(&format!("{key}.{}", AXES[axis]), condition, grid, axis)?;
                selector.narrow(axis, low - TOLERANCE, high + TOLERANCE);
            }
        }
        if grid.dimension == 2 && selection.cylinder.as_ref().is_some_and(|it| it.axis != 2) {
            let message = "a cylinder can only cross a plate along z";
            let fix = "write axis = \"z\", or use a range for a strip";
            return refuse(&format!("{key}.cylinder.axis"), message, fix);
        }
        selection.balls(key, grid.dimension)?.iter().for_each(|it| selector.add_ball(it, grid));
        if let Some(mesh) = &selection.mesh {
            for axis in 0..grid.dimension {
                let [low, high] = [mesh.low, mesh.high].map(|end| in_cells(grid, axis, end[axis]));
                selector.narrow(axis, low - MARGIN, high + MARGIN);
            }
            selector.shapes = selector.widened(grid, 0.0);
        }
        Ok(selector)
    }

    /// Keeps the pieces whose centre is between two positions, in cells.
    fn narrow(&mut self, axis: usize, low: f64, high: f64) {
        let offset = self.piece.0[axis] as f64 / 2.0;
        let bounds = &mut self.bounds[axis];
        // The casts saturate, which clips to the grid.
        bounds.start = bounds.start.max((low - offset).ceil() as usize);
        bounds.end = bounds.end.min(((high - offset).floor() + 1.0) as usize);
    }

    fn add_ball(&mut self, given: &Ball, grid: &Grid) {
        let ball = Ellipsoid::new(given, grid);
        for &axis in &given.axes {
            let (middle, reach) = (ball.center[axis], 1.0 / ball.scale[axis]);
            self.narrow(axis, middle - reach - MARGIN, middle + reach + MARGIN);
        }
        self.shapes.balls.push(ball);
    }

    /// The picked pieces, in C order.
    pub fn pieces(&self) -> impl Iterator<Item = [usize; 3]> {
        self.candidates().filter(|&at| self.holds(at))
    }

    pub fn candidates(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        points(self.bounds.clone())
    }

    /// Whether a candidate is picked.
    #[inline]
    pub fn holds(&self, at: [usize; 3]) -> bool {
        self.shapes.holds(at)
    }

    /// Like `holds`, for a piece that need not be a candidate.
    pub fn picks(&self, at: [usize; 3]) -> bool {
        (0..3).all(|axis| self.bounds[axis].contains(&at[axis])) && self.holds(at)
    }

    /// Which candidates the mesh alone contains.
    pub fn mask(&self) -> Option<&Mask> {
        self.shapes.mask.as_ref()
    }

    /// The shapes, tested at a point that is moved from each candidate's centre.
    pub fn moved(&self, grid: &Grid, axis: usize, cells: f64) -> Shapes {
        let mut point = self.shapes.point;
        point[axis] += cells;
        self.shapes_at(grid, &self.bounds, point, |probes| probes.inside())
    }

    /// The shapes, with the mesh grown by `margin` cells.
    pub fn widened(&self, grid: &Grid, margin: f64) -> Shapes {
        self.shapes_at(grid, &self.bounds, self.shapes.point, |probes| probes.touching(margin))
    }

    /// The shapes, with the mesh grown by half a cell along an axis. They can be tested on any
    /// `piece` that is a candidate or has a candidate as a corner.
    pub fn stretched(&self, grid: &Grid, piece: Piece, axis: usize) -> Shapes {
        let bounds = self.bounds.clone().map(|range| range.start.saturating_sub(1)..range.end);
        let point = piece.0.map(|length| length as f64 / 2.0);
        self.shapes_at(grid, &bounds, point, |probes| probes.reaching(axis))
    }

    /// Like `stretched`, for the mesh's clearance at a point that is `cells` along an axis.
    pub fn clearance<'a>(
        &self,
        grid: &Grid,
        bores: &'a [Ellipsoid],
        piece: Piece,
        axis: usize,
        cells: f64,
    ) -> Clearance<'a> {
        let bounds = self.bounds.clone().map(|range| range.start.saturating_sub(1)..range.end);
        let mut point = piece.0.map(|length| length as f64 / 2.0);
        point[axis] += cells;
        let mut grown = BTreeMap::new();
        for axes in bores.iter().map(Ellipsoid::round_axes).filter(|_| self.mesh.is_some()) {
            grown.entry(axes).or_insert_with(|| {
                self.shapes_at(grid, &bounds, point, |probes| probes.touching_along(FACETING, axes))
            });
        }
        Clearance { bores, grown }
    }

    /// Whether a piece is so barely inside a ball that a mesh of that shape may miss it.
    pub fn barely_holds(&self, at: [usize; 3]) -> bool {
        self.shapes.balls.iter().any(|ball| ball.barely_holds(at, self.shapes.point))
    }

    fn shapes_at(
        &self,
        grid: &Grid,
        bounds: &[Range<usize>; 3],
        point: [f64; 3],
        test: impl Fn(Probes) -> Mask,
    ) -> Shapes {
        let mask = self.mesh.as_ref().map(|mesh| test(Probes::new(mesh, grid, bounds, point)));
        Shapes { point, balls: self.shapes.balls.clone(), mask }
    }

    /// The error for a selection that turned out empty.
    pub fn nothing(&self, key: &str, grid: &Grid) -> InputError {
        let piece = self.piece.name(grid);
        let part = if self.piece == Piece::NODE { "" } else { "'s centre" };
        let sides: Vec<_> =
            grid.cell_size[..grid.dimension].iter().map(|&h| words::number(h)).collect();
        let mesh = self.mesh.as_ref().map_or(String::new(), |mesh| {
            format!("; the mesh spans {}", words::span(grid.dimension, mesh.low, mesh.high))
        });
        InputError::new(
            key,
            format!("this selection picks nothing: no {piece}{part} is inside it{mesh}"),
            format!(
                "move or widen it; the grid spans {}, in cells of {}",
                words::extent(grid),
                sides.join(" x ")
            ),
        )
    }
}

pub(super) fn in_cells(grid: &Grid, axis: usize, coordinate: f64) -> f64 {
    (coordinate - grid.origin[axis]) / grid.cell_size[axis]
}

/// The positions that a condition admits, in cells from the origin.
fn interval(key: &str, condition: Condition, grid: &Grid, axis: usize) -> Checked<(f64, f64)> {
    if axis >= grid.dimension {
        return refuse(key, "a plate has no z axis", "select by x and y only");
    }
    let last = grid.cells[axis] as f64;
    let plane = match condition {
        Condition::Min => 0.0,
        Condition::Max => last,
        Condition::At(coordinate) => {
            let at = in_cells(grid, axis, coordinate);
            let near = (-0.5 - TOLERANCE..=last + 0.5 + TOLERANCE).contains(&at);
            // Midway between planes the higher one wins, whichever way the division rounded.
            if near { (at + TOLERANCE).round().clamp(0.0, last) } else { at }
        }
        Condition::Range(low, high) => {
            return Ok([low, high].map(|it| in_cells(grid, axis, it)).into());
        }
    };
    Ok((plane, plane))
}
