//! Dilation and erosion by a ball (Sigmund 2007). What has been dilated is a union of balls, and so
//! are the holes of what has been eroded.

use super::ball::Ball;
use super::power::Power;
use crate::backend::Backend;
use crate::design::stage::{Pass, Stage};
use crate::formula::{Formula, cell, constant, current};

pub struct Swelling<B: Backend> {
    ball: Ball,
    erodes: bool,
    power: Power,
    /// The derivatives of the powers by the input, and of the output by their sums.
    slopes: [B::Array; 2],
}

impl<B: Backend> Swelling<B> {
    pub fn dilation(backend: &mut B, ball: Ball) -> Self {
        let slopes = [backend.cells(), backend.cells()];
        Self { power: Power::new(ball.gain), ball, erodes: false, slopes }
    }

    pub fn erosion(backend: &mut B, ball: Ball) -> Self {
        Self { erodes: true, power: Power::new(1.0), ..Self::dilation(backend, ball) }
    }
}

fn inverse_if<A>(erodes: bool, power: Formula<'_, A>) -> Formula<'_, A> {
    if erodes { constant(1.0) / power } else { power }
}

impl<B: Backend> Stage<B> for Swelling<B> {
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        backend.assign(field, &inverse_if(self.erodes, Power::raise(current())));
        self.ball.sum(backend, field);
        backend.assign(field, &self.power.level(inverse_if(self.erodes, current())));
    }

    fn linearise(&mut self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        let [inner, outer] = &mut self.slopes;
        backend.assign(outer, &inverse_if(self.erodes, Power::raise(cell(&*field))));
        backend.assign(inner, &(Power::rate(cell(&*field)) * cell(&*outer)));
        self.ball.sum(backend, outer);
        backend.assign(field, &self.power.level(inverse_if(self.erodes, cell(&*outer))));
        backend.assign(outer, &(self.power.slope(cell(&*field)) / current()));
    }

    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        backend.assign(gradient, &(current() * cell(&self.slopes[1])));
        self.ball.sum(backend, gradient);
        backend.assign(gradient, &(current() * cell(&self.slopes[0])));
    }
}
