//! A plate's outline as an SVG drawing, in the problem's coordinates with y up.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::results::XML_SIGNATURE;
use crate::surface::{Surface, Vertex};

type Ring = Vec<[f64; 2]>;

/// One user unit is one unit of the problem, and is declared as a millimetre.
pub fn write<F: Fn(usize) -> f32 + Sync>(
    out: &mut impl Write,
    surface: &Surface<F>,
) -> io::Result<()> {
    let grid = surface.grid();
    let [width, height] = [0, 1].map(|axis| grid.cells[axis] as f64 * grid.cell_size[axis]);
    let (left, top) = (grid.origin[0], -(grid.origin[1] + height));
    let side = grid.cell_size[0].min(grid.cell_size[1]);
    let places = (5.0 - side.log10()).max(0.0) as usize;
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
{XML_SIGNATURE}
<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="{left} {top} {width} {height}">"#
    )?;
    write!(out, r##"<path transform="scale(1,-1)" fill="#182a48" fill-rule="evenodd" d=""##)?;
    for ring in rings(surface) {
        for (index, &[x, y]) in ring.iter().enumerate() {
            let [x, y, _] = grid.position([x, y, 0.0]);
            write!(out, "{} {x:.places$} {y:.places$} ", if index == 0 { 'M' } else { 'L' })?;
        }
        writeln!(out, "Z")?;
    }
    writeln!(out, "\"/>\n</svg>")
}

/// The lower edges of the extruded plate's walls, joined up. In cells.
fn rings<F: Fn(usize) -> f32 + Sync>(surface: &Surface<F>) -> Vec<Ring> {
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
