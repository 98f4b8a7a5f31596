//! The undersides that are too flat to print.

use std::array::from_fn;

use osteon_core::manufacture::{Kept, Overhang, Rule};
use osteon_core::model::{CellState, Model};

use super::tally::Tally;
use crate::body::Body;
use crate::vector::{dot, normal};

/// In degrees: what the facets of a surface on a grid may lack of the angle.
const ALLOWANCE: f64 = 7.0;
/// In cells: what lies this near to the plate is on it.
const PLATE: f64 = 0.6;

pub fn judge(model: &Model, body: &Body, Overhang { build, angle }: Overhang) -> Kept {
    let (grid, axis, mut tally, mut area) = (&model.grid, build.axis, Tally::default(), 0.0);
    let (up, outwards) = (build.sign() as f64, body.volume().signum());
    let layers = model.occupied(axis);
    let plate =
        grid.position([if build.is_high { layers.start } else { layers.end } as f64; 3])[axis];
    for corners in (0..body.triangles.len()).map(|triangle| body.corners(triangle)) {
        let facing = normal(corners).map(|it| outwards * it);
        let size = dot(facing, facing).sqrt();
        // A plate's surface is its outline.
        if size == 0.0 || grid.dimension == 2 && facing[2].abs() > 0.5 * size {
            continue;
        }
        area += size;
        let is_on_plate =
            corners.iter().all(|it| up * (it[axis] - plate) < PLATE * grid.cell_size[axis]);
        if -up * facing[axis] > (angle - ALLOWANCE).to_radians().cos() * size && !is_on_plate {
            let middle = from_fn(|a| corners.iter().map(|it| it[a]).sum::<f64>() / 3.0);
            let behind = |depth: f64| {
                grid.cell_at(from_fn(|a| middle[a] - depth * grid.cell_size[a] * facing[a] / size))
            };
            let is_solid = [0.3, 0.8]
                .into_iter()
                .filter_map(behind)
                .any(|it| model.states[it] == CellState::Solid);
            tally.add(is_solid, size, middle);
        }
    }
    tally.of(Rule::Overhang, area)
}
