//! Moves that keep the volume budgets.

use super::multipliers::Multipliers;
use crate::backend::{Backend, Ramp};
use crate::checkpoint::State;
use crate::design::Design;
use crate::error::{Error, InputError, Result};
use crate::formula::{Formula, cell, constant, current};
use crate::model::Model;
use crate::response::{Response, Volume};

/// How far a volume fraction should lie from its budget at most.
const BUDGET_TOLERANCE: f64 = 1e-4;
/// How far it may lie once all corrections have been tried.
const LAST_TOLERANCE: f64 = 5e-4;
const MAX_CORRECTIONS: usize = 100;
/// How often a move is fitted again to the volume that the projection really gives it.
const REFITS: usize = 2;

pub struct Budgets<B: Backend> {
    /// The volume's derivative by each variable.
    pub slope: B::Array,
    volume: Volume<B>,
    multipliers: Multipliers<B>,
    /// The density that a planned move would give; absent without a sharpness.
    trial: Option<B::Array>,
}

/// A move to `start + t * slope`, with `t` chosen to meet the budgets. Beside the variables and the
/// volume's slope, the two formulas may use two cell arrays.
pub struct Move<'a, A> {
    pub start: Formula<'a, A>,
    pub slope: Formula<'a, A>,
    /// The largest change of a variable.
    pub limit: f64,
    /// The `t` at which material costs nothing. With it, budgets may stay partly unused.
    pub ceiling: Option<f64>,
}

/// A budget that the design does not keep.
struct Miss {
    /// In the model's budgets; `None` for that of the whole design.
    budget: Option<usize>,
    fraction: f64,
    excess: f64,
}

