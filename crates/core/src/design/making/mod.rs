//! The stages by which a design keeps the rules of manufacture.
//!
//! They act on the smooth level, before the projection, and are made of minima and maxima. So the
//! surface at every level keeps the rules, in every iteration.

mod ball;
mod clamp;
pub mod drains;
pub mod escapes;
mod linked;
mod nearest;
mod overhang;
mod power;
mod shadows;
pub mod sizes;
mod swelling;

use std::array::from_fn;

pub use ball::Ball;
use clamp::{Clamp, UNBOUNDED};
use linked::Linked;
pub use nearest::Nearest;
pub use overhang::{Printing, printable};
use shadows::Shadows;
use sizes::{Sizes, inside_sectors};
pub use swelling::Swelling;

use super::stage::Stage;
use crate::backend::Backend;
use crate::manufacture::Side;
use crate::model::{CellState, Model};

/// About how much a level changes over a cell, at the surface.
const SLOPE: f64 = 0.3;
/// The least level of a solid region's cell.
const SOLID: f64 = 0.62;

/// The sets of sides from one of which all void must be in reach, each with its tool's diameter.
pub fn approaches(model: &Model) -> Vec<(Vec<Side>, f64)> {
    let rules = &model.design.manufacture;
    let gap = rules.min_gap.unwrap_or(0.0);
    let tool = rules.tool_diameter.unwrap_or(0.0).max(gap);
    let mut all = vec![(rules.mill.clone(), tool), (rules.cast.clone(), gap)];
    all.retain(|it| !it.0.is_empty());
    // A hole into a section's cavity would be a cut through one of its members.
    if rules.drain && all.is_empty() && model.grid.dimension == 2 {
        all.push((Side::all(2).collect(), gap));
    }
    all
}

/// Each stage keeps what those before it have given, as far as one can: a ball that sweeps a
/// printable shape leaves a printable one. Shadows can make a flat roof, so printing follows them.
pub(super) fn stages<B: Backend>(backend: &mut B, model: &Model) -> Vec<Box<dyn Stage<B>>> {
    let (grid, rules, sizes) = (&model.grid, &model.design.manufacture, Sizes::new(model));
    let approaches = approaches(model);
    let mut stages: Vec<Box<dyn Stage<B>>> = vec![];
    let printing = |backend: &mut B| -> Option<Box<dyn Stage<B>>> {
        Some(Box::new(Printing::new(backend, model, rules.overhang?)))
    };
    if let Some(cyclic) = rules.cyclic {
        stages.push(Box::new(Linked::around(backend, model, cyclic)));
    }
    if sizes.erosion > 0.0 {
        stages.push(Box::new(Swelling::erosion(backend, sizes.ball(model, sizes.erosion))));
    }
    if sizes.dilation > 0.0 {
        stages.push(Box::new(Linked::inwards(backend, model, &sizes.centres(model))));
        stages.extend(printing(backend));
        stages.push(Box::new(Swelling::dilation(backend, sizes.ball(model, sizes.dilation))));
    }
    let ceilings = ceilings(model, !approaches.is_empty());
    let has_solid = !approaches.is_empty() && model.states.contains(&CellState::Solid);
    if has_solid || ceilings.iter().any(|&it| it < 0.5) {
        let floors = if has_solid { solids(model) } else { vec![UNBOUNDED[0]; ceilings.len()] };
        stages.push(Box::new(Clamp::new(backend, [&floors, &ceilings])));
    }
    for (sides, tool) in &approaches {
        stages.push(Box::new(Shadows::new(backend, grid, sides, 0.5 * tool)));
    }
    if sizes.dilation == 0.0 || !approaches.is_empty() {
        stages.extend(printing(backend));
    }
    stages
}

/// The highest level of each cell. Void casts no shadow.
fn ceilings(model: &Model, shades: bool) -> Vec<f64> {
    let ceiling = |(cell, &state): (usize, &CellState)| match state {
        CellState::Void if shades => 0.0,
        CellState::Free => (0.5 + SLOPE * inside_sectors(model, cell)).clamp(0.0, UNBOUNDED[1]),
        _ => UNBOUNDED[1],
    };
    model.states.iter().enumerate().map(ceiling).collect()
}

/// A smooth level whose surface is that of the solid regions.
fn solids(model: &Model) -> Vec<f64> {
    let (shape, states) = (model.grid.cell_shape(), &model.states);
    let mut level: Vec<f64> = states.iter().map(|&it| f64::from(it == CellState::Solid)).collect();
    for axis in 0..model.grid.dimension {
        let blurred = |(cell, at): (usize, [usize; 3])| {
            let beside = |step: isize| {
                let next = shape.shifted(at, from_fn(|a| step * isize::from(a == axis)));
                let next =
                    next.map(|it| shape.index(it)).filter(|&it| states[it] != CellState::Void);
                level[next.unwrap_or(cell)]
            };
            0.4 * level[cell] + 0.3 * (beside(-1) + beside(1))
        };
        level = shape.points().enumerate().map(blurred).collect();
    }
    let floor = |(level, &state): (f64, &CellState)| match state {
        CellState::Solid => level.max(SOLID),
        _ if level > 0.0 => level,
        _ => UNBOUNDED[0],
    };
    level.into_iter().zip(states).map(floor).collect()
}
