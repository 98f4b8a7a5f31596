//! The variables that are pinned to full or to empty, in a design with rules of manufacture.
//!
//! [Pads](super::pads) come last, and would break the rules. Pins come before the filter, so what
//! they give is smooth, and passes through the rules like any other material.

use super::making::sizes::Sizes;
use super::making::{Nearest, drains, escapes};
use super::stage::{Pass, Stage};
use super::{ligaments, pads, struts};
use crate::backend::Backend;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current};
use crate::model::{CellState, Model};

/// A member counts from the first density on, and is pinned where it does not reach the second.
const FAINT: f64 = 0.3;
const FIRM: f64 = 0.6;
/// The least diameter of a drain, in cells.
const DRAIN: f64 = 3.5;

pub struct Pins<B: Backend> {
    /// 1 on a full variable, -1 on an empty one, and 0 on the others.
    pub pins: B::Array,
}

/// The cells under loads, and those around them that the filter and the erosion need.
pub fn under_loads(model: &Model) -> Vec<bool> {
    let (sizes, mut is_pad) = (Sizes::new(model), vec![false; model.states.len()]);
    pads::at_loads(model).into_iter().for_each(|cell| is_pad[cell] = true);
    let filter =
        (0..model.grid.dimension).map(|a| model.design.filter_radius[a] * model.grid.cell_size[a]);
    let filter = filter.fold(0.0, f64::max);
    let near = Nearest::new(
        &model.grid,
        |it| is_pad[it],
        0.75 * filter + sizes.erosion.max(sizes.dilation),
    );
    (0..is_pad.len())
        .map(|cell| near.of(cell).is_some() && model.states[cell] != CellState::Void)
        .collect()
}

impl<B: Backend> Pins<B> {
    /// Leaves the loads bare if the budgets have no room for their pads.
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let mut values: Vec<f64> = under_loads(model).into_iter().map(f64::from).collect();
        pads::tie(model, &mut values);
        if !pads::has_room(model, &values) {
            values.fill(0.0);
        }
        let cleared = escapes::escapes(model, &|cell| values[cell] == 1.0).cleared;
        clear(model, &mut values, |cell| cleared[cell]);
        let mut pins = backend.cells();
        backend.write_cells(&mut pins, &values);
        Self { pins }
    }

    /// Secures a density's faint members and joins its pieces if it `joins`, and drains its cavities. Returns whether that has
    /// changed anything.
    pub fn secure(
        &mut self,
        backend: &mut B,
        model: &Model,
        density: &B::Array,
        joins: bool,
    ) -> Result<bool> {
        let (old, density) = (backend.read_cells(&self.pins)?, backend.read_cells(density)?);
        let (mut pins, sizes, rules) = (old.clone(), Sizes::new(model), &model.design.manufacture);
        let around = |cells: Vec<usize>, radius: f64| {
            let mut is_seed = vec![false; old.len()];
            cells.into_iter().for_each(|cell| is_seed[cell] = true);
            Nearest::new(&model.grid, |cell| is_seed[cell], radius)
        };
        let is_kept = |cell: usize| old[cell] == 1.0 || model.states[cell] == CellState::Solid;
        if joins {
            let kept: Vec<f64> = (0..old.len()).map(|cell| f64::from(is_kept(cell))).collect();
            let mut cells = ligaments::find(model, &density, FAINT, &|cell| density[cell] > FIRM);
            let mut secured = density.clone();
            cells.iter().for_each(|&cell| secured[cell] = 1.0);
            cells.retain(|&cell| sizes.dilation == 0.0 && density[cell] <= FIRM);
            cells.extend(struts::join(model, &secured, &kept));
            let struts = around(cells, sizes.cell + sizes.erosion);
            let full = |cell: usize| f64::from(old[cell] == 1.0 || struts.of(cell).is_some());
            let mut full: Vec<f64> = (0..old.len()).map(full).collect();
            pads::tie(model, &mut full);
            if pads::has_room(model, &full) {
                pins.iter_mut().zip(full).filter(|it| *it.0 == 0.0).for_each(|(pin, it)| *pin = it);
            }
        }
        if rules.drain && model.grid.dimension == 3 {
            let radius = 0.5 * DRAIN * sizes.cell + (sizes.dilation - sizes.erosion).max(0.0);
            let holes = around(drains::holes(model, &density, &is_kept), radius + sizes.dilation);
            clear(model, &mut pins, |cell| holes.of(cell).is_some());
        }
        backend.write_cells(&mut self.pins, &pins);
        Ok(pins != old)
    }

    fn is_free(&self) -> Formula<'_, B::Array> {
        constant(1.0) - cell(&self.pins) * cell(&self.pins)
    }
}

/// Pins cells and their images to empty, unless they are full.
fn clear(model: &Model, pins: &mut [f64], is_cleared: impl Fn(usize) -> bool) {
    let mut cleared: Vec<f64> = (0..pins.len()).map(|cell| f64::from(is_cleared(cell))).collect();
    pads::tie(model, &mut cleared);
    pins.iter_mut().zip(cleared).filter(|it| *it.0 == 0.0).for_each(|(pin, it)| *pin -= it);
}

impl<B: Backend> Stage<B> for Pins<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(field, &(current() * self.is_free() + cell(&self.pins).max(0.0)));
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * self.is_free()));
    }
}
