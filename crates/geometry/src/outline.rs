//! The outline of a plate's surface, as closed polygons.

use std::collections::BTreeMap;

use crate::surface::{Surface, Vertex};

pub type Ring = Vec<[f64; 2]>;

/// The lower edges of the extruded plate's walls, joined up. In cells.
pub fn rings<F: Fn(usize) -> f32 + Sync>(surface: &Surface<F>) -> Vec<Ring> {
    let name = |vertex: &Vertex| (vertex.point, vertex.axis, vertex.fraction > 0.0);
    let edges = surface.batches(|triangle| {
        let is_wall = triangle.box_normal.is_none_or(|normal| normal[2] == 0.0);
        let mut edges = (0..3).map(|at| [at, (at + 1) % 3].map(|end| triangle.vertices[end]));
        edges.find(|ends| is_wall && ends.iter().all(|end| end.point[2] == 0))
    });
    let mut next: BTreeMap<_, _> =
        edges.flatten().flatten().map(|[from, to]| (name(&from), to)).collect();
    let mut rings = vec![];
    while let Some((_, first)) = next.pop_first() {
        let vertices = std::iter::successors(Some(first), |last| next.remove(&name(last)));
        let ring: Ring =
            vertices.map(|vertex| surface.position(&vertex)).map(|[x, y, _]| [x, y]).collect();
        rings.push(corners(&ring));
    }
    rings
}

/// Leaves out the points along straight runs.
fn corners(ring: &Ring) -> Ring {
    let bends = (0..ring.len()).filter(|&index| {
        let [a, b, c] = [ring.len() - 1, 0, 1].map(|step| ring[(index + step) % ring.len()]);
        (b[0] - a[0]) * (c[1] - b[1]) != (b[1] - a[1]) * (c[0] - b[0])
    });
    bends.map(|index| ring[index]).collect()
}
