//! The design variables, the density they give, and the moves that keep the budgets.

use super::budgets::{Budgets, Design};
use super::mapping::{Mapping, mask};
use super::projection::{Continuation, Projection};
use crate::backend::{Backend, Ramp, Reduction};
use crate::checkpoint::State;
use crate::error::{Error, InputError, Result};
use crate::formula::{Formula, cell, constant};
use crate::model::{CellState, DesignRules, Model};

/// Multiplicative updates could never leave 0, and numbers near it are slow on some processors.
const SMALLEST_VARIABLE: f64 = 1e-7;
/// Where self-weight is the only load, a lighter design's energy would underflow in f32.
const SMALLEST_MASS: f64 = 1e-9;

/// How far a volume fraction should lie from its budget at most,
const BUDGET_TOLERANCE: f64 = 1e-4;
/// and how far it may with regions, once this many corrections have been tried.
const REGION_TOLERANCE: f64 = 5e-4;
const MAX_CORRECTIONS: usize = 100;
/// How often a move is fitted again to the volume that the projection really gives it.
const REFITS: usize = 2;
/// Void is left out of the design iterations if it is this share of the box or more, and no
/// stiffer than this.
const SKIPPED_VOID: (f64, f64) = (0.25, 1e-6);

pub struct DesignSpace<B: Backend> {
    pub rules: DesignRules,
    /// Void and solid cells hold 0 and 1.
    pub variables: B::Array,
    pub density: B::Array,
    /// The volume's derivative by each free variable.
    pub volume_slope: B::Array,
    pub budgets: Budgets<B>,
    mapping: Mapping<B>,
    continuation: Continuation,
    /// The density that a planned move would give; absent without a sharpness.
    trial: Option<B::Array>,
    /// The least value of a free variable.
    pub lowest: f64,
    /// The cells that are not void.
    pub counted_cells: f64,
    skips_void: bool,
    /// The sum of the densities before the last move, and the largest change in it.
    measures: [B::Array; 2],
}

/// A move to `start + t * slope`, with `t` chosen to meet the budgets. Beside those of the
/// [`Design`], the two formulas may use two cell arrays.
pub struct Move<'a, A> {
    pub start: Formula<'a, A>,
    pub slope: Formula<'a, A>,
    /// The largest change of a variable.
    pub limit: f64,
    /// The `t` at which material costs nothing. With it, budgets may stay partly unused.
    pub ceiling: Option<f64>,
}

pub struct Measures {
    /// Before the move.
    pub volume_fraction: f64,
    pub change: f64,
}

/// A budget that the design does not keep.
struct Miss {
    /// In the model's budgets; `None` for that of the whole design.
    budget: Option<usize>,
    fraction: f64,
    excess: f64,
}

impl<B: Backend> DesignSpace<B> {
    /// Starts from even variables that use every budget in full.
    pub fn new(backend: &mut B, model: &Model) -> Result<Self> {
        let rules = model.design.clone();
        let mut lowest = rules.min_density.max(SMALLEST_VARIABLE);
        if model.has_gravity() {
            let lightest = SMALLEST_MASS.powf(1.0 / rules.mass_penalty);
            lowest = lowest.max(lightest.min(0.01 * rules.volume_fraction));
        }
        let counted_cells = model.counted_cells() as f64;
        let void_share = 1.0 - counted_cells / model.states.len() as f64;
        let mut space = Self {
            rules,
            variables: mask(backend, model, CellState::Solid),
            density: backend.cells(),
            volume_slope: backend.cells(),
            budgets: Budgets::new(backend, model),
            mapping: Mapping::new(backend, model),
            continuation: Continuation::new(model),
            trial: (model.design.sharpness > 0.0).then(|| backend.cells()),
            lowest,
            counted_cells,
            skips_void: void_share >= SKIPPED_VOID.0
                && model.design.min_stiffness <= SKIPPED_VOID.1,
            measures: [backend.scalars(1), backend.scalars(1)],
        };
        space.update_density(backend);
        space.update_volume_slopes(backend);

        let mut next = backend.cells();
        let even = Move { start: constant(0.0), slope: constant(1.0), limit: 1.0, ceiling: None };
        space.plan(backend, |_| even, &mut next);
        space.accept(backend, &mut next);
        drop(next);
        match space.correct(backend, model, None)? {
            Some(miss) => Err(miss.refusal(model).into()),
            None => Ok(space),
        }
    }

