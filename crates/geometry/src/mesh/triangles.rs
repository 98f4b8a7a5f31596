//! A mesh, built from loose triangles.

use foldhash::HashMap;

use super::gaps;
use super::shells::{self, Shell};
use crate::vector::{Vector, bounds, difference};

/// The rounding of a coordinate in a file, relative to its size: six digits, or a few steps of f32.
const ROUNDING: f64 = 1e-6;

/// Triangles that share their vertices, sorted into shells. Normals play no part.
#[derive(Clone, PartialEq)]
pub struct Mesh {
    pub(super) vertices: Vec<Vector>,
    /// From the largest to the smallest.
    pub(super) shells: Vec<Shell>,
    pub low: Vector,
    pub high: Vector,
    /// Edges that border a gap.
    pub open_edges: usize,
}

/// Gathers triangles, and joins the corners that have equal coordinates.
#[derive(Default)]
pub struct MeshBuilder {
    numbers: HashMap<[u64; 3], u32>,
    vertices: Vec<Vector>,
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
    pub fn add(&mut self, corners: [Vector; 3]) {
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

    /// `None` if there is no triangle.
    pub fn build(self) -> Option<Mesh> {
        let Self { numbers, vertices, triangles } = self;
        drop(numbers);
        if triangles.is_empty() {
            return None;
        }
        let [low, high] = bounds(vertices.iter().copied());
        let (shells, unpaired) = shells::find(&vertices, &triangles, [low, high]);
        let largest = low.into_iter().chain(high).map(f64::abs).fold(0.0, f64::max);
        let longest = difference(high, low).into_iter().fold(0.0, f64::max);
        let open_edges = gaps::count(&vertices, unpaired, ROUNDING * (largest + 10.0 * longest));
        Some(Mesh { vertices, shells, low, high, open_edges })
    }
}

impl Mesh {
    pub fn triangles(&self) -> usize {
        self.shells.iter().map(|shell| shell.triangles.len()).sum()
    }

    /// How far a file's rounding may have moved a face along each axis. It is well under a cell.
    pub fn slack(&self, cell_size: Vector) -> Vector {
        std::array::from_fn(|axis| {
            let size = self.low[axis].abs().max(self.high[axis].abs()) + cell_size[axis];
            (ROUNDING * size).min(0.05 * cell_size[axis])
        })
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} triangles from {:?} to {:?}", self.triangles(), self.low, self.high)
    }
}
