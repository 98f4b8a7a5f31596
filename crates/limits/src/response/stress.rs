//! The stress limits, one for each cell and case, as the terms of an augmented Lagrangian.
//!
//! With `c` the share by which a cell is over its limit, `mu` its multiplier and `R` the penalty,
//! a term is `max(0, mu + R c)^2 / 2R` (Senhora and others 2020). All take one adjoint per case.

use std::cell::RefCell;

use osteon_core::analysis::Statics;
use osteon_core::backend::{Backend, Reduction};
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::element::uniform::Sampling;
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, constant, current};
use osteon_core::limit::Limit;
use osteon_core::model::Model;
use osteon_core::response::Response;
use osteon_core::sums::over_cells;

use crate::notches::{NOTCH, Notches};

/// Of the stress in a faint cell, its density over this counts (Cheng and Guo 1997).
const RELAXATION: f64 = 0.2;
/// The share from which a part's cell counts in full, so that it holds when it reaches one half.
const COUNTING: f64 = 0.48;

pub struct Overstress<B: Backend> {
    cases: Vec<Case<B>>,
    /// As in [`Notches`].
    factors: B::Array,
    caps: B::Array,
    /// `R`, with volumes in cells.
    pub penalty: f64,
    /// The share of its limit that a cell is held to.
    pub aim: f64,
    /// The share of the derivative through a cell's own density that the gradient has, away from
    /// notches. That part cuts overstressed cells away, which removes useless members from a grey
    /// field. At a crisp edge it only hides the stress, and keeps the member from growing.
    pub hiding: f64,
    /// No cell is worth more material than this, so that a hopeless one does not drown the rest.
    ceiling: f64,
    /// How much of each cell's stress counts, and a spare array.
    scratch: RefCell<[B::Array; 2]>,
}

struct Case<B: Backend> {
    column: usize,
    /// One over the stress that is allowed, or 0.
    stated: B::Array,
    /// The same, less what a part's cell has of variation over its cap.
    strictness: B::Array,
    multipliers: B::Array,
    /// The solid's stress over that which is allowed.
    usage: RefCell<B::Array>,
}

impl<B: Backend> Overstress<B> {
    pub fn new(backend: &mut B, model: &Model, statics: &Statics<B>, notches: &Notches) -> Self {
        let strength = model.material.yield_strength.unwrap_or(0.0);
        let allowed =
            |it: &Limit| if it.quantity.is_least() { strength / it.bound } else { it.bound };
        let mut cases = vec![];
        for (column, units) in statics.scaled.cases.iter().enumerate() {
            let applies =
                |limit: &&Limit| limit.quantity.is_stress() && limit.cases.contains(&column);
            let limits: Vec<_> = model.limits.iter().filter(applies).collect();
            let of_cell = |cell: usize| {
                let covering = limits.iter().filter(|limit| limit.covers(cell));
                let least = covering.map(|limit| allowed(limit)).fold(f64::INFINITY, f64::min);
                // Beyond these, f32 would overflow for a limit that means nothing.
                (units.stress_unit / least).min(1e8)
            };
            if !limits.is_empty() {
                let [mut stated, mut strictness, multipliers, usage] =
                    [(); 4].map(|()| backend.cells());
                let values = Vec::from_iter((0..model.states.len()).map(of_cell));
                backend.write_cells(&mut strictness, &values);
                backend.write_cells(&mut stated, &values);
                cases.push(Case { column, stated, strictness, multipliers, usage: usage.into() });
            }
        }
        let [factors, caps] = [&notches.factors, &notches.caps].map(|values| {
            let mut cells = backend.cells();
            backend.write_cells(&mut cells, values);
            cells
        });
        Self {
            cases,
            factors,
            caps,
            penalty: 1.0,
            aim: 1.0,
            hiding: 1.0,
            ceiling: model.counted_cells() as f64,
            scratch: [(); 2].map(|()| backend.cells()).into(),
        }
    }

    /// After a part has been cut and solved, applies the caps.
    pub fn cap(&mut self, backend: &mut B, statics: &Statics<B>) {
        let [centre, peak] = self.scratch.get_mut();
        for Case { column, stated, strictness, .. } in &mut self.cases {
            backend.cell_stress(&statics.displacements, (*column, Sampling::Centre), centre);
            backend.cell_stress(&statics.displacements, (*column, Sampling::Peak), peak);
            let ratio = (cell(&*centre).max(1e-30) / cell(&*peak).max(1e-30)).min(1.0).sqrt();
            backend.assign(strictness, &(cell(&*stated) * (ratio * cell(&self.caps)).min(1.0)));
        }
    }

