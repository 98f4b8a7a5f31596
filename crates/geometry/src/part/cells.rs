//! The cells that a part is cut from: those above a level, without loose crumbs.

use osteon_core::design::making::drains::{BUBBLE, cavities};
use osteon_core::grid::Shape;
use osteon_core::model::{CellState, Model};
use osteon_core::sets::{self, EMPTY};

/// A body that is only supported or only loaded is a crumb below this share of the largest.
const CRUMB: f64 = 0.1;
/// How long a chain of bodies that meet only along edges is joined to a support.
const MAX_BRIDGINGS: usize = 4;

pub struct Cells {
    pub kept: Vec<bool>,
    /// What was dropped.
    pub crumbs: Crumbs,
}

/// Loose pieces that were dropped from a part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Crumbs {
    pub count: usize,
    pub cells: usize,
}

#[derive(Clone, Copy, Default)]
struct Body {
    cells: usize,
    /// Those that are there only because they are under a load, or join it to a support.
    pads: usize,
    held: bool,
    loaded: bool,
    /// It has a cell of a solid region.
    prescribed: bool,
    kept: bool,
}

/// Picks cells from one design.
pub struct Picker<'a> {
    model: &'a Model,
    density: &'a [f32],
    held: Vec<usize>,
    loaded: Vec<usize>,
}

impl<'a> Picker<'a> {
    pub fn new(model: &'a Model, density: &'a [f32]) -> Self {
        let (held, loaded) = (model.held_nodes().collect(), model.loaded_nodes().collect());
        Self { model, density, held, loaded }
    }

    /// The solid cells and the free ones whose value is above a level, less the crumbs. If `padded`,
    /// also those that loads need.
    pub fn above(&self, values: &[f32], level: f32, padded: bool) -> Cells {
        let Model { grid, states, .. } = self.model;
        let cells = states.iter().zip(values);
        let mut filled: Vec<bool> = cells
            .map(|(&state, &value)| match state {
                CellState::Free => value > level,
                state => state == CellState::Solid,
            })
            .collect();
        let mut pads = if padded { self.pads(&filled) } else { vec![] };
        let mut bridgings = if padded { MAX_BRIDGINGS } else { 0 };
        let (labels, bodies) = loop {
            pads.iter().for_each(|&cell| filled[cell] = true);
            let (labels, count) = sets::bodies(grid.cell_shape(), |cell| filled[cell]);
            let bodies = self.bodies(&labels, count, &pads);
            let bridges = if bridgings > 0 { self.bridges(&labels, &bodies) } else { vec![] };
            if bridges.is_empty() {
                break (labels, bodies);
            }
            pads.extend(bridges);
            bridgings -= 1;
        };
        let mut crumbs = Crumbs::default();
        for body in bodies.iter().filter(|body| !body.kept && body.cells > body.pads) {
            crumbs.count += 1;
            crumbs.cells += body.cells - body.pads;
        }
        let is_kept = |&label: &u32| bodies.get(label as usize).is_some_and(|body| body.kept);
        let mut kept: Vec<bool> = labels.iter().map(is_kept).collect();
        if padded && self.model.design.manufacture.drain {
            self.fill_bubbles(&mut kept);
        }
        Cells { kept, crumbs }
    }

    /// Fills the cavities that are too small to have been given a drain.
    fn fill_bubbles(&self, kept: &mut [bool]) {
        let (labels, sizes) = cavities(self.model, |cell| !kept[cell]);
        let is_bubble =
            |label: u32| sizes.get(label as usize).is_some_and(|it| (1..4 * BUBBLE).contains(it));
        for ((kept, label), &state) in kept.iter_mut().zip(labels).zip(&self.model.states) {
            *kept |= state == CellState::Free && is_bubble(label);
        }
    }

    /// The densest cell at each loaded node that would be left without one.
    fn pads(&self, filled: &[bool]) -> Vec<usize> {
        let grid = &self.model.grid;
        let mut pads = vec![];
        for &node in &self.loaded {
            if !grid.cells_at(node).any(|cell| filled[cell]) {
                pads.extend(self.densest(grid.cells_at(node)));
            }
        }
        pads.sort_unstable();
        pads.dedup();
        pads
    }

    /// Cells that join a loaded body to a supported one where the two meet along an edge. The grid
    /// carries load there, as on the stepped wall of a bore, but a part would fall apart.
    fn bridges(&self, labels: &[u32], bodies: &[Body]) -> Vec<usize> {
        let is_loose = |body: &Body| body.loaded && !body.held;
        if !bodies.iter().any(is_loose) {
            return vec![];
        }
        let shape = self.model.grid.cell_shape();
        let body = |cell: usize| bodies.get(labels[cell] as usize);
        let mut bridges = vec![];
        for cell in (0..labels.len()).filter(|&cell| body(cell).is_some_and(is_loose)) {
            let beside = |steps| shape.shifted(shape.point(cell), steps).map(|at| shape.index(at));
            for steps in Shape([3; 3]).points().map(|at| at.map(|step| step as isize - 1)) {
                let is_edge = steps.iter().filter(|&&step| step != 0).count() == 2;
                if !is_edge || !beside(steps).and_then(body).is_some_and(|other| other.held) {
                    continue;
                }
                let along =
                    |axis| std::array::from_fn(|other| if other == axis { steps[axis] } else { 0 });
                let between = (0..3).filter_map(|axis| beside(along(axis)));
                bridges.extend(self.densest(between.filter(|&cell| labels[cell] == EMPTY)));
            }
        }
        bridges.sort_unstable();
        bridges.dedup();
        bridges
    }

    /// Of some cells, the free ones with the most material, if they have any.
    fn densest(&self, cells: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut free: Vec<_> =
            cells.filter(|&cell| self.model.states[cell] == CellState::Free).collect();
        let most = free.iter().map(|&cell| self.density[cell]).fold(0.0, f32::max);
        free.retain(|&cell| most > 0.0 && self.density[cell] == most);
        free
    }

    fn bodies(&self, labels: &[u32], count: usize, pads: &[usize]) -> Vec<Body> {
        let mut bodies = vec![Body::default(); count];
        for (&label, &state) in labels.iter().zip(&self.model.states) {
            if let Some(body) = bodies.get_mut(label as usize) {
                body.cells += 1;
                body.prescribed |= state == CellState::Solid;
            }
        }
        pads.iter().for_each(|&cell| bodies[labels[cell] as usize].pads += 1);
        let touching = |nodes: &'_ [usize]| -> Vec<u32> {
            let cells = nodes.iter().flat_map(|&node| self.model.grid.cells_at(node));
            cells.map(|cell| labels[cell]).filter(|&label| label != EMPTY).collect()
        };
        touching(&self.held).into_iter().for_each(|label| bodies[label as usize].held = true);
        touching(&self.loaded).into_iter().for_each(|label| bodies[label as usize].loaded = true);
        let largest = bodies.iter().map(|body| body.cells - body.pads).max().unwrap_or(0).max(1);
        for body in &mut bodies {
            let size = body.cells - body.pads;
            body.kept = body.prescribed
                || size == largest
                || body.held && body.loaded && size > 0
                || (body.held || body.loaded) && size as f64 >= CRUMB * largest as f64;
        }
        bodies
    }
}