impl<B: Backend> Budgets<B> {
    /// For an update that holds the budgets as it holds its limits.
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let volume = Volume::new(backend, model);
        Self {
            slope: backend.cells(),
            multipliers: Multipliers::new(backend, model, volume.zones),
            volume,
            trial: (model.design.sharpness > 0.0).then(|| backend.cells()),
        }
    }

    /// Fills an empty design evenly, so that it uses every budget in full.
    pub fn fill(backend: &mut B, model: &Model, design: &mut Design<B>) -> Result<Self> {
        let mut budgets = Self::new(backend, model);
        budgets.differentiate(backend, design);
        match budgets.spread(backend, model, design, constant(1.0))? {
            Some(miss) => Err(miss.refusal(model).into()),
            None => Ok(budgets),
        }
    }

    /// Places the material in proportion to a positive value for each cell.
    pub fn reshape(
        &mut self,
        backend: &mut B,
        model: &Model,
        design: &mut Design<B>,
        shape: &[f64],
    ) -> Result<()> {
        let mut cells = backend.cells();
        backend.write_cells(&mut cells, shape);
        design.tie(backend, &mut cells);
        // The even design has met the budgets, so later moves make good what this one misses.
        self.spread(backend, model, design, cell(&cells)).map(drop)
    }

    fn spread(
        &mut self,
        backend: &mut B,
        model: &Model,
        design: &mut Design<B>,
        shape: Formula<B::Array>,
    ) -> Result<Option<Miss>> {
        let step = Move { start: constant(0.0), slope: shape, limit: 1.0, ceiling: None };
        let mut next = backend.cells();
        self.plan(backend, design, |_| step, &mut next);
        design.accept(backend, &mut next);
        drop(next);
        self.correct(backend, model, design, None)
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        self.multipliers.state(backend, state)
    }

    /// Brings the slopes up to date with a design that has changed.
    pub fn follow(&mut self, backend: &mut B, design: &Design<B>) {
        if !design.is_linear() {
            self.differentiate(backend, design);
        }
    }

    fn differentiate(&mut self, backend: &mut B, design: &Design<B>) {
        let Self { slope, volume, multipliers, .. } = self;
        let slope_of = |backend: &mut B, value: usize, slope: &mut B::Array| {
            let weights: Vec<f64> = (0..=value).map(|at| f64::from(at == value)).collect();
            volume.slope(backend, &weights, slope);
            design.pull_back(backend, slope);
        };
        slope_of(backend, 0, slope);
        for (zone, value) in multipliers.zones.iter_mut().zip(1..) {
            slope_of(backend, value, &mut zone.share);
            backend.assign(&mut zone.share, &(current() / cell(&*slope).max(1e-20)));
        }
    }

    /// Each cell's `t` in the last move.
    pub fn multiplier(&self, ceiling: Option<f64>) -> Formula<'_, B::Array> {
        self.multipliers.per_cell(ceiling)
    }

    /// Writes to `next` the variables after a move, which `step` makes from the volume's slope.
    pub fn plan<'a>(
        &'a mut self,
        backend: &mut B,
        design: &'a Design<B>,
        step: impl FnOnce(&'a B::Array) -> Move<'a, B::Array>,
        next: &mut B::Array,
    ) {
        // The rules' stages are dear, and the next move makes good what this one misses.
        let has_rules = !design.rules.manufacture.is_empty();
        let step = |slope| {
            let step = step(slope);
            Move { limit: design.move_limit(step.limit), ..step }
        };
        self.plan_with_refits(
            backend,
            design,
            step,
            if design.is_linear() || has_rules { 0 } else { REFITS },
            next,
        );
    }

    fn plan_with_refits<'a>(
        &'a mut self,
        backend: &mut B,
        design: &'a Design<B>,
        step: impl FnOnce(&'a B::Array) -> Move<'a, B::Array>,
        refits: usize,
        next: &mut B::Array,
    ) {
        let Self { slope: weight, volume, multipliers, trial } = self;
        let Move { start, slope, limit, ceiling } = step(weight);
        let ramp = || Ramp {
            start: start.clone(),
            slope: slope.clone(),
            low: (cell(&design.variables) - limit).max(design.lowest),
            high: (cell(&design.variables) + limit).min(1.0),
            weight: cell(&*weight),
        };
        let advance = |backend: &mut B, multipliers: &Multipliers<B>, next: &mut B::Array| {
            backend.assign(next, &design.on_free(ramp().at(multipliers.per_cell(ceiling))));
        };
        multipliers.fit(backend, (volume, [&design.variables, &design.density]), &ramp(), ceiling);
        advance(backend, multipliers, next);
        let Some(trial) = trial else { return };
        for _ in 0..refits {
            // The chord method: the same slopes, through the volume that was reached.
            design.try_out(backend, next, trial);
            multipliers.fit(backend, (volume, [next, trial]), &ramp(), ceiling);
            advance(backend, multipliers, next);
        }
    }

    /// After the last move, makes good what it missed of budgets that are not linear or not alone.
    pub fn finish(mut self, backend: &mut B, model: &Model, design: &mut Design<B>) -> Result<()> {
        if self.moves_are_exact(design) {
            return Ok(());
        }
        let may_harm = model.mass_matters() || model.design.manufacture.max_thickness.is_some();
        match self.correct(backend, model, design, may_harm.then_some(0.0))? {
            Some(miss) => Err(Error::Numerical(miss.refusal(model).to_string())),
            None => Ok(()),
        }
    }

    fn moves_are_exact(&self, design: &Design<B>) -> bool {
        self.volume.zones == 0 && design.is_linear()
    }

    /// Shifts the variables, grey ones most, until the budgets hold. Returns one that will not.
    fn correct(
        &mut self,
        backend: &mut B,
        model: &Model,
        design: &mut Design<B>,
        ceiling: Option<f64>,
    ) -> Result<Option<Miss>> {
        let (mut corrections, mut limit, mut last_excess) = (0, 1.0, f64::INFINITY);
        loop {
            self.multipliers.forget(backend);
            let miss = self.worst_miss(backend, model, design, ceiling.is_some())?;
            if miss.excess <= BUDGET_TOLERANCE {
                return Ok(None);
            } else if self.moves_are_exact(design) {
                return Ok(Some(miss));
            } else if corrections == MAX_CORRECTIONS {
                return Ok((miss.excess > LAST_TOLERANCE).then_some(miss));
            }
            corrections += 1;
            // On a sharp step, Newton's method overshoots.
            if !design.is_linear() && miss.excess > last_excess {
                limit *= 0.5;
            }
            last_excess = miss.excess;
            let mut next = backend.cells();
            self.follow(backend, design);
            let x = || cell(&design.variables);
            let slope = x() * (constant(1.0) - x()) + 0.01;
            let shift = Move { start: x(), slope, limit, ceiling };
            self.plan_with_refits(backend, design, |_| shift, 0, &mut next);
            design.accept(backend, &mut next);
        }
    }

    fn worst_miss(
        &self,
        backend: &mut B,
        model: &Model,
        design: &Design<B>,
        may_be_unused: bool,
    ) -> Result<Miss> {
        let volumes = self.volume.values(backend, design, &())?;
        let miss = |budget, fraction: f64, wanted: f64, exact: bool| {
            let excess = fraction - wanted;
            Miss { budget, fraction, excess: if exact { excess.abs() } else { excess } }
        };
        // The whole is used up only where there are cells to take what the regions leave.
        let exact = !may_be_unused && !self.moves_are_exact(design) && model.unbudgeted_cells() > 0;
        let whole =
            miss(None, volumes[0] / design.counted_cells, design.rules.volume_fraction, exact);
        let regions = model.budgets.iter().enumerate().map(|(index, budget)| {
            let fraction = volumes[index + 1] / budget.cells.len() as f64;
            miss(Some(index), fraction, budget.volume_fraction, !may_be_unused)
        });
        Ok(regions.fold(whole, |worst, miss| if miss.excess > worst.excess { miss } else { worst }))
    }
}

impl Miss {
    fn refusal(&self, model: &Model) -> InputError {
        let fraction = self.fraction;
        let rules = Vec::from_iter(model.design.manufacture.rules().iter().map(|rule| rule.name()));
        if !rules.is_empty() && model.budgets.is_empty() {
            let message = format!(
                "under the rules of manufacture ({}), the design comes no nearer to this than {fraction:.4}",
                rules.join(", ")
            );
            let fix = "move volume_fraction towards that, choose another direction, or relax the rules, which add material behind loads and solid regions";
            return InputError::new("design.volume_fraction", message, fix);
        } else if model.budgets.is_empty() {
            return InputError::new(
                "design.volume_fraction",
                format!(
                    "the solid regions and the material that the filter spreads around them take {fraction:.4} of the volume"
                ),
                "raise volume_fraction above that, or make the solid regions or the filter's radius smaller",
            );
        }
        let table = self.budget.map(|index| format!("region.{}", model.budgets[index].region));
        InputError::new(
            format!("{}.volume_fraction", table.as_deref().unwrap_or("design")),
            format!(
                "the budgets cannot all be met, as the filter spreads material across the regions' borders: this one stays at {fraction:.4}"
            ),
            "move it towards that, or make the regions wider or the filter's radius smaller",
        )
    }
}
