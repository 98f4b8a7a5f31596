//! The design space and the regions as true shapes.

use osteon_core::model::CellState;
use osteon_geometry::walls::{self, Ball, Walls};

use super::spec::{Fill, GridProblem, Region};
use crate::selection::Condition;

impl GridProblem {
    /// What the part must keep to. The problem must be one that resolves.
    pub fn walls(&self) -> Walls {
        let dimension = if self.grid.mesh.is_some() { 3 } else { self.grid.elements.len() };
        let regions = self.regions.iter().filter_map(|region| shape(region, dimension));
        Walls { space: self.grid.mesh.clone(), regions: regions.collect() }
    }
}

/// There is none for a plane, which has no volume.
pub(super) fn shape(Region { place, fill }: &Region, dimension: usize) -> Option<walls::Region> {
    let mut region = walls::Region::everywhere(match fill {
        Fill::Void => CellState::Void,
        Fill::Solid => CellState::Solid,
        Fill::Budget(_) => CellState::Free,
    });
    for (axis, condition) in place.axes.iter().enumerate() {
        match *condition {
            Some(Condition::Range(low, high)) => {
                (region.ranges[0][axis], region.ranges[1][axis]) = (low, high);
            }
            Some(Condition::Min | Condition::Max | Condition::At(_)) => return None,
            None => {}
        }
    }
    let balls = place.balls("where", dimension).ok()?.into_iter().map(|ball| Ball {
        center: ball.center,
        radius: ball.radius,
        axes: std::array::from_fn(|axis| ball.axes.contains(&axis)),
    });
    Some(walls::Region { balls: balls.collect(), mesh: place.mesh.clone(), ..region })
}
