//! The balls by which a design is eroded and dilated for its least gap and thickness, and the room
//! that they have.

use super::ball::Ball;
use super::nearest::Nearest;
use crate::manufacture::across;
use crate::model::{CellState, Model};

/// In cells: what is dilated is at least about this thick already, and so are its holes.
const CORE: f64 = 1.0;

/// Radii in the problem's units, or 0.
pub struct Sizes {
    pub erosion: f64,
    pub dilation: f64,
    /// The finest side of a cell.
    pub cell: f64,
}

impl Sizes {
    pub fn new(model: &Model) -> Self {
        let (grid, rules) = (&model.grid, &model.design.manufacture);
        let cell = (0..grid.dimension).map(|a| grid.cell_size[a]).fold(f64::INFINITY, f64::min);
        let radius = |size: Option<f64>| size.map_or(0.0, |size| 0.5 * (size - CORE * cell));
        let (gap, dilation) = (radius(rules.min_gap), radius(rules.min_thickness));
        // The holes must outlast the dilation.
        Self { erosion: if gap > 0.0 { gap + dilation } else { 0.0 }, dilation, cell }
    }

    pub fn ball(&self, model: &Model, radius: f64) -> Ball {
        Ball::new(&model.grid, radius, [0, 1, 2].map(|axis| model.design.extrude != Some(axis)))
    }

    /// For each cell that a ball of the dilation can reach, the nearest on which it has room.
    pub fn centres(&self, model: &Model) -> Nearest {
        let (grid, shape) = (&model.grid, model.grid.cell_shape());
        let is_void = |cell: usize| model.states[cell] == CellState::Void;
        let room = self.dilation + 0.25 * self.cell;
        let walls = Nearest::new(grid, is_void, room + 0.4 * self.cell);
        let axes = || (0..grid.dimension).filter(|&axis| model.design.extrude != Some(axis));
        let has_room = |cell: usize| {
            let depth = |a: usize| shape.point(cell)[a].min(shape.0[a] - 1 - shape.point(cell)[a]);
            let is_deep = |a: usize| {
                (depth(a) as f64 + 0.5) * grid.cell_size[a] >= room
                    || 2 * depth(a) + 2 >= shape.0[a]
            };
            walls.of(cell).is_none()
                && axes().all(is_deep)
                && inside_sectors(model, cell) * self.cell >= room
        };
        let coarsest = axes().map(|a| grid.cell_size[a]).fold(0.0, f64::max);
        Nearest::new(grid, has_room, (room + coarsest) * (grid.dimension as f64).sqrt())
    }
}

/// How far a cell's images lie inside the box, in cells. A cyclic design has nothing in the corners.
pub fn inside_sectors(model: &Model, cell: usize) -> f64 {
    let (grid, Some(cyclic)) = (&model.grid, model.design.manufacture.cyclic) else {
        return f64::INFINITY;
    };
    let images = (1..cyclic.count).map(|sectors| cyclic.turned(grid.cell_centre(cell), sectors));
    let depth = |image: [f64; 3]| {
        across(cyclic.axis).map(|a| {
            let place = (image[a] - grid.origin[a]) / grid.cell_size[a];
            place.min(grid.cells[a] as f64 - place)
        })
    };
    images.flat_map(depth).fold(f64::INFINITY, f64::min)
}
