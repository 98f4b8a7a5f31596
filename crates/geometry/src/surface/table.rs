//! The triangles of each of the 256 cases of marching cubes, derived from one rule for a face.
//!
//! On a face, the material is one convex polygon, so opposite inside corners are joined. Two cubes
//! therefore agree on the face between them, and the polygon itself closes the surface at the box.

use std::sync::LazyLock;

/// A corner of the cube (bit `a` is its side along axis `a`), or the place where the surface
/// crosses the edge that rises from this corner along `axis`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    pub corner: u8,
    pub axis: Option<u8>,
}

pub struct Case {
    pub inner: Vec<[Spot; 3]>,
    /// The material on each face, by axis and side.
    pub faces: [[Vec<[Spot; 3]>; 2]; 3],
}

/// Indexed by the set of inside corners.
pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| (0..=u8::MAX).map(case).collect());

fn case(inside: u8) -> Case {
    let polygons = [0, 1, 2].map(|axis| [0, 1].map(|side| face_polygon(inside, axis, side)));
    // The inner surface runs along each cut of a face in the opposite direction.
    let mut cuts = Vec::new();
    for polygon in polygons.iter().flatten() {
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        cuts.extend(
            sides.filter(|(a, b)| a.axis.is_some() && b.axis.is_some()).map(|(&a, &b)| (b, a)),
        );
    }
    let mut inner = Vec::new();
    while let Some((first, mut last)) = cuts.pop() {
        let mut ring = vec![first];
        while let Some(next) = cuts.iter().position(|cut| cut.0 == last) {
            ring.push(last);
            last = cuts.swap_remove(next).1;
        }
        fill(&ring, &mut inner);
    }
    let fan = |polygon: Vec<Spot>| {
        (2..polygon.len()).map(|at| [polygon[0], polygon[at - 1], polygon[at]]).collect()
    };
    Case { inner, faces: polygons.map(|sides| sides.map(fan)) }
}

/// The material on a face, anticlockwise as seen from outside the cube.
fn face_polygon(inside: u8, axis: u8, side: u8) -> Vec<Spot> {
    let (u, v) = (1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
    let (u, v) = if side == 1 { (u, v) } else { (v, u) };
    let corners = [0, u, u | v, v].map(|corner: u8| corner | side << axis);
    let mut polygon = Vec::new();
    for at in 0..4 {
        let (from, to) = (corners[at], corners[(at + 1) % 4]);
        if inside >> from & 1 == 1 {
            polygon.push(Spot { corner: from, axis: None });
        }
        if inside >> from & 1 != inside >> to & 1 {
            let axis = Some((from ^ to).trailing_zeros() as u8);
            polygon.push(Spot { corner: from & to, axis });
        }
    }
    polygon
}

/// Fills a ring with the triangles whose diagonals are shortest.
fn fill(ring: &[Spot], triangles: &mut Vec<[Spot; 3]>) {
    if ring.len() >= 3 {
        let (_, apex) = best_apex(ring);
        triangles.push([ring[0], ring[apex], ring[ring.len() - 1]]);
        fill(&ring[..=apex], triangles);
        fill(&ring[apex..], triangles);
    }
}

/// The least cost of filling a ring, and the apex of the triangle on its closing side.
fn best_apex(ring: &[Spot]) -> (u32, usize) {
    let cost = |part: &[Spot]| match part {
        [first, _, .., last] => diagonal_cost(*first, *last) + best_apex(part).0,
        _ => 0,
    };
    let apexes = 1..ring.len() - 1;
    apexes.map(|apex| (cost(&ring[..=apex]) + cost(&ring[apex..]), apex)).min().unwrap_or((0, 1))
}

fn diagonal_cost(a: Spot, b: Spot) -> u32 {
    // The next cube might take a diagonal in a face too, which would put it in four triangles.
    const IN_A_FACE: u32 = 1000;
    let doubled =
        |spot: Spot, axis| 2 * (spot.corner >> axis & 1) + u8::from(spot.axis == Some(axis));
    (0..3)
        .map(|axis| match (doubled(a, axis), doubled(b, axis)) {
            (0, 0) | (2, 2) => IN_A_FACE,
            (a, b) => u32::from(a.abs_diff(b)).pow(2),
        })
        .sum()
}
