//! A part's stress as colours, with their bar and the mark of the peak.

use std::array::from_fn;

use osteon_core::grid::Shape;
use osteon_core::measure::{Figure, rounded};
use osteon_core::model::Model;
use osteon_core::part_figures::{COUNTS, Performance};
use osteon_geometry::vector::Vector;

use super::image::{Colour, Image, LETTER_WIDTH, WHITE, mixed};
use super::palette::{GREY, INK};
use super::raster::Raster;
use super::view::View;
use crate::plot::Axis;

const RAMP: [Colour; 7] = [
    [58, 84, 190],
    [52, 146, 232],
    [50, 200, 206],
    [112, 212, 98],
    [240, 218, 60],
    [246, 138, 40],
    [208, 34, 34],
];
/// Of a member so thin that no cell counts, and so has no stress.
const UNKNOWN: Colour = [176, 180, 186];
/// The scale ends at the peak, unless that is this far above the stress of nearly all cells.
const OUTLIER: f32 = 1.5;
const NEARLY_ALL: f64 = 0.99;
pub const BAR_HEIGHT: usize = 58;

fn ramp(share: f32) -> Colour {
    let at = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f32;
    let below = (at as usize).min(RAMP.len() - 2);
    mixed(RAMP[below], RAMP[below + 1], at - below as f32)
}

pub struct Stress<'a> {
    model: &'a Model,
    shares: &'a [f32],
    values: &'a [f32],
    /// The stress at the end of the scale.
    top: f32,
    /// The cell with the most.
    peak: usize,
    colours: [Colour; 256],
}

impl<'a> Stress<'a> {
    /// None if nothing is stressed.
    pub fn new(model: &'a Model, shares: &'a [f32], solved: &'a Performance) -> Option<Self> {
        let values = solved.stress.as_slice();
        let mut stressed: Vec<f32> = values.iter().copied().filter(|&it| it > 0.0).collect();
        let most = stressed.iter().copied().reduce(f32::max)?;
        let rank = (NEARLY_ALL * (stressed.len() - 1) as f64) as usize;
        let usual = *stressed.select_nth_unstable_by(rank, f32::total_cmp).1;
        Some(Self {
            model,
            shares,
            values,
            top: if most > OUTLIER * usual { usual } else { most },
            peak: values.iter().position(|&value| value == most)?,
            colours: from_fn(|step| ramp(step as f32 / 255.0)),
        })
    }

    /// `at` is in cells.
    #[inline]
    pub fn colour(&self, at: [f32; 3]) -> Colour {
        let stress = self.between_centres(at).or_else(|| self.of_nearest(at));
        stress.map_or(UNKNOWN, |it| self.colours[((255.0 * it / self.top) as usize).min(255)])
    }

    /// Linear between the centres of the cells that count.
    #[inline]
    fn between_centres(&self, at: [f32; 3]) -> Option<f32> {
        let [_, ny, nz] = self.model.grid.cells;
        let side = |axis: usize, stride: usize| {
            let (last, at) = (self.model.grid.cells[axis] - 1, (at[axis] - 0.5).max(0.0));
            let low = (at as u32 as usize).min(last);
            let beyond = (at - low as f32).clamp(1e-3, 0.999);
            [(low * stride, 1.0 - beyond), ((low + 1).min(last) * stride, beyond)]
        };
        let (mut sum, mut weights, along_y, along_z) = (0.0, 0.0, side(1, nz), side(2, 1));
        for x in &side(0, ny * nz) {
            for y in &along_y {
                for z in &along_z {
                    let (cell, weight) = (x.0 + y.0 + z.0, x.1 * y.1 * z.1);
                    sum += weight * self.values[cell];
                    weights += if self.shares[cell] >= COUNTS { weight } else { 0.0 };
                }
            }
        }
        (weights > 0.0).then(|| sum / weights)
    }

