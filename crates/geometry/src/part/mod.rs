//! The part that is cut from a design.

mod cells;
mod cutter;
mod extension;
mod fairing;
mod fit;
mod levels;
mod mend;
mod ridges;
mod shave;
mod space;

use osteon_core::analysis::part::Shares;
use osteon_core::model::{CellState, Model};

use crate::body::Body;
use crate::contour::Contour;
use crate::rules;
use crate::shares::shares;
use crate::surface::DEFAULT_THRESHOLD;
use cells::Picker;
use cutter::{Cut, Cutter, Recipe};
use extension::Extension;
use space::Space;

pub use crate::walls::Walls;
pub use cells::Crumbs;

/// A design that lacks no more than this share of the space is full.
const FULL: f64 = 1e-5;
/// A design that is over its budget by less than this volume fraction was meant to meet it.
const OVER: f64 = 1e-3;

/// The body that is cut from a design.
pub struct Part {
    pub body: Body,
    /// Per cell, the share of its volume that is inside the body.
    pub shares: Vec<f32>,
    /// The volume of the design space, less its void regions.
    pub space_volume: f64,
    /// The physical density at which it was cut.
    pub threshold: f32,
    /// What was dropped.
    pub crumbs: Crumbs,
}

impl Part {
    pub fn on_grid(&self) -> Shares<'_> {
        Shares {
            cells: &self.shares,
            space_volume: self.space_volume,
            is_whole: self.body.solids() <= 1,
        }
    }
}

/// The volume of the design space, less its void regions.
pub fn space_volume(model: &Model, walls: &Walls) -> f64 {
    let cut = || Space::cut(model, &mut Contour::new(&model.grid, walls));
    Space::known(model, walls).unwrap_or_else(cut).volume
}

/// The part at a given threshold, or else the one that a run delivers: see [`Workshop::cut`].
pub fn cut(model: &Model, walls: &Walls, density: &[f32], threshold: Option<f32>) -> Part {
    Workshop::new(model, walls).cut(density, threshold)
}

/// Cuts one design after another, and keeps what depends only on the walls.
pub struct Workshop<'a> {
    model: &'a Model,
    walls: &'a Walls,
    contour: Contour<'a>,
    prepared: Option<(Extension, Space)>,
}

impl<'a> Workshop<'a> {
    pub fn new(model: &'a Model, walls: &'a Walls) -> Self {
        let mut contour = Contour::new(&model.grid, walls);
        // An optimiser that moves the surface needs shares that follow it without jumps, and an
        // underside must keep its slope up to a wall.
        if !model.limits.is_empty() || model.design.manufacture.overhang.is_some() {
            let mut cells: Vec<_> = model.states.iter().map(|&it| it == CellState::Free).collect();
            let on_supports = model.held_nodes().flat_map(|node| model.grid.cells_at(node));
            on_supports.for_each(|cell| cells[cell] = false);
            contour.taper(cells, model.design.manufacture.overhang);
        }
        Self { model, walls, contour, prepared: None }
    }

    /// Per cell, the share that the walls leave. It is empty if there are none.
    pub fn room(&mut self) -> &[f32] {
        &self.prepare().1.1.room
    }

    fn prepare(&mut self) -> (&mut Contour<'a>, &(Extension, Space)) {
        let Self { model, walls, contour, prepared } = self;
        let prepared = prepared.get_or_insert_with(|| {
            let extension = Extension::new(model, contour);
            (extension, Space::known(model, walls).unwrap_or_else(|| Space::cut(model, contour)))
        });
        (contour, prepared)
    }

    /// Without a threshold the part has the design's share of the space. Under limits it is cut at
    /// one half instead, as the optimiser has placed that surface.
    pub fn cut(&mut self, density: &[f32], threshold: Option<f32>) -> Part {
        let model = self.model;
        let (fraction, budget) = (model.volume_fraction(density), model.design.volume_fraction);
        if threshold.is_none() && fraction >= 1.0 - FULL {
            let body = space::body(model, &mut self.contour);
            let (shares, space_volume) = (shares(&body, &model.grid), body.volume());
            let (threshold, crumbs) = (DEFAULT_THRESHOLD, Crumbs::default());
            return Part { body, shares, space_volume, threshold, crumbs };
        }
        let (contour, (extension, space)) = self.prepare();
        let target =
            space.volume * if fraction < budget + OVER { fraction.min(budget) } else { fraction };
        let (picker, mut values) = (Picker::new(model, density), levels::smooth(model, density));
        if let Some(overhang) = model.design.manufacture.overhang.filter(|_| threshold.is_none()) {
            ridges::sharpen(model, overhang, &mut values);
        }
        let mut cutter = Cutter { model, contour, extension, picker, values, rates: vec![] };
        let projection = levels::projection(model);
        let (threshold, Cut { recipe, body, shares }) = if let Some(threshold) = threshold {
            let cells = cutter.picker.above(density, threshold, false);
            (threshold, cutter.cut(Recipe::new(projection.undo(threshold.into()) as f32, cells)))
        } else if !model.limits.is_empty() {
            (DEFAULT_THRESHOLD, cutter.cut_at(fairing::LEVEL, &space.room))
        } else if !model.design.manufacture.is_empty() {
            // The surface at each level keeps the rules, and a faired one would not.
            let mut cut = cutter.cut_to_volume(fairing::LEVEL, target, &space.room);
            // Cells that stay while the surface moves leave stairs where the level is nearly flat.
            let prints = |cut: &Cut| rules::overhang(model, &cut.body).is_none_or(|it| it.holds());
            if !prints(&cut) {
                cutter.shift_evenly();
                let others = [Cutter::cut_to_volume, Cutter::cut_by_level].into_iter();
                let mut others =
                    others.map(|cut| cut(&mut cutter, fairing::LEVEL, target, &space.room));
                cut = others.find(prints).unwrap_or(cut);
            }
            (projection.value(cut.recipe.level.into()) as f32, cut)
        } else if fairing::is_sharp(model, density) {
            fairing::fair(model, density, &mut cutter.values);
            let cut = cutter.cut_to_volume(fairing::LEVEL, target, &space.room);
            (cut.recipe.level, cut)
        } else {
            let level = levels::first_level(model, density, &mut cutter.values);
            let cut = cutter.cut_to_volume(level, target, &space.room);
            (projection.value(cut.recipe.level.into()) as f32, cut)
        };
        Part { body, shares, space_volume: space.volume, threshold, crumbs: recipe.cells.crumbs }
    }
}
