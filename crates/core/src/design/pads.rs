//! The material that a robust design must keep: solid regions, the cells under loads, the cores of
//! thin members, and struts between its pieces.
//!
//! Left to itself, a design carries a spread load on grey cells, which no part has. Unlike the
//! cells of a plain solid region, pads spread no material through the filter.

use super::stage::{Pass, Stage};
use super::{ligaments, struts};
use crate::backend::Backend;
use crate::error::Result;
use crate::formula::{cell, constant, current};
use crate::model::{CellState, Model, Tie};

/// Pads may take this much of what a budget leaves beside the solid regions.
const ROOM: f64 = 0.95;
/// The density of a member's core, and the least that it has if the budget is short.
const CORE: [f64; 2] = [0.7, 0.56];
/// Members count from the first of these densities for which the budgets have room.
const FAINT: [f64; 3] = [0.15, 0.3, 0.5];
/// Cores that take more of a budget than this would starve the members that have none.
const FEW: f64 = 0.1;
/// Cores are as dense as lets them take this much of a budget, which leaves some for the main members.
const COMFORT: f64 = 0.75;

pub struct Pads<B: Backend> {
    /// Each cell's least density.
    pub floors: B::Array,
}

impl<B: Backend> Pads<B> {
    /// Leaves the loads bare if the budgets have no room for their pads.
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let mut floors = backend.cells();
        // Under rules of manufacture the loads get pins instead.
        let under_loads = model.design.manufacture.is_empty().then(|| under_loads(model));
        let under_loads = under_loads.filter(|it| has_room(model, it));
        backend.write_cells(&mut floors, &under_loads.unwrap_or_else(|| solid(model)));
        Self { floors }
    }

    /// Secures the thin members of a density and joins its pieces, if the budgets have room.
    /// Returns the material that this adds, in cells.
    pub fn secure(&mut self, backend: &mut B, model: &Model, density: &B::Array) -> Result<f64> {
        let (old, density) = (backend.read_cells(&self.floors)?, backend.read_cells(density)?);
        let full: Vec<_> = old.iter().map(|floor| floor.floor()).collect();
        for faint in FAINT {
            let with_cores = |base: &[f64], cells: &[usize], core: f64| {
                let mut floors = base.to_vec();
                cells.iter().for_each(|&cell| floors[cell] = floors[cell].max(core));
                tie(model, &mut floors);
                floors
            };
            let is_firm = |cell: usize| density[cell] >= CORE[0] - 1e-3;
            let mut floors =
                with_cores(&old, &ligaments::find(model, &density, faint, &is_firm), CORE[0]);
            if crowding(model, &floors) > crowding(model, &full) + FEW {
                let cells = ligaments::find(model, &density, faint, &|cell| full[cell] == 1.0);
                let [before, after] =
                    [0.0, 1.0].map(|core| crowding(model, &with_cores(&full, &cells, core)));
                let core = (COMFORT - before) / (after - before).max(1e-9);
                floors = with_cores(&full, &cells, core.clamp(CORE[1], CORE[0]));
            }
            let secured: Vec<_> = density.iter().zip(&floors).map(|(a, b)| a.max(*b)).collect();
            struts::join(model, &secured, &old).into_iter().for_each(|cell| floors[cell] = 1.0);
            tie(model, &mut floors);
            if crowding(model, &floors) <= ROOM {
                backend.write_cells(&mut self.floors, &floors);
                return Ok(floors
                    .iter()
                    .zip(&density)
                    .map(|(floor, it)| (floor - it).max(0.0))
                    .sum());
            }
        }
        Ok(0.0)
    }
}

impl<B: Backend> Stage<B> for Pads<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        let floor = || cell(&self.floors);
        backend.assign(field, &(current() * (constant(1.0) - floor()) + floor()));
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * (constant(1.0) - cell(&self.floors))));
    }
}

fn solid(model: &Model) -> Vec<f64> {
    model.states.iter().map(|&state| f64::from(state == CellState::Solid)).collect()
}

/// The cells at each load, mass or pin that lies on no solid region. A cell may come more than once.
pub fn at_loads(model: &Model) -> Vec<usize> {
    let grid = &model.grid;
    let is_bare =
        |&node: &usize| grid.cells_at(node).all(|cell| model.states[cell] != CellState::Solid);
    // A pin is modelled as pulling too, which is true only of an eye that goes all round it.
    let pins = model.supports.iter().filter(|support| support.is_pin).flat_map(|it| &it.nodes);
    let nodes = model.loaded_nodes().chain(pins.copied());
    nodes.filter(is_bare).flat_map(|node| grid.cells_at(node)).collect()
}

