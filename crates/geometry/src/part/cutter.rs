//! Cuts trial parts from a design, until one has its volume and holds together.

use std::collections::BTreeMap;
use std::sync::Arc;

use osteon_core::model::{CellState, Model};
use osteon_core::part_figures::COUNTS;
use rayon::prelude::*;

use super::cells::{Cells, Picker};
use super::extension::Extension;
use super::fit::{Search, fits, is_within, within_first};
use super::mend::Mender;
use super::shave::shave;
use crate::body::Body;
use crate::contour::Contour;
use crate::shares::shares;

/// The trials of a search: as a rule, and while it is far off.
const LEVELS: [usize; 2] = [4, 12];
const SHIFTS: [usize; 2] = [16, 24];
const MAX_MENDINGS: usize = 24;
/// Mending ends after so many rounds in a row without a gain.
const MAX_STALLS: usize = 5;
/// The share that a mended cell is aimed at.
const MENDED: f32 = 0.53;
/// A shift leaves a cell at least this much of its value, and so on its side of the surface.
const KEPT: f32 = 0.02;
/// The value of a cell that is just on the level.
const TINY: f32 = 1e-9;

/// All that a part's field is made of.
#[derive(Clone)]
pub struct Recipe {
    pub level: f32,
    pub cells: Arc<Cells>,
    /// A change of the level that leaves the cells as they are.
    shift: f32,
    /// The least values of the cells that were mended.
    floors: BTreeMap<usize, f32>,
}

/// A volume, with its recipe and perhaps its body.
type Trial = (f64, (Recipe, Option<Body>));

pub struct Cut {
    pub recipe: Recipe,
    pub body: Body,
    pub shares: Vec<f32>,
}

pub struct Cutter<'a, 'w> {
    pub model: &'a Model,
    pub contour: &'a mut Contour<'w>,
    pub extension: &'a Extension,
    pub picker: Picker<'a>,
    /// Smooth across the surface.
    pub values: Vec<f32>,
    /// How much of a shift each cell takes; empty if all take the whole.
    pub rates: Vec<f32>,
}

impl Recipe {
    pub fn new(level: f32, cells: Cells) -> Self {
        Self { level, cells: Arc::new(cells), shift: 0.0, floors: BTreeMap::new() }
    }
}

impl Cutter<'_, '_> {
    pub fn cut(&mut self, recipe: Recipe) -> Cut {
        self.finished((recipe, None))
    }

    /// `room` has the shares of the whole design space, or is empty if that is the box.
    pub fn cut_to_volume(&mut self, first_level: f32, target: f64, room: &[f32]) -> Cut {
        // Another level would drop the cores of a robust design's thin members.
        let first = self.model.design.robust.then(|| self.at_level(first_level));
        let same_cells =
            first.map(|first| self.shifted(first, target)).filter(|it| fits(it.0, target));
        let fitted = same_cells.unwrap_or_else(|| self.levelled(first_level, target));
        self.joined(fitted, Some(target), room)
    }

    /// From now on a shift moves the surface by about one distance, however steep the values are.
    pub fn shift_evenly(&mut self) {
        const USUAL_STEP: f32 = 0.3;
        let (shape, values) = (self.model.grid.cell_shape(), &self.values);
        let step = |cell: usize| {
            shape
                .neighbours(cell)
                .map(|next| (values[next] - values[cell]).abs())
                .fold(0.0, f32::max)
        };
        self.rates =
            (0..values.len()).into_par_iter().map(|cell| step(cell) / USUAL_STEP).collect();
    }

    /// Meets the volume by the level alone, whatever members that drops.
    pub fn cut_by_level(&mut self, first_level: f32, target: f64, room: &[f32]) -> Cut {
        let fitted = self.levelled(first_level, target);
        self.joined(fitted, Some(target), room)
    }

    /// Whatever volume that gives.
    pub fn cut_at(&mut self, level: f32, room: &[f32]) -> Cut {
        let first = self.at_level(level);
        self.joined(first, None, room)
    }

    /// Mends a trial until the cells that count hold together.
    fn joined(&mut self, mut fitted: Trial, target: Option<f64>, room: &[f32]) -> Cut {
        let (mut volume, mut cut) = (fitted.0, self.finished(fitted.1));
        let (mut fewest, mut stalls) = (usize::MAX, 0);
        for _ in 0..MAX_MENDINGS {
            let (model, kept, shares) = (self.model, &cut.recipe.cells.kept, &cut.shares);
            let weak = Mender { model, kept, shares, room }.weak_cells();
            stalls = if weak.len() < fewest { 0 } else { stalls + 1 };
            fewest = fewest.min(weak.len());
            if weak.is_empty() || stalls == MAX_STALLS {
                break;
            }
            fitted = self.trial(self.mended(&cut, &weak, stalls));
            if let Some(target) = target {
                fitted = self.shifted(fitted, target);
                // The budget comes first.
                if !is_within(fitted.0, target) && is_within(volume, target) {
                    break;
                }
            }
            (volume, cut) = (fitted.0, self.finished(fitted.1));
        }
        cut
    }

