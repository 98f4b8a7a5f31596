//! A solid as a closed surface of triangles.

use std::array::from_fn;

use osteon_core::grid::Grid;

use osteon_core::sets::Sets;

use crate::vector::{Vector, cross, difference, dot};

/// Every edge has two triangles. A plate's body is its outline, extruded by its thickness.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Body {
    /// In the problem's coordinates.
    pub vertices: Vec<Vector>,
    /// Anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Per triangle, whether it lies on a wall that the user gave: a face of the box, the design
    /// space's mesh or the shape of a region.
    pub on_wall: Vec<bool>,
}

impl Body {
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Vector; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex as usize])
    }

    pub fn volume(&self) -> f64 {
        (0..self.triangles.len()).map(|triangle| self.cone(triangle)).sum::<f64>() / 6.0
    }

    /// Per vertex, the number of the connected surface that it is on; and the count of those.
    pub fn shells(&self) -> (Vec<u32>, usize) {
        let mut sets = Sets::new(self.vertices.len());
        for &[a, b, c] in &self.triangles {
            sets.join(a, b);
            sets.join(b, c);
        }
        sets.into_labels()
    }

    /// The same numbers, and the volume within each surface. That of a cavity has the other sign.
    pub fn shell_volumes(&self) -> (Vec<u32>, Vec<f64>) {
        let (labels, count) = self.shells();
        let mut volumes = vec![0.0; count];
        for (triangle, corners) in self.triangles.iter().enumerate() {
            volumes[labels[corners[0] as usize] as usize] += self.cone(triangle) / 6.0;
        }
        (labels, volumes)
    }

    /// The number of separate surfaces, without those of cavities.
    pub fn solids(&self) -> usize {
        let volumes = self.shell_volumes().1;
        let total: f64 = volumes.iter().sum();
        volumes.iter().filter(|&volume| volumes.len() == 1 || volume * total > 0.0).count()
    }

    /// Six times the signed volume between a triangle and the first vertex.
    fn cone(&self, triangle: usize) -> f64 {
        let [a, b, c] = self.corners(triangle).map(|corner| difference(corner, self.vertices[0]));
        dot(a, cross(b, c))
    }
}

/// What to add to a file's coordinates to get the problem's. It is zero except along an axis on
/// which the grid lies so far out that single precision cannot resolve a cell.
pub fn offset(grid: &Grid) -> Vector {
    let steps = single_steps(grid, [0.0; 3]);
    from_fn(|axis| if grid.cell_size[axis] < 8.0 * steps[axis] { grid.origin[axis] } else { 0.0 })
}

/// Per axis, the most that neighbouring numbers in single precision differ by, within the grid.
pub fn single_steps(grid: &Grid, offset: Vector) -> Vector {
    let ends = [grid.origin, grid.position(grid.cells.map(|count| count as f64))];
    let [near, far] = ends.map(|end| difference(end, offset));
    from_fn(|axis| near[axis].abs().max(far[axis].abs()) * f64::from(f32::EPSILON))
}