    /// Places the material in proportion to a positive value for each cell.
    pub fn reshape(&mut self, backend: &mut B, model: &Model, shape: &[f64]) -> Result<()> {
        let [mut slope, mut next] = [backend.cells(), backend.cells()];
        backend.write_cells(&mut slope, shape);
        self.mapping.tie(backend, &mut slope);
        let step = Move { start: constant(0.0), slope: cell(&slope), limit: 1.0, ceiling: None };
        self.plan(backend, |_| step, &mut next);
        self.accept(backend, &mut next);
        // The even design has met the budgets, so later moves make good what this one misses.
        self.correct(backend, model, None).map(drop)
    }

    /// Each cell's relative stiffness for a design iteration. Where much of the box is void, as
    /// around a mesh, void has none, so that kernels can skip it. The verified solve counts it.
    pub fn stiffness(&self) -> Formula<'_, B::Array> {
        let law = self.rules.stiffness(cell(&self.density));
        if self.skips_void { self.mapping.on_free(law, cell(&self.variables)) } else { law }
    }

    /// Call it before each iteration, counted from 1. It sets the sharpness that the iteration's
    /// move ends with, and tells whether that is behind it, so that the run may converge.
    pub fn sharpen(&mut self, iteration: usize) -> bool {
        let (before, last) = (self.sharpness(), self.rules.sharpness);
        self.set_sharpness(before.max(self.continuation.sharpness(iteration)));
        before == last
    }

    /// Beside the variables, this is all the state of the continuation. It never falls.
    pub fn sharpness(&self) -> f64 {
        self.mapping.projection.sharpness
    }

    /// Takes effect with the next move, or with [`Self::update_density`].
    pub fn set_sharpness(&mut self, sharpness: f64) {
        self.mapping.projection = Projection::new(sharpness, self.lowest);
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let mut sharpness = self.sharpness();
        state.number("sharpness", &mut sharpness)?;
        state.cells("variables", backend, &mut self.variables)?;
        if state.is_restoring() {
            if !(0.0..=self.rules.sharpness).contains(&sharpness) {
                return Err(State::unfit("sharpness"));
            }
            self.set_sharpness(sharpness);
            self.update_density(backend);
        }
        self.budgets.state(backend, state)
    }

    /// Brings `density` up to date with `variables`.
    pub fn update_density(&mut self, backend: &mut B) {
        self.mapping.apply(backend, &self.variables, &mut self.density);
        if self.is_projected() {
            self.update_volume_slopes(backend);
        }
    }

    /// The largest change of a variable in a move that asks for `limit`.
    pub fn move_limit(&self, limit: f64) -> f64 {
        limit.min(self.mapping.projection.move_limit())
    }

    fn is_projected(&self) -> bool {
        !self.mapping.projection.is_linear()
    }

    /// Needed only once while the density is linear in the variables.
    pub fn update_volume_slopes(&mut self, backend: &mut B) {
        backend.assign(&mut self.volume_slope, &constant(1.0));
        self.mapping.pull_back(backend, &mut self.volume_slope);
        let pull_back =
            |backend: &mut B, cells: &mut B::Array| self.mapping.pull_back(backend, cells);
        self.budgets.set_shares(backend, &self.volume_slope, pull_back);
    }

    /// Turns a derivative by the densities into one by the variables.
    pub fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        self.mapping.pull_back(backend, gradient);
    }

    /// Writes to `next` the variables after the move that `step` makes from the current design.
    pub fn plan<'a>(
        &'a mut self,
        backend: &mut B,
        step: impl FnOnce(&Design<'a, B::Array>) -> Move<'a, B::Array>,
        next: &mut B::Array,
    ) {
        let refits = if self.is_projected() { REFITS } else { 0 };
        let longest = self.mapping.projection.move_limit();
        self.plan_within(backend, step, longest, refits, next);
    }

    fn plan_within<'a>(
        &'a mut self,
        backend: &mut B,
        step: impl FnOnce(&Design<'a, B::Array>) -> Move<'a, B::Array>,
        longest: f64,
        refits: usize,
        next: &mut B::Array,
    ) {
        let Self { variables, density, volume_slope, budgets, mapping, lowest, trial, .. } = self;
        let design = Design { variables, density, volume_slope };
        let Move { start, slope, limit, ceiling } = step(&design);
        let (x, limit) = (|| cell(design.variables), limit.min(longest));
        let ramp = || Ramp {
            start: start.clone(),
            slope: slope.clone(),
            low: (x() - limit).max(*lowest),
            high: (x() + limit).min(1.0),
            weight: cell(design.volume_slope),
        };
        let advance = |backend: &mut B, budgets: &Budgets<B>, next: &mut B::Array| {
            backend.assign(next, &mapping.on_free(ramp().at(budgets.multiplier(ceiling)), x()));
        };
        budgets.fit(backend, &design, &ramp(), ceiling);
        advance(backend, budgets, next);
        let Some(trial) = trial else { return };
        for _ in 0..refits {
            // The chord method: the same slopes, through the volume that was reached.
            mapping.try_out(backend, next, trial);
            let reached = Design { variables: &*next, density: &*trial, ..design };
            budgets.fit(backend, &reached, &ramp(), ceiling);
            advance(backend, budgets, next);
        }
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
        Ok(self.measures_with(backend, &[])?.0)
    }

    /// The same, and further scalars in the same transfer.
    pub fn measures_with(
        &self,
        backend: &mut B,
        more: &[&B::Array],
    ) -> Result<(Measures, Vec<Vec<f64>>)> {
        let mut read = backend.read_scalars(&[&self.measures.each_ref(), more].concat())?;
        let more = read.split_off(2);
        let volume_fraction = read[0][0] / self.counted_cells;
        Ok((Measures { volume_fraction, change: read[1][0] }, more))
    }

    /// After the last move, makes good what it missed of budgets that are not linear or not alone.
    pub fn finish(&mut self, backend: &mut B, model: &Model) -> Result<()> {
        if self.moves_are_exact() {
            return Ok(());
        }
        match self.correct(backend, model, model.mass_matters().then_some(0.0))? {
            Some(miss) => Err(Error::Numerical(miss.refusal(model).to_string())),
            None => Ok(()),
        }
    }

    fn moves_are_exact(&self) -> bool {
        !self.budgets.has_regions() && !self.is_projected()
    }

    /// Shifts the variables, grey ones most, until the budgets hold. Returns one that will not.
    fn correct(
        &mut self,
        backend: &mut B,
        model: &Model,
        ceiling: Option<f64>,
    ) -> Result<Option<Miss>> {
        let (mut corrections, mut longest, mut last_excess) = (0, 1.0, f64::INFINITY);
        loop {
            self.budgets.forget(backend);
            let miss = self.worst_miss(backend, model, ceiling.is_some())?;
            if miss.excess <= BUDGET_TOLERANCE {
                return Ok(None);
            } else if self.moves_are_exact() {
                return Ok(Some(miss));
            } else if corrections == MAX_CORRECTIONS {
                return Ok((miss.excess > REGION_TOLERANCE).then_some(miss));
            }
            corrections += 1;
            // On a sharp step, Newton's method overshoots.
            if self.is_projected() && miss.excess > last_excess {
                longest *= 0.5;
            }
            last_excess = miss.excess;
            let mut next = backend.cells();
            self.plan_within(backend, |design| shift(design, ceiling), longest, 0, &mut next);
            self.accept(backend, &mut next);
        }
    }

    fn worst_miss(&self, backend: &mut B, model: &Model, may_be_unused: bool) -> Result<Miss> {
        let volumes = self.budgets.volumes(backend, &self.density)?;
        let miss = |budget, fraction: f64, wanted: f64, exact: bool| {
            let excess = fraction - wanted;
            Miss { budget, fraction, excess: if exact { excess.abs() } else { excess } }
        };
        // The whole is used up only where there are cells to take what the regions leave.
        let exact = !may_be_unused && !self.moves_are_exact() && model.unbudgeted_cells() > 0;
        let whole = miss(None, volumes[0] / self.counted_cells, self.rules.volume_fraction, exact);
        let regions = model.budgets.iter().enumerate().map(|(index, budget)| {
            let fraction = volumes[index + 1] / budget.cells.len() as f64;
            miss(Some(index), fraction, budget.volume_fraction, !may_be_unused)
        });
        Ok(regions.fold(whole, |worst, miss| if miss.excess > worst.excess { miss } else { worst }))
    }
}

fn shift<'a, A>(design: &Design<'a, A>, ceiling: Option<f64>) -> Move<'a, A> {
    let x = || cell(design.variables);
    Move { start: x(), slope: x() * (constant(1.0) - x()) + 0.01, limit: 1.0, ceiling }
}

impl Miss {
    fn refusal(&self, model: &Model) -> InputError {
        let fraction = self.fraction;
        if model.budgets.is_empty() {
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