    fn of_nearest(&self, at: [f32; 3]) -> Option<f32> {
        let (shape, own) = (self.model.grid.cell_shape(), at.map(|part| part as usize));
        let steps = Shape([3; 3]).points().map(|steps| steps.map(|step| step as isize - 1));
        let around = steps.filter_map(|steps| shape.shifted(own, steps));
        let gap = |cell: &[usize; 3]| -> f32 {
            (0..3).map(|axis| (cell[axis] as f32 + 0.5 - at[axis]).powi(2)).sum()
        };
        let counting = around.filter(|&cell| self.shares[shape.index(cell)] >= COUNTS);
        counting.min_by(|a, b| gap(a).total_cmp(&gap(b))).map(|cell| self.values[shape.index(cell)])
    }

    /// A mode has no amplitude, so its stress is given as a share of the peak.
    fn is_relative(&self) -> bool {
        self.model.cases.is_empty()
    }

    /// What the colours show, and the end of their scale in that unit.
    fn scale(&self) -> (String, f64) {
        let top = f64::from(self.top);
        if self.is_relative() {
            return ("relative stress in mode 1".into(), top / f64::from(self.values[self.peak]));
        }
        let (unit, factor) = self.model.units.spoken(Figure::Stress, top);
        let which =
            if self.model.cases.len() > 1 { "worst-case stress" } else { "von Mises stress" };
        (if unit.is_empty() { which.into() } else { format!("{which}, {unit}") }, top * factor)
    }

    pub fn draw_bar(&self, image: &mut Image, top: f32) {
        let ((label, end), [left, right], y) = (self.scale(), [400.0, 1000.0], top + 16.0);
        image.text([left - 16.0 - label.len() as f32 * LETTER_WIDTH, y], &label, INK);
        for x in left as u16..right as u16 {
            let (x, colour) = (f32::from(x), ramp((f32::from(x) - left) / (right - left)));
            image.rectangle([[x, y - 9.0], [x + 1.0, y + 9.0]], colour);
        }
        if self.top < self.values[self.peak] {
            let tip = ([right + 18.0, y], [1.0, 0.0]);
            image.wedge(tip, [16.0, 18.0], 0.0, ramp(1.0), |_| 1.0);
            image.text([right + 26.0, y], "and above", GREY);
        }
        let axis = Axis::linear(0.0, end, end / 7.0);
        for &tick in &axis.ticks {
            let (x, text) = (axis.place(tick, left.into(), right.into()) as f32, rounded(tick));
            image.line([[x, y + 9.0], [x, y + 14.0]], 1.0, GREY, 1.0);
            image.text([x - 0.5 * text.len() as f32 * LETTER_WIDTH, y + 26.0], &text, GREY);
        }
    }

    /// A ring, which is faint where the peak is hidden. Its label stands clear of the box.
    pub fn mark_peak(&self, image: &mut Image, view: &View, surface: &Raster, is_labelled: bool) {
        let cell = self.model.grid.cell_shape().point(self.peak);
        let centre: Vector = cell.map(|index| index as f64 + 0.5);
        let [x, y, nearness] = view.project(centre);
        let slack = 2.0 * view.cell_pixels.into_iter().fold(2.0, f64::max) as f32;
        let is_hidden = surface.hides([x, y], nearness, slack);
        let opacity = if is_hidden { 0.45 } else { 1.0 };
        let radius = if is_labelled { 9.0 } else { 6.0 };
        image.ring([x, y], radius, 4.0, WHITE, 0.8 * opacity);
        image.ring([x, y], radius, 1.8, INK, opacity);
        if !is_labelled {
            return;
        }
        let most = self.model.units.say(Figure::Stress, self.values[self.peak].into());
        let label = if self.is_relative() { "peak".into() } else { format!("peak {most}") };
        let label = if is_hidden { label + " (behind)" } else { label };
        let (half, height) = (0.5 * label.len() as f32 * LETTER_WIDTH, view.height as f32);
        let (row, side) = if y <= 0.5 * height { (12.0, -1.0) } else { (height - 12.0, 1.0) };
        // The line slants, so that it does not run along a load's arrow.
        let aside = if x < 0.5 * view.width as f32 { 60.0 } else { -60.0 };
        let ends = [[x + 0.1 * aside, y + side * 0.75 * radius], [x + aside, row - side * 11.0]];
        image.line(ends, 1.1, INK, 0.7);
        image.text([(x + aside).min(view.width as f32 - half) - half, row], &label, INK);
    }
}
