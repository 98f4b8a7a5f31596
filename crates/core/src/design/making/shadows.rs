//! Fills the void that no tool and no half of a mould can reach in a straight line (Langelaar 2019;
//! Høghøj and Träff 2022).
//!
//! From each side, the level is widened by the tool, carried on into the box, and narrowed again.
//! What all sides leave in shadow is material.

use std::cell::RefCell;

use super::ball::Ball;
use super::power::Power;
use crate::backend::Backend;
use crate::design::stage::{Pass, Stage};
use crate::formula::{Formula, cell, constant, current};
use crate::grid::Grid;
use crate::manufacture::Side;

/// A grey shadow would be a local optimum that no part can follow. So from about this level on it
/// darkens with depth, as if the mould had a draft.
const GREY: f64 = 0.35;
/// How fast it does so per cell, at the end of the continuation.
const DRAFT: f64 = 0.1;
/// The most root of that darkening, which keeps the powers inside f32.
const DARKEST: f64 = 6.0;

pub struct Shadows<B: Backend> {
    /// Each side with the tool's cross-section.
    tools: Vec<(Side, Ball)>,
    power: Power,
    /// The derivatives of the powers by the input, and of the output by the sum of the lights.
    slopes: [B::Array; 2],
    /// For each side its sums of powers, and the roots of their darkening, at the design.
    shadows: Vec<[B::Array; 2]>,
    draft: f64,
    spare: RefCell<[B::Array; 3]>,
}

fn light<'a, A>(shadow: Formula<'a, A>, darkening: Formula<'a, A>) -> Formula<'a, A> {
    constant(1.0) / (shadow * darkening.power(2.0).power(2.0).power(2.0))
}

fn draft<A>(pass: &Pass<A>) -> f64 {
    DRAFT * pass.progress.powi(2)
}

impl<B: Backend> Shadows<B> {
    pub fn new(backend: &mut B, grid: &Grid, sides: &[Side], radius: f64) -> Self {
        let tool = |side: Side| (side, Ball::new(grid, radius, [0, 1, 2].map(|a| a != side.axis)));
        let depth = sides.iter().map(|side| grid.cells[side.axis]).min().unwrap_or(1);
        Self {
            tools: sides.iter().copied().map(tool).collect(),
            power: Power::new(depth as f64 / sides.len().pow(2) as f64),
            slopes: [backend.cells(), backend.cells()],
            shadows: sides.iter().map(|_| [backend.cells(), backend.cells()]).collect(),
            draft: 0.0,
            spare: RefCell::new([(); 3].map(|()| backend.cells())),
        }
    }

    /// Takes powers. Leaves the sum of the lights in the last spare array, and each side's shadow
    /// in `kept` if that has room.
    fn shade(&self, backend: &mut B, draft: f64, field: &mut B::Array, kept: &mut [[B::Array; 2]]) {
        let ([first, second, sum], grey) = (&mut *self.spare.borrow_mut(), Power::of(GREY));
        for (index, (side, tool)) in self.tools.iter().enumerate() {
            backend.assign(first, &cell(&*field));
            tool.sum(backend, first);
            backend.accumulate(*side, first);
            backend.assign(second, &(cell(&*first) * draft / (cell(&*first) + grey)));
            backend.accumulate(*side, second);
            if let Some([shadow, darkening]) = kept.get_mut(index) {
                backend.assign(shadow, &cell(&*first));
                backend.assign(darkening, &(cell(&*second) + 1.0).min(DARKEST));
            }
            backend.assign(first, &light(current(), (cell(&*second) + 1.0).min(DARKEST)));
            tool.sum(backend, first);
            backend
                .assign(sum, &if index == 0 { cell(&*first) } else { current() + cell(&*first) });
        }
        backend.assign(field, &self.power.level(constant(1.0) / cell(&*sum)));
    }
}

impl<B: Backend> Stage<B> for Shadows<B> {
    fn forward(&self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(field, &Power::raise(current()));
        self.shade(backend, draft(pass), field, &mut []);
    }

    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(&mut self.slopes[0], &Power::rate(cell(&*field)));
        backend.assign(field, &Power::raise(current()));
        backend.assign(&mut self.slopes[0], &(current() * cell(&*field)));
        let mut shadows = std::mem::take(&mut self.shadows);
        self.shade(backend, draft(pass), field, &mut shadows);
        (self.shadows, self.draft) = (shadows, draft(pass));
        let slope = self.power.slope(cell(&*field)) / cell(&self.spare.get_mut()[2]);
        backend.assign(&mut self.slopes[1], &slope);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        let ([part, deeper, sum], grey) = (&mut *self.spare.borrow_mut(), Power::of(GREY));
        for (index, ((side, tool), [shadow, darkening])) in
            self.tools.iter().zip(&self.shadows).enumerate()
        {
            backend.assign(part, &(cell(&*gradient) * cell(&self.slopes[1])));
            tool.sum(backend, part);
            backend.assign(part, &(current() * light(cell(shadow), cell(darkening))));
            let rate = cell(darkening).less(DARKEST) * (8.0 * self.draft) / cell(darkening);
            backend.assign(deeper, &(cell(&*part) * rate));
            backend.accumulate(side.opposite(), deeper);
            let greying = constant(grey) / (cell(shadow) + grey) / (cell(shadow) + grey);
            backend.assign(part, &(current() / cell(shadow) + cell(&*deeper) * greying));
            backend.accumulate(side.opposite(), part);
            tool.sum(backend, part);
            backend.assign(sum, &if index == 0 { cell(&*part) } else { current() + cell(&*part) });
        }
        backend.assign(gradient, &(cell(&*sum) * cell(&self.slopes[0])));
    }
}
