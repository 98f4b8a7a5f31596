//! Meshes whose inside is known, and their files.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::fmt::Write;

pub type Point = [f64; 3];
pub type Triangles = Vec<[Point; 3]>;

/// An outline that runs anticlockwise and can be seen whole from its first point, drawn out along z.
pub fn prism(outline: &[[f64; 2]], [bottom, top]: [f64; 2]) -> Triangles {
    let at =
        |index: usize, z| [outline[index % outline.len()][0], outline[index % outline.len()][1], z];
    let caps = (2..outline.len()).flat_map(|k| {
        [
            [at(0, top), at(k - 1, top), at(k, top)],
            [at(0, bottom), at(k, bottom), at(k - 1, bottom)],
        ]
    });
    let walls = (0..outline.len()).flat_map(|k| {
        [
            [at(k, bottom), at(k + 1, bottom), at(k + 1, top)],
            [at(k, bottom), at(k + 1, top), at(k, top)],
        ]
    });
    caps.chain(walls).collect()
}

pub fn cuboid([x0, y0, z0]: Point, [x1, y1, z1]: Point) -> Triangles {
    prism(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], [z0, z1])
}

pub fn rod([x, y]: [f64; 2], radius: f64, sides: usize, heights: [f64; 2]) -> Triangles {
    let angles = (0..sides).map(|side| TAU * side as f64 / sides as f64);
    prism(
        &angles.map(|a| [x + radius * a.cos(), y + radius * a.sin()]).collect::<Vec<_>>(),
        heights,
    )
}

/// The points within `radius` of the origin in the 1-norm, in `8 * 4^splits` triangles.
pub fn octahedron(radius: f64, splits: usize) -> Triangles {
    let face = |octant: usize| {
        let [a, b, c] = from_fn(|axis| {
            from_fn(|k| {
                f64::from(k == axis) * if octant >> axis & 1 == 0 { radius } else { -radius }
            })
        });
        if octant.count_ones().is_multiple_of(2) { [a, b, c] } else { [a, c, b] }
    };
    (0..splits).fold((0..8).map(face).collect(), |triangles: Triangles, _| {
        let split = |[a, b, c]: [Point; 3]| {
            let [ab, bc, ca] =
                [(a, b), (b, c), (c, a)].map(|(p, q)| from_fn(|k| (p[k] + q[k]) / 2.0));
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        triangles.into_iter().flat_map(split).collect()
    })
}

pub fn reversed(triangles: &Triangles) -> Triangles {
    triangles.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// With zero normals, and a header that begins like a text file.
pub fn binary_stl(triangles: &Triangles) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid part").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// With wrong normals, and a name that holds keywords.
pub fn ascii_stl(triangles: &Triangles) -> String {
    let mut text = "solid a vertex of the loop\n".to_owned();
    for triangle in triangles {
        text += " facet normal nan 0 1\n  outer loop\n";
        triangle
            .iter()
            .for_each(|[x, y, z]| writeln!(text, "   vertex {x:e} {y:e} {z:e}").unwrap());
        text += "  endloop\n endfacet\n";
    }
    text + "endsolid\n"
}

pub fn obj(triangles: &Triangles) -> String {
    let mut text = "# a part\no part\nvn 0 0 1\n".to_owned();
    for (index, triangle) in triangles.iter().enumerate() {
        triangle.iter().for_each(|[x, y, z]| writeln!(text, "v {x} {y} {z}").unwrap());
        writeln!(text, "f {}//1 -2/1/1 \\\n -1 # a face", 3 * index + 1).unwrap();
    }
    text
}

/// The same body, turned about z.
pub fn turned(triangles: &Triangles, degrees: f64) -> Triangles {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let turn = |[x, y, z]: Point| [cos * x - sin * y, sin * x + cos * y, z];
    triangles.iter().map(|triangle| triangle.map(turn)).collect()
}

/// One shell: a square plate from -6 to 6, with a round hole. `sides` is a multiple of 8.
pub fn drilled([x, y]: [f64; 2], radius: f64, sides: usize, [bottom, top]: [f64; 2]) -> Triangles {
    let corner = |side: usize, k: usize| {
        let (sin, cos) = (TAU * (side % sides) as f64 / sides as f64).sin_cos();
        let outer = 6.0 / sin.abs().max(cos.abs());
        let [x, y] =
            if k < 2 { [outer * cos, outer * sin] } else { [x + radius * cos, y + radius * sin] };
        [x, y, [bottom, top, top, bottom][k]]
    };
    let quads = (0..sides).flat_map(|side| (0..4).map(move |k| (side, k, (k + 1) % 4)));
    let triangles = quads.flat_map(|(side, k, next)| {
        let [a, b, c, d] =
            [corner(side, k), corner(side + 1, k), corner(side + 1, next), corner(side, next)];
        [[a, b, c], [a, c, d]]
    });
    triangles.collect()
}