    /// Finds the level that gives the volume.
    fn levelled(&mut self, first_level: f32, target: f64) -> Trial {
        let first = self.at_level(first_level);
        let slope = self.slope(&first.1.0).0;
        let search = Search { target, range: [0.0, 1.0], slope, trials: LEVELS };
        let miss = |volume: f64| (volume - target).abs();
        let near =
            search.run((first_level.into(), first), miss, |level| self.at_level(level as f32));
        let mut fitted = self.shifted(near, target);
        if !is_within(fitted.0, target) {
            // These cells cannot shrink enough, as when they fill a space from wall to wall.
            let level = f64::from(fitted.1.0.level);
            let search = Search { target, range: [level, 1.0], slope, trials: [LEVELS[1]; 2] };
            let under = search
                .run((level, fitted), within_first(target), |level| self.at_level(level as f32));
            fitted = self.shifted(under, target);
        }
        fitted
    }

    fn at_level(&mut self, level: f32) -> Trial {
        self.trial(Recipe::new(level, self.picker.above(&self.values, level, true)))
    }

    fn trial(&mut self, recipe: Recipe) -> Trial {
        let (volume, body) = self.contour.measure(&self.field(&recipe));
        (volume, (recipe, body))
    }

    fn finished(&mut self, (recipe, body): (Recipe, Option<Body>)) -> Cut {
        let mut body = body.unwrap_or_else(|| self.contour.body(&self.field(&recipe)));
        if let Some(overhang) = self.model.design.manufacture.overhang {
            shave(self.model, overhang, &mut body);
        }
        Cut { shares: shares(&body, &self.model.grid), body, recipe }
    }

    /// Meets the volume where the levels jump over it, as when a crumb comes loose.
    fn shifted(&mut self, first: Trial, target: f64) -> Trial {
        if fits(first.0, target) {
            return first;
        }
        let (recipe, (slope, step)) = (first.1.0.clone(), self.slope(&first.1.0));
        let start = f64::from(recipe.shift);
        let range = [start - 4.0 * step, start + 4.0 * step];
        let search =
            Search { target, range, slope, trials: if step > 0.0 { SHIFTS } else { [0; 2] } };

        search.run((start, first), within_first(target), |shift| {
            self.trial(Recipe { shift: shift as f32, ..recipe.clone() })
        })
    }

    /// Positive in the part. A cell that has changed sides keeps its distance from the surface.
    fn field(&self, recipe: &Recipe) -> Vec<f32> {
        let Recipe { level, shift, .. } = *recipe;
        let cells = self.values.par_iter().zip(&recipe.cells.kept).zip(&self.model.states);
        let field = cells.enumerate().map(|(cell, ((&value, &kept), &state))| {
            let shift = shift * self.rates.get(cell).unwrap_or(&1.0);
            let depth = (value - level).abs().max(TINY);
            match (state, kept) {
                (CellState::Free, true) => (depth - shift).max(KEPT * depth),
                (CellState::Free, false) => -(depth + shift).max(KEPT * depth),
                _ => self.extension.fixed(cell, state),
            }
        });
        let mut field: Vec<f32> = field.collect();
        let raise = |field: &mut [f32]| {
            recipe.floors.iter().for_each(|(&cell, &floor)| field[cell] = field[cell].max(floor));
        };
        raise(&mut field);
        self.extension.apply(&mut field);
        raise(&mut field);
        field
    }

    /// About how much volume a unit of the level is worth, and the mean step of the values across
    /// the free surface.
    fn slope(&self, recipe: &Recipe) -> (f64, f64) {
        let Model { grid, states, .. } = self.model;
        let ([_, ny, nz], kept) = (grid.cells, &recipe.cells.kept);
        let (mut count, mut sum) = (0.0, 0.0);
        for (stride, length) in [(1, nz), (nz, ny * nz), (ny * nz, kept.len())] {
            let rows = (0..kept.len()).step_by(length);
            let edges = rows.flat_map(|start| {
                let row = &kept[start..start + length];
                (start..).zip(row.iter().zip(&row[stride..])).filter(|(_, (near, far))| near != far)
            });
            for ends in edges.map(|(near, _)| [near, near + stride]) {
                if ends.iter().all(|&it| states[it] == CellState::Free) {
                    count += 1.0;
                    sum += ends
                        .map(|it| f64::from((self.values[it] - recipe.level).abs()))
                        .iter()
                        .sum::<f64>();
                }
            }
        }
        let step = if count > 0.0 { sum / count } else { 0.0 };
        // On a sloped surface, edges along several axes stand for the same area.
        (0.6 * count * grid.cell_volume() / step, step)
    }

    /// Raises the cells that should count; the more, the more rounds have gained nothing.
    fn mended(&self, cut: &Cut, weak: &[usize], stalls: usize) -> Recipe {
        let (model, shares) = (self.model, &cut.shares);
        let (field, mut recipe) = (self.field(&cut.recipe), cut.recipe.clone());
        for &cell in weak {
            let around = model.grid.cell_shape().neighbours(cell);
            let step = around
                .map(|next| (field[next] - field[cell]).abs())
                .fold(field[cell].abs(), f32::max);
            let lack = MENDED - shares[cell].min(COUNTS);
            recipe.floors.insert(cell, field[cell] + lack * step * (2 << stalls) as f32);
        }
        recipe
    }
}
