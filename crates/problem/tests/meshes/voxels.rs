use fastrand::Rng;
use osteon_core::grid::Shape;
use osteon_geometry::mesh::{Lattice, MeshBuilder};

use crate::shapes::*;

/// The whole numbers from -8 to 8.
const LATTICE: Lattice = Lattice { first: [-8.0; 3], step: [1.0; 3], counts: [17; 3] };

/// A point on a face counts as just past it.
fn in_box(at: Point, [low, high]: [Point; 2]) -> bool {
    (0..3).all(|axis| (low[axis]..high[axis]).contains(&at[axis]))
}

#[track_caller]
fn check(triangles: &Triangles, expected: impl Fn(Point) -> bool) {
    let mut builder = MeshBuilder::default();
    triangles.iter().for_each(|&triangle| builder.add(triangle));
    let inside = builder.build().unwrap().inside(&LATTICE);
    for (at, inside) in Shape(LATTICE.counts).points().zip(inside) {
        let at = at.map(|index| index as f64 - 8.0);
        assert_eq!(inside, expected(at), "at {at:?}");
    }
}

fn windings(triangles: &Triangles, rng: &mut Rng) -> [Triangles; 3] {
    let mixed = triangles.iter().map(|&[a, b, c]| if rng.bool() { [a, b, c] } else { [a, c, b] });
    [triangles.clone(), reversed(triangles), mixed.collect()]
}

#[test]
fn rays_through_edges_and_vertices_cross_once() {
    let mut rng = Rng::with_seed(1);
    // Every vertex lies on a ray, and no point on the surface.
    for splits in 0..4 {
        let raised = |triangle: [Point; 3]| triangle.map(|[x, y, z]| [x, y, z + 0.5]);
        for mesh in windings(&octahedron(8.0, splits).into_iter().map(raised).collect(), &mut rng) {
            check(&mesh, |[x, y, z]| x.abs() + y.abs() + (z - 0.5).abs() < 8.0);
        }
    }
}

#[test]
fn boxes_that_overlap_or_touch_unite() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..400 {
        // So few positions that the boxes often share corners, edges and faces.
        let mut random_box = || {
            let low: Point = std::array::from_fn(|_| 3.0 * f64::from(rng.i8(-2..1)));
            [low, low.map(|low| low + 3.0 * f64::from(rng.u8(1..3)))]
        };
        let boxes = [random_box(), random_box(), random_box()];
        let mesh: Triangles = boxes.iter().flat_map(|&[low, high]| cuboid(low, high)).collect();
        for mesh in [reversed(&mesh), mesh] {
            check(&mesh, |at| boxes.iter().any(|&corners| in_box(at, corners)));
        }
    }
}

#[test]
fn cavities_stay_and_shells_unite_in_any_winding() {
    let mut rng = Rng::with_seed(3);
    let [body, cavity, island] = [6.5, 4.5, 1.5].map(|half| [[-half; 3], [half; 3]]);
    let boss = [[5.2, -2.5, -1.5], [7.9, 2.5, 7.7]];
    let shells = [cavity, boss, island, body].map(|[low, high]| cuboid(low, high));
    for _ in 0..60 {
        let wound =
            shells.iter().flat_map(|shell| windings(shell, &mut rng)[rng.usize(..3)].clone());
        check(&wound.collect(), |at| {
            in_box(at, body) && !in_box(at, cavity) || in_box(at, island) || in_box(at, boss)
        });
    }
}

#[test]
fn gaps_and_cracks_are_bridged() {
    let mut rng = Rng::with_seed(4);
    let diamond = |[x, y, z]: Point| x.abs() + y.abs() + z.abs() < 7.5;
    let corners = [[-3.3, -5.1, -2.6], [4.4, 6.2, 5.7]];
    for missing in 0..12 {
        let mut mesh = cuboid(corners[0], corners[1]);
        mesh.remove(missing);
        windings(&mesh, &mut rng).iter().for_each(|mesh| check(mesh, |at| in_box(at, corners)));
        // Two leaking shells that overlap.
        let mut other = octahedron(7.5, 4);
        other.remove(rng.usize(..other.len()));
        let mut first = cuboid([-8.4, -1.5, -1.5], [0.5, 1.5, 1.5]);
        first.remove(missing);
        check(&[other, first].concat(), |at| {
            diamond(at) || in_box(at, [[-8.4, -1.5, -1.5], [0.5, 1.5, 1.5]])
        });
    }
    let mut shaken = octahedron(7.5, 2);
    shaken.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|x| *x += 1e-3 * rng.f64());
    // Off the lattice's lines, which would run along the cracks.
    shaken
        .as_flattened_mut()
        .iter_mut()
        .for_each(|at| *at = [at[0] + 0.11, at[1] + 0.05, at[2] - 0.17]);
    windings(&shaken, &mut rng).iter().for_each(|mesh| check(mesh, diamond));
}
