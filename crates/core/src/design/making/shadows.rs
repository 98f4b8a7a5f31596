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
use crate::formula::{cell, constant, current};
use crate::grid::Grid;
use crate::manufacture::Side;

pub struct Shadows<B: Backend> {
    /// Each side with the tool's cross-section.
    tools: Vec<(Side, Ball)>,
    power: Power,
    /// The derivatives of the powers by the input, and of the output by the sum of the lights.
    slopes: [B::Array; 2],
    /// For each side one over its sum of powers, at the design.
    lights: Vec<B::Array>,
    spare: RefCell<[B::Array; 2]>,
}

impl<B: Backend> Shadows<B> {
    pub fn new(backend: &mut B, grid: &Grid, sides: &[Side], radius: f64) -> Self {
        let tool = |side: Side| (side, Ball::new(grid, radius, [0, 1, 2].map(|a| a != side.axis)));
        let depth = sides.iter().map(|side| grid.cells[side.axis]).min().unwrap_or(1);
        Self {
            tools: sides.iter().copied().map(tool).collect(),
            power: Power::new(depth as f64 / sides.len().pow(2) as f64),
            slopes: [backend.cells(), backend.cells()],
            lights: sides.iter().map(|_| backend.cells()).collect(),
            spare: RefCell::new([backend.cells(), backend.cells()]),
        }
    }

    /// Leaves the sum of the lights in the second spare array, and each in `kept` if that has room.
    fn shade(&self, backend: &mut B, field: &mut B::Array, kept: &mut [B::Array]) {
        let [light, sum] = &mut *self.spare.borrow_mut();
        for (index, (side, tool)) in self.tools.iter().enumerate() {
            backend.assign(light, &cell(&*field));
            tool.sum(backend, light);
            backend.accumulate(*side, light);
            backend.assign(light, &(constant(1.0) / current()));
            kept.get_mut(index).into_iter().for_each(|it| backend.assign(it, &cell(&*light)));
            tool.sum(backend, light);
            backend
                .assign(sum, &if index == 0 { cell(&*light) } else { current() + cell(&*light) });
        }
        backend.assign(field, &self.power.level(constant(1.0) / cell(&*sum)));
    }
}

impl<B: Backend> Stage<B> for Shadows<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(field, &Power::raise(current()));
        self.shade(backend, field, &mut []);
    }

    fn linearise(&mut self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(&mut self.slopes[0], &Power::rate(cell(&*field)));
        backend.assign(field, &Power::raise(current()));
        backend.assign(&mut self.slopes[0], &(current() * cell(&*field)));
        let mut lights = std::mem::take(&mut self.lights);
        self.shade(backend, field, &mut lights);
        self.lights = lights;
        let slope = self.power.slope(cell(&*field)) / cell(&self.spare.get_mut()[1]);
        backend.assign(&mut self.slopes[1], &slope);
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        let [part, sum] = &mut *self.spare.borrow_mut();
        for (index, ((side, tool), light)) in self.tools.iter().zip(&self.lights).enumerate() {
            backend.assign(part, &(cell(&*gradient) * cell(&self.slopes[1])));
            tool.spread(backend, part);
            backend.assign(part, &(current() * cell(light) * cell(light)));
            backend.accumulate(side.opposite(), part);
            tool.spread(backend, part);
            backend.assign(sum, &if index == 0 { cell(&*part) } else { current() + cell(&*part) });
        }
        backend.assign(gradient, &(cell(&*sum) * cell(&self.slopes[0])));
    }
}