    /// The factor on a cell's stress. On a part, the sampling finds the notches.
    fn factor(&self, design: &Design<B>) -> Formula<'_, B::Array> {
        if design.has_surface() { constant(1.0) } else { cell(&self.factors) }
    }

    /// Works out the stresses, which all other methods use.
    pub fn measure(&self, backend: &mut B, design: &Design<B>, statics: &Statics<B>) {
        let density = || cell(&design.density);
        let counted = self.factor(design)
            * match design.has_surface() {
                true => (density() / COUNTING).min(1.0),
                false => density() / (density() * (1.0 - RELAXATION) + RELAXATION),
            };
        backend.assign(&mut self.scratch.borrow_mut()[0], &counted);
        for case in &self.cases {
            let usage = &mut *case.usage.borrow_mut();
            backend.cell_stress(&statics.displacements, (case.column, sampling(design)), usage);
            backend.assign(usage, &(current().max(0.0).sqrt() * cell(&case.strictness)));
        }
    }

    /// `mu + R c`, given `mu`.
    fn trial<'a>(
        &self,
        mu: Formula<'a, B::Array>,
        [counted, usage]: [&'a B::Array; 2],
    ) -> Formula<'a, B::Array> {
        cell(counted) * cell(usage) * (self.penalty / self.aim) + mu - self.penalty
    }

    /// The derivative of a cell's term by `c`.
    fn pressure<'a>(
        &self,
        mu: Formula<'a, B::Array>,
        arrays: [&'a B::Array; 2],
    ) -> Formula<'a, B::Array> {
        self.trial(mu, arrays).max(0.0).min(self.ceiling)
    }

    /// The sum of the terms, for the stresses that were measured last.
    fn sum(&self, backend: &mut B) -> Result<f64> {
        let counted = &self.scratch.borrow()[0];
        let usages: Vec<_> = self.cases.iter().map(|case| case.usage.borrow()).collect();
        let terms = self.cases.iter().zip(&usages).map(|(case, usage)| {
            let (mu, arrays) = (|| cell(&case.multipliers), [counted, &**usage]);
            let pressure = || self.pressure(mu(), arrays);
            pressure() * (self.trial(mu(), arrays) - pressure() * 0.5) / self.penalty
        });
        Ok(over_cells(backend, terms)?.iter().sum())
    }

    /// Moves the multipliers this share of the way to what the stresses ask for.
    pub fn learn(&mut self, backend: &mut B, rate: f64) {
        let mut cases = std::mem::take(&mut self.cases);
        let counted = &self.scratch.borrow()[0];
        for Case { multipliers, usage, .. } in &mut cases {
            let pressure = self.pressure(current(), [counted, usage.get_mut()]);
            // Without the cut, a fading multiplier would reach the numbers that are slow.
            let next = (pressure * rate + current() * (1.0 - rate) - 1e-12).max(0.0);
            backend.assign(multipliers, &next);
        }
        self.cases = cases;
    }

    /// A scalar for each case, with its largest usage of a limit as it was measured last.
    pub fn most(&self, backend: &mut B) -> Vec<B::Array> {
        let counted = &self.scratch.borrow()[0];
        let of_case = |case: &Case<B>| {
            let (mut most, usage) = (backend.scalars(1), case.usage.borrow());
            backend.reduce(Reduction::Largest, &(cell(counted) * cell(&*usage)), &mut most);
            most
        };
        self.cases.iter().map(of_case).collect()
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.number("stress.aim", &mut self.aim)?;
        self.cases.iter_mut().try_for_each(|case| {
            state.cells("stress.strictness", backend, &mut case.strictness)?;
            state.cells("stress.multipliers", backend, &mut case.multipliers)
        })
    }
}

fn sampling<B: Backend>(design: &Design<B>) -> Sampling {
    if design.has_surface() { Sampling::Peak } else { Sampling::Centre }
}

impl<B: Backend> Response<B, Statics<B>> for Overstress<B> {
    /// A cell's volume.
    fn unit(&self, _: &Statics<B>) -> f64 {
        1.0
    }

    fn values(
        &self,
        backend: &mut B,
        design: &Design<B>,
        statics: &Statics<B>,
    ) -> Result<Vec<f64>> {
        self.measure(backend, design, statics);
        Ok(vec![self.sum(backend)?])
    }

    fn adjoint_load(
        &self,
        backend: &mut B,
        (design, statics): (&Design<B>, &Statics<B>),
        weights: &[f64],
    ) -> Option<B::Block> {
        let [counted, spare] = &mut *self.scratch.borrow_mut();
        let mut load = backend.block(0, statics.energies.len());
        for case in &self.cases {
            let usage = &*case.usage.borrow();
            let slope = cell(&*counted) * cell(&case.strictness).power(2.0) / cell(usage).max(1e-6);
            let pressure = self.pressure(cell(&case.multipliers), [counted, usage]);
            backend.assign(spare, &(pressure * slope * (weights[0] / self.aim)));
            backend.stress_forces(
                spare,
                &statics.displacements,
                (case.column, sampling(design)),
                &mut load,
            );
        }
        Some(load)
    }

    fn gradient(
        &self,
        backend: &mut B,
        (design, _): (&Design<B>, &Statics<B>),
        weights: &[f64],
        [gradient, _]: [&mut B::Array; 2],
    ) {
        backend.assign(gradient, &constant(0.0));
        let counted = &self.scratch.borrow()[0];
        for case in &self.cases {
            let usage = &*case.usage.borrow();
            let pressure = self.pressure(cell(&case.multipliers), [counted, usage]);
            backend.assign(gradient, &(current() + pressure * cell(usage)));
        }
        let density = cell(&design.density);
        let slope = match design.has_surface() {
            true => density.less(COUNTING) / COUNTING,
            false => constant(RELAXATION) / (density * (1.0 - RELAXATION) + RELAXATION).power(2.0),
        };
        let share = ((cell(&self.factors) - 1.0) / (NOTCH - 1.0)).max(self.hiding);
        let slope = slope * share * self.factor(design) * (weights[0] / self.aim);
        backend.assign(gradient, &(current() * slope));
    }
}
