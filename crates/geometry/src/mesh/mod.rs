//! Triangle meshes from CAD, and which points of a lattice lie inside them.

mod rays;
mod shells;
mod voxels;

use foldhash::HashMap;

use shells::Shell;
pub use voxels::Lattice;

pub type Point = [f64; 3];

/// The rounding of a coordinate in a file, relative to its size: six digits, or a few steps of f32.
const ROUNDING: f64 = 1e-6;

/// Triangles that share their vertices, sorted into shells. Normals play no part.
#[derive(Clone, PartialEq)]
pub struct Mesh {
    vertices: Vec<Point>,
    /// From the largest to the smallest.
    shells: Vec<Shell>,
    pub low: Point,
    pub high: Point,
    /// Edges that border a gap.
    pub open_edges: usize,
}

/// Gathers triangles, and joins the corners that have equal coordinates.
#[derive(Default)]
pub struct MeshBuilder {
    numbers: HashMap<[u64; 3], u32>,
    vertices: Vec<Point>,
    triangles: Vec<[u32; 3]>,
}

impl MeshBuilder {
    pub fn with_capacity(triangles: usize) -> Self {
        let mut builder = Self::default();
        builder.numbers.reserve(triangles / 2 + 2);
        builder.triangles.reserve(triangles);
        builder
    }

    pub fn triangles(&self) -> usize {
        self.triangles.len()
    }

    /// The coordinates must be finite. A triangle with two equal corners is left out.
    pub fn add(&mut self, corners: [Point; 3]) {
        let [a, b, c] = corners;
        if a == b || b == c || c == a {
            return;
        }
        let triangle = corners.map(|corner| {
            // Adding 0 turns -0 into 0.
            *self.numbers.entry(corner.map(|part| (part + 0.0).to_bits())).or_insert_with(|| {
                self.vertices.push(corner);
                self.vertices.len() as u32 - 1
            })
        });
        self.triangles.push(triangle);
    }

    /// Nothing, if there is no triangle.
    pub fn build(self) -> Option<Mesh> {
        let Self { numbers, vertices, triangles } = self;
        drop(numbers);
        if triangles.is_empty() {
            return None;
        }
        let [low, high] = bounds(vertices.iter().copied());
        let (shells, open_edges) = shells::find(&vertices, &triangles, [low, high]);
        Some(Mesh { vertices, shells, low, high, open_edges })
    }
}

impl Mesh {
    pub fn triangles(&self) -> usize {
        self.shells.iter().map(|shell| shell.triangles.len()).sum()
    }

    /// Per axis, how far a file's rounding may have moved a face, but well under a cell.
    pub fn slack(&self, cell_size: Point) -> Point {
        std::array::from_fn(|axis| {
            let size = self.low[axis].abs().max(self.high[axis].abs()) + cell_size[axis];
            (ROUNDING * size).min(0.05 * cell_size[axis])
        })
    }

    /// Whether anything is inside, judged on a lattice of its own over each of the first shells.
    pub fn has_inside(&self) -> bool {
        const POINTS: usize = 24;
        self.shells.iter().take(16).any(|shell| {
            let [low, high] = shell.bounds;
            let step: Point = std::array::from_fn(|axis| (high[axis] - low[axis]) / POINTS as f64);
            // Unequal offsets keep the points off diagonal sheets.
            let first = std::array::from_fn(|a| low[a] + [0.41, 0.53, 0.67][a] * step[a]);
            let lattice = Lattice { first, step, counts: [POINTS; 3] };
            step.iter().all(|&step| step > 0.0) && self.inside(&lattice).contains(&true)
        })
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} triangles from {:?} to {:?}", self.triangles(), self.low, self.high)
    }
}

fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
        [
            std::array::from_fn(|axis| low[axis].min(point[axis])),
            std::array::from_fn(|axis| high[axis].max(point[axis])),
        ]
    })
}