/// 1 on the solid regions, and on the free cells at loads.
fn under_loads(model: &Model) -> Vec<f64> {
    let (grid, mut floors, mut cells) = (&model.grid, solid(model), at_loads(model));
    if !model.limits.is_empty() {
        // Under limits nothing is thinner than two cells.
        cells.sort_unstable();
        cells.dedup();
        let corners = cells.iter().flat_map(|&cell| grid.corners(grid.cell_shape().point(cell)));
        cells = corners.flat_map(|node| grid.cells_at(node)).collect();
    }
    cells.into_iter().for_each(|cell| floors[cell] = 1.0);
    tie(model, &mut floors);
    floors
}

/// How much of a budget the cores of all the members of a density would take, with the pads.
pub fn need(model: &Model, density: &[f32]) -> f64 {
    let (mut floors, density) =
        (under_loads(model), Vec::from_iter(density.iter().copied().map(f64::from)));
    for cell in ligaments::find(model, &density, 0.5 * FAINT[0], &|cell| floors[cell] == 1.0) {
        floors[cell] = CORE[0];
    }
    tie(model, &mut floors);
    crowding(model, &floors)
}

/// Whether loads act throughout so much of the space that no grid would leave room for their pads.
pub fn is_overloaded(model: &Model) -> bool {
    let (grid, mut is_loaded) = (&model.grid, vec![false; model.held.len()]);
    model.loaded_nodes().for_each(|node| is_loaded[node] = true);
    let mut floors = solid(model);
    for (floor, at) in floors.iter_mut().zip(grid.cell_shape().points()) {
        *floor = floor.max(f64::from(grid.corners(at).all(|node| is_loaded[node])));
    }
    tie(model, &mut floors);
    crowding(model, &floors) > ROOM
}

/// Gives tied cells the highest of their floors, and void cells none.
pub(super) fn tie(model: &Model, floors: &mut [f64]) {
    if let Some(cyclic) = model.design.manufacture.cyclic.filter(|_| floors.contains(&1.0)) {
        let (grid, old) = (&model.grid, floors.to_vec());
        for (cell, floor) in floors.iter_mut().enumerate() {
            let images = (1..cyclic.count).map(|it| cyclic.turned(grid.cell_centre(cell), it));
            *floor =
                images.filter_map(|at| grid.cell_at(at)).map(|it| old[it]).fold(*floor, f64::max);
        }
    }
    mirror_and_extrude(model, floors);
}

/// The same without the sectors, whose cells do not match one to one.
pub fn mirror_and_extrude(model: &Model, floors: &mut [f64]) {
    let shape = model.grid.cell_shape();
    for (tie, axis) in model.design.ties() {
        let leader = |mut at: [usize; 3]| {
            at[axis] =
                if tie == Tie::Mirror { at[axis].min(shape.0[axis] - 1 - at[axis]) } else { 0 };
            shape.index(at)
        };
        for (cell, at) in shape.points().enumerate() {
            floors[leader(at)] = floors[leader(at)].max(floors[cell]);
        }
        shape.points().enumerate().for_each(|(cell, at)| floors[cell] = floors[leader(at)]);
    }
    let cells = floors.iter_mut().zip(&model.states);
    cells.filter(|it| *it.1 == CellState::Void).for_each(|(floor, _)| *floor = 0.0);
}

/// Whether the budgets can pay for these floors and the solid regions.
pub(super) fn has_room(model: &Model, floors: &[f64]) -> bool {
    let with_solid = solid(model).into_iter().zip(floors).map(|(solid, floor)| solid.max(*floor));
    crowding(model, &Vec::from_iter(with_solid)) <= ROOM
}

/// The most that these floors take of any budget, beside what the solid regions take of it.
fn crowding(model: &Model, floors: &[f64]) -> f64 {
    let solid = model.states.iter().filter(|&&state| state == CellState::Solid).count() as f64;
    let (counted, least) = (model.counted_cells() as f64, model.design.min_density);
    // Every cell that is designed has the least density anyway.
    let share = |padded: f64, budget: f64, cells: f64| match padded > 0.0 {
        true => padded * (1.0 - least) / (budget - least * cells).max(1e-9),
        false => 0.0,
    };
    let regions = model.budgets.iter().map(|budget| {
        let padded = budget.cells.iter().map(|&cell| floors[cell as usize]).sum();
        let cells = budget.cells.len() as f64;
        share(padded, budget.volume_fraction * cells, cells)
    });
    let left = model.design.volume_fraction * counted - solid;
    regions.fold(share(floors.iter().sum::<f64>() - solid, left, counted - solid), f64::max)
}
