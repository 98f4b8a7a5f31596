//! The true shapes that a part must keep to.

mod crossing;
mod facet;
mod scene;

use std::sync::Arc;

use osteon_core::model::CellState;

use crate::mesh::Mesh;
use crate::vector::Vector;

pub use crossing::Crossing;
pub(crate) use facet::Facet;
pub use scene::Scene;

/// In the problem's coordinates. The box is a wall too.
#[derive(Clone, Debug, Default)]
pub struct Walls {
    /// The design space, if it is not the whole box.
    pub space: Option<Arc<Mesh>>,
    /// Where they overlap, the later one wins.
    pub regions: Vec<Region>,
}

/// The points that are in all of its shapes.
#[derive(Clone, Debug)]
pub struct Region {
    pub state: CellState,
    /// The lowest and the highest corner of a box, which may be infinite.
    pub ranges: [Vector; 2],
    pub balls: Vec<Ball>,
    pub mesh: Option<Arc<Mesh>>,
}

/// A sphere, or a cylinder as a ball in two axes.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub center: Vector,
    pub radius: f64,
    /// Per axis, whether it is round along it.
    pub axes: [bool; 3],
}

impl Region {
    /// One that holds every point, until it is given shapes.
    pub fn everywhere(state: CellState) -> Self {
        let ranges = [[f64::NEG_INFINITY; 3], [f64::INFINITY; 3]];
        Self { state, ranges, balls: vec![], mesh: None }
    }
}
