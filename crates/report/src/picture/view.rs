//! The parallel projection of a grid's box into a picture.

use std::array::from_fn;

use osteon_core::grid::{Grid, Shape};
use osteon_geometry::vector::{Vector, along, cross, dot};

use super::image::Point;

pub const WIDTH: usize = 1200;
const TALLEST_BOX: f64 = 640.0;
/// Room around the box for supports and arrows.
const MARGIN: f64 = 84.0;

pub struct View {
    /// Unit vectors: to the right, downwards and towards the viewer.
    frame: [Vector; 3],
    /// Pixels per cell along each axis, before foreshortening.
    pub cell_pixels: Vector,
    centre: Vector,
    /// Of the part of the picture that shows the box.
    pub height: usize,
}

impl View {
    /// A plate is seen face on, y up; a solid from above its front right corner, z up.
    pub fn new(grid: &Grid) -> Self {
        let cells = grid.cells.map(|count| count as f64);
        let mut size: Vector = from_fn(|axis| cells[axis] * grid.cell_size[axis]);
        let frame = if grid.dimension == 2 {
            size[2] = 0.0;
            [along(0), [0.0, -1.0, 0.0], along(2)]
        } else {
            // Turn the longer side, and a flat part's top, towards the viewer.
            let turn: f64 = if size[1] > 1.5 * size[0] { 58.0 } else { 32.0 };
            let tilt: f64 = if size[2] < 0.3 * size[0].min(size[1]) { 40.0 } else { 24.0 };
            let (turn, tilt) = (turn.to_radians(), tilt.to_radians());
            let right = [turn.cos(), turn.sin(), 0.0];
            let eye = [turn.sin() * tilt.cos(), -turn.cos() * tilt.cos(), tilt.sin()];
            [right, cross(right, eye), eye]
        };
        let [wide, tall, _] = frame.map(|direction| dot(direction.map(f64::abs), size));
        let scale = ((WIDTH as f64 - 2.0 * MARGIN) / wide).min(TALLEST_BOX / tall);
        Self {
            frame,
            cell_pixels: from_fn(|axis| scale * size[axis] / cells[axis]),
            centre: cells.map(|count| 0.5 * count),
            height: (scale * tall + 2.0 * MARGIN).round() as usize,
        }
    }

    /// A direction's parts to the right, downwards and towards the viewer.
    #[inline]
    pub fn turned(&self, direction: Vector) -> [f32; 3] {
        from_fn(|part| dot(self.frame[part], direction) as f32)
    }

    /// The picture's x and y of a point given in cells, and how many pixels nearer it is than the
    /// centre of the box.
    #[inline]
    pub fn project(&self, at: Vector) -> [f32; 3] {
        let [x, y, nearness] =
            self.turned(from_fn(|axis| (at[axis] - self.centre[axis]) * self.cell_pixels[axis]));
        [x + 0.5 * WIDTH as f32, y + 0.5 * self.height as f32, nearness]
    }

    /// The projected ends of the box's edges.
    pub fn box_edges(&self, grid: &Grid) -> Vec<[[f32; 3]; 2]> {
        let mut edges = Vec::new();
        for corner in Shape([2, 2, grid.dimension - 1]).points() {
            let from: Vector = from_fn(|axis| (corner[axis] * grid.cells[axis]) as f64);
            for axis in (0..grid.dimension).filter(|&axis| corner[axis] == 0) {
                let mut to = from;
                to[axis] = grid.cells[axis] as f64;
                edges.push([self.project(from), self.project(to)]);
            }
        }
        edges
    }
}

pub fn flat([x, y, _]: [f32; 3]) -> Point {
    [x, y]
}
