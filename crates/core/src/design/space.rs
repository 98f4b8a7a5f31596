//! The design variables, the density they give, and the moves that keep the budget.

use super::filter::Filter;
use crate::backend::{Backend, Ramp, Reduction};
use crate::error::{InputError, Result};
use crate::formula::{Formula, cell, constant, current, scalar};
use crate::model::{CellState, DesignRules, Model};

/// Multiplicative updates could never leave 0, and numbers near it are slow on some processors.
const SMALLEST_VARIABLE: f64 = 1e-7;

/// How far the volume fraction may lie above the budget.
const BUDGET_TOLERANCE: f64 = 1e-4;

pub struct DesignSpace<B: Backend> {
    pub rules: DesignRules,
    /// Void and solid cells hold 0 and 1.
    pub variables: B::Array,
    pub density: B::Array,
    /// The volume's derivative by each free variable.
    pub volume_slope: B::Array,
    filter: Filter<B>,
    /// 1 on free cells, else 0; absent if all are free.
    free: Option<B::Array>,
    /// The cells that are not void.
    counted_cells: f64,
    /// Of the grid.
    all_cells: f64,
    target: B::Array,
    multiplier: B::Array,
    /// The sum of the densities before the last move, and the largest change in it.
    measures: [B::Array; 2],
}

/// A move to `start + t * slope`, with `t` chosen to meet the budget.
pub struct Move<'a, A> {
    pub start: Formula<'a, A>,
    pub slope: Formula<'a, A>,
    /// The largest change of a variable.
    pub limit: f64,
}

pub struct Measures {
    /// Before the move.
    pub volume_fraction: f64,
    pub change: f64,
}

impl<B: Backend> DesignSpace<B> {
    /// Starts from equal variables that use the whole budget.
    pub fn new(backend: &mut B, model: &Model) -> Result<Self> {
        let mut mask = |wanted: CellState| {
            let mut cells = backend.cells();
            let values: Vec<f64> =
                model.states.iter().map(|&state| f64::from(state == wanted)).collect();
            backend.write_cells(&mut cells, &values);
            cells
        };
        let any_passive = model.states.iter().any(|&state| state != CellState::Free);
        let mut space = Self {
            rules: model.design.clone(),
            variables: mask(CellState::Solid),
            free: any_passive.then(|| mask(CellState::Free)),
            density: backend.cells(),
            volume_slope: backend.cells(),
            filter: Filter::new(backend, &model.design, &model.grid),
            counted_cells: model.states.iter().filter(|&&state| state != CellState::Void).count()
                as f64,
            all_cells: model.states.len() as f64,
            target: backend.scalars(1),
            multiplier: backend.scalars(1),
            measures: [backend.scalars(1), backend.scalars(1)],
        };
        let mut volume_slope = backend.cells();
        backend.assign(&mut volume_slope, &constant(1.0));
        space.pull_back(backend, &mut volume_slope);
        space.volume_slope = volume_slope;
        space.update_density(backend);

        let even = Move { start: constant(0.0), slope: constant(1.0), limit: 1.0 };
        let mut next = backend.cells();
        space.plan(backend, even, &mut next);
        space.accept(backend, &mut next);
        space.check_budget(backend)?;
        Ok(space)
    }

    fn check_budget(&mut self, backend: &mut B) -> Result<()> {
        backend.reduce(Reduction::Sum, &cell(&self.density), &mut self.measures[0]);
        let least = self.measures(backend)?.volume_fraction;
        if least <= self.rules.volume_fraction + BUDGET_TOLERANCE {
            return Ok(());
        }
        Err(InputError::new(
            "design.volume_fraction",
            format!("the solid regions and the material that the filter spreads around them take {least:.4} of the volume"),
            "raise volume_fraction above that, or make the solid regions or the filter's radius smaller",
        )
        .into())
    }

    /// Brings `density` up to date with `variables`.
    pub fn update_density(&mut self, backend: &mut B) {
        backend.assign(&mut self.density, &cell(&self.variables));
        self.filter.apply(backend, &mut self.density);
        let filtered = current().min(1.0);
        backend.assign(&mut self.density, &on_free(&self.free, filtered, cell(&self.variables)));
    }

    /// Turns a derivative by the densities into one by the variables.
    pub fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        let mask = |backend: &mut B, gradient: &mut B::Array| {
            if let Some(free) = &self.free {
                backend.assign(gradient, &(current() * cell(free)));
            }
        };
        mask(backend, gradient);
        self.filter.apply_adjoint(backend, gradient);
        mask(backend, gradient);
    }

    /// Writes the variables after a move to `next`.
    pub fn plan(&mut self, backend: &mut B, step: Move<B::Array>, next: &mut B::Array) {
        let x = || cell(&self.variables);
        // The volume is linear in the variables, so this is the budget less the passive cells' part.
        let budget_share = self.rules.volume_fraction * self.counted_cells / self.all_cells;
        let target = cell(&self.volume_slope) * x() - cell(&self.density) + budget_share;
        backend.reduce(Reduction::Sum, &target, &mut self.target);
        let ramp = Ramp {
            start: step.start,
            slope: step.slope,
            low: (x() - step.limit).max(self.rules.min_density.max(SMALLEST_VARIABLE)),
            high: (x() + step.limit).min(1.0),
            weight: cell(&self.volume_slope),
        };
        backend.fit(&ramp, &self.target, &mut self.multiplier);
        backend.assign(next, &on_free(&self.free, ramp.at(scalar(&self.multiplier)), x()));
    }

    /// Takes `next` as the variables, and leaves the old ones in it.
    pub fn accept(&mut self, backend: &mut B, next: &mut B::Array) {
        let [volume, change] = &mut self.measures;
        backend.reduce(Reduction::Sum, &cell(&self.density), volume);
        backend.reduce(Reduction::Largest, &(cell(&*next) - cell(&self.variables)), change);
        std::mem::swap(&mut self.variables, next);
        self.update_density(backend);
    }

    /// Reads what the last accepted move measured.
    pub fn measures(&self, backend: &mut B) -> Result<Measures> {
        let read = backend.read_scalars(&self.measures.each_ref())?;
        Ok(Measures { volume_fraction: read[0][0] / self.counted_cells, change: read[1][0] })
    }
}

fn on_free<'a, A>(
    free: &'a Option<A>,
    value: Formula<'a, A>,
    passive: Formula<'a, A>,
) -> Formula<'a, A> {
    match free {
        Some(free) => cell(free).choose(value, passive),
        None => value,
    }
}
