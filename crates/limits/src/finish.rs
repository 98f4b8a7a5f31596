//! The last iterations of a run under limits, which shape the part itself.
//!
//! A field's stresses are not its part's. So the part is cut every few iterations, and in between
//! the density follows its shares. The best part that holds is kept.

use osteon_core::analysis::part;
use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formula::cell;
use osteon_core::limit::{Quantity, Reached};
use osteon_core::model::{CellState, Model};
use osteon_core::part_figures::COUNTS;
use osteon_core::sets;
use osteon_geometry::part::{Walls, Workshop};
use osteon_geometry::rules::judge_part;

use crate::analyses::Analyses;
use crate::assess::assess;
use crate::footing::feet;
use crate::gauges::{Constraint, Source};
use crate::notches::Notches;
use crate::ramps;
use crate::reach::Loaded;
use crate::thickness::Thickness;

/// The share of a limit that is first left for the errors of the device's solves.
const MARGIN: f64 = 1e-3;
/// The tightest limit should be used this far.
const USED: f64 = 0.975;
/// What counts against a part that does not, as a share of the objective.
const UNUSED: f64 = 0.02;
/// What a member's level lacks beyond this counts against a part too.
const THIN: f64 = 0.08;
/// If no part holds, the best keeps its budgets rather than its limits, and is whole above all.
const BUDGET_FIRST: f64 = 20.0;
const BROKEN: f64 = 1e3;
/// The cuts over which the best part must have gained little.
const WINDOW: usize = 4;
/// A part that is this far over a limit will not get there by small gains.
const HOPELESS: f64 = 0.25;
/// How much it may gain in them at first, in tolerances.
const ALLOWANCE: f64 = 30.0;
/// The fewest iterations on the part.
const PATIENCE: f64 = 48.0;

/// A part that has been cut, before it is solved.
pub struct Cut {
    shares: Vec<f32>,
    /// The larger of the part's and the field's usage of the whole budget, and of each region's.
    budget: f64,
    regions: Vec<f64>,
    mass: f64,
    is_whole: bool,
    /// By how much it breaks the rules of manufacture.
    unmakeable: f64,
    /// Of the level, in its thinnest member.
    lack: f64,
}

/// How much a part uses of its limits.
#[derive(Clone, Copy)]
pub struct Usage {
    /// Of the tightest, budgets included.
    pub most: f64,
    pub stress: f64,
}

pub struct Finish<'m, B: Backend> {
    model: &'m Model,
    workshop: Workshop<'m>,
    pub thickness: Thickness<B>,
    floors: Vec<f64>,
    /// The pieces of the design space itself.
    pieces: usize,
    /// The iterations since the part was first cut, or `None` before that is due.
    pub age: Option<usize>,
    margin: f64,
    /// The variables of the best part, and its shortfall, objective and usage.
    best: B::Array,
    record: [f64; 3],
    /// For each cut its objective, and the shortfall and the objective of the best part then.
    cuts: Vec<[f64; 3]>,
}

impl<'m, B: Backend> Finish<'m, B> {
    pub fn new(
        backend: &mut B,
        model: &'m Model,
        walls: &'m Walls,
        design: &Design<B>,
    ) -> Result<Self> {
        let floors = design.floors().map(|floors| backend.read_cells(floors)).transpose()?;
        let in_space = |cell: usize| model.states[cell] != CellState::Void;
        Ok(Self {
            model,
            workshop: Workshop::new(model, walls),
            thickness: Thickness::new(backend, model)?,
            floors: floors.unwrap_or_else(|| vec![0.0; model.states.len()]),
            pieces: sets::bodies(model.grid.cell_shape(), in_space).1,
            age: None,
            margin: MARGIN,
            best: backend.cells(),
            record: [f64::INFINITY; 3],
            cuts: vec![],
        })
    }

    pub fn notches(&mut self) -> Notches {
        Notches::new(self.model, self.workshop.room(), &self.floors)
    }

    /// Takes up the field again, for a run that was resumed with time for more of it.
    pub fn reopen(&mut self, backend: &mut B, design: &mut Design<B>) {
        (self.age, self.record, self.cuts) = (None, [f64::INFINITY; 3], vec![]);
        (design.rules, design.progress, design.sharpness) = (self.model.design.clone(), 0.0, 0.0);
        design.drop_surface(backend);
    }

    pub fn begin(&mut self, backend: &mut B, design: &mut Design<B>) -> Result<()> {
        self.age = Some(0);
        self.thickness.secure(backend, self.model, design, &self.floors)?;
        design.sharpness = design.rules.sharpness;
        Ok(())
    }

    /// The iterations between two cuts. A solid's cut costs more.
    fn interval(&self) -> usize {
        if self.model.grid.dimension == 2 { 6 } else { 10 }
    }

    /// Whether an iteration starts with a cut.
    pub fn cuts_in(&self, iteration: usize) -> bool {
        let is_last = iteration == self.model.solver.max_iterations;
        self.age.is_some_and(|age| age.is_multiple_of(self.interval()) || is_last)
    }

    /// Cuts the part, and gives the design its shares. Overwrites `spare`.
    pub fn cut(
        &mut self,
        backend: &mut B,
        design: &mut Design<B>,
        spare: &mut B::Array,
    ) -> Result<Cut> {
        backend.enter("cuts");
        let model = self.model;
        let mut density = field(backend, design, &design.variables, spare)?;
        let mut part = self.workshop.cut(&density, None);
        // A surface that only moves would never join again what has come apart.
        if !self.is_whole(&part.shares) {
            design.drop_surface(backend);
            self.thickness.secure(backend, model, design, &self.floors)?;
            density = field(backend, design, &design.variables, spare)?;
            part = self.workshop.cut(&density, None);
        }
        let level = backend.read_cells(design.level.as_ref().unwrap_or(&design.density))?;
        let (fields, shares) = ([&*level, &self.floors], part.shares);
        design.set_surface(backend, &ramps::fit(model, fields, [&shares, self.workshop.room()]));
        let lack = self.thickness.follow(backend, model, fields, &shares);

        let volume = shares.iter().copied().map(f64::from).sum::<f64>() * model.grid.cell_volume();
        let fraction = model.volume_fraction(&density).max(volume / part.space_volume);
        let regions = model.budgets.iter().map(|budget| {
            let sum = |all: &[f32]| {
                budget.cells.iter().map(|&it| f64::from(all[it as usize])).sum::<f64>()
            };
            sum(&density).max(sum(&shares)) / (budget.volume_fraction * budget.cells.len() as f64)
        });
        let broken = judge_part(model, &part.body).into_iter().filter(|kept| !kept.holds());
        Ok(Cut {
            budget: fraction / model.design.volume_fraction,
            regions: regions.collect(),
            mass: model.mass_of(volume),
            is_whole: self.is_whole(&shares),
            unmakeable: broken.map(|kept| kept.violation).sum(),
            lack,
            shares,
        })
    }

    /// Whether a part is in one piece, has all its pads, and is held.
    fn is_whole(&self, shares: &[f32]) -> bool {
        let (model, counts) = (self.model, |cell: usize| shares[cell] >= COUNTS);
        sets::bodies(model.grid.cell_shape(), counts).1 <= self.pieces
            && model.loaded_nodes().all(|node| model.grid.cells_at(node).any(|it| shares[it] > 0.0))
            && feet(model, |cell| shares[cell] > 0.0).is_empty()
    }

    /// Takes a cut that has been solved and read by the gauges. Calibrates those, and keeps the
    /// part if it is the best so far. `objective` is a logarithm, and the lower the better.
    pub fn weigh(
        &mut self,
        backend: &mut B,
        (cut, objective): (&Cut, f64),
        (design, analyses): (&Design<B>, &Analyses<B>),
        constraints: &mut [Constraint<B>],
    ) -> Result<Usage> {
        let (model, reached) = (self.model, reached(backend, self.model, cut, analyses)?);
        let of_limit = |index: usize| reached[index].value.map(|it| model.limits[index].usage(it));
        let stresses = (0..reached.len()).filter(|&it| model.limits[it].quantity.is_stress());
        let stress = stresses.filter_map(of_limit).fold(0.0, f64::max);
        let (mut most, mut excess) = (stress, stress + self.margin - 1.0);
        for Constraint { source, gauge, is_volume, .. } in constraints {
            let (usage, margin) = match *source {
                Source::Budget => (cut.budget, 1e-6),
                Source::Region(index) => (cut.regions[index], 1e-6),
                Source::Limit(index) => (of_limit(index).unwrap_or(gauge.usage), self.margin),
            };
            let weight = if *is_volume { BUDGET_FIRST } else { 1.0 };
            if gauge.usage > 0.0 && usage > 0.0 {
                gauge.calibrate(usage);
            }
            (most, excess) = (most.max(usage), excess.max(weight * (usage + margin - 1.0)));
        }
        let thinness = (cut.lack - THIN).max(0.0);
        let objective = objective + thinness + if most < USED { UNUSED } else { 0.0 };
        let shortfall = excess.max(0.0) + cut.unmakeable + if cut.is_whole { 0.0 } else { BROKEN };
        if [shortfall, objective] < [self.record[0], self.record[1]] || self.cuts.is_empty() {
            self.record = [shortfall, objective, most];
            backend.assign(&mut self.best, &cell(&design.variables));
        }
        self.cuts.push([objective, self.record[0], self.record[1]]);
        Ok(Usage { most, stress })
    }

    /// Whether further iterations would gain too little. The longer a run has been on the part, the
    /// more they must gain. It gets more of them while its best part leaves its limits unused or
    /// lies far from the last ones, and more again while it has none that holds.
    pub fn is_done(&self) -> bool {
        let (age, [shortfall, best, usage]) = (self.age.unwrap_or(0) as f64, self.record);
        let allowed =
            ALLOWANCE * self.model.solver.tolerance * (1.0 + (age / (2.0 * PATIENCE)).powi(2));
        let Some(first) = self.cuts.len().checked_sub(WINDOW + 1) else { return false };
        let (recent, [_, old_shortfall, old_best]) = (&self.cuts[first..], self.cuts[first]);
        let strays = |by: f64| recent.iter().any(|[objective, ..]| (objective - best).abs() >= by);
        let patience = if shortfall > 0.0 {
            let is_hopeless = shortfall > HOPELESS && old_shortfall - shortfall < allowed;
            if is_hopeless {
                3.0
            } else if old_shortfall - shortfall < 0.1 * allowed {
                6.0
            } else {
                f64::INFINITY
            }
        } else if old_shortfall > 0.0 || old_best - best >= allowed {
            f64::INFINITY
        } else if usage < USED || strays(3.0 * allowed) {
            4.0
        } else {
            1.0
        };
        allowed > 0.0 && age >= patience * PATIENCE
    }

    /// Analyses the best part as the result will be. If that was believed to hold and does not, it
    /// is forgotten, the margin grows, and the run must go on. Overwrites `spare`.
    pub fn confirms(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        spare: &mut B::Array,
    ) -> Result<bool> {
        if self.record[0] > 0.0 {
            return Ok(true);
        }
        let model = self.model;
        let part = self.workshop.cut(&field(backend, design, &self.best, spare)?, None);
        let figures = assess(backend, model, part.on_grid(), None, &mut |_, _| {})?;
        let limits = model.limits.iter().zip(&figures.limits);
        let usages = limits
            .filter(|it| it.0.quantity != Quantity::Mass)
            .filter_map(|(limit, it)| Some(limit.usage(it.value?)));
        let excess = usages.fold(0.0, f64::max) - 1.0;
        if excess > 0.0 {
            self.margin += excess.min(0.05) + MARGIN;
            self.record[0] = excess;
            self.cuts.truncate(1);
        }
        Ok(excess <= 0.0)
    }

    /// The share of a limit to aim at, for one that moves by about `noise` between cuts.
    pub fn aim(&self, noise: f64) -> f64 {
        1.0 - self.margin - noise
    }

    /// Gives the design the variables of the best part, and the density that it is cut from.
    pub fn end(&mut self, backend: &mut B, design: &mut Design<B>) {
        if !self.cuts.is_empty() {
            std::mem::swap(&mut design.variables, &mut self.best);
        }
        design.drop_surface(backend);
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let mut age = self.age.map_or(0, |age| age + 1);
        state.count("finish.age", &mut age)?;
        self.age = age.checked_sub(1);
        if self.age.is_none() {
            return Ok(());
        }
        state.number("finish.margin", &mut self.margin)?;
        state.numbers("finish.record", &mut self.record)?;
        let mut cuts = self.cuts.concat();
        state.matrix("finish.cuts", 3, &mut cuts)?;
        self.cuts = cuts.as_chunks().0.to_vec();
        state.cells("finish.best", backend, &mut self.best)?;
        self.thickness.state(backend, state)
    }
}

/// The density that a result with these variables would have. Overwrites `spare`.
fn field<B: Backend>(
    backend: &mut B,
    design: &Design<B>,
    variables: &B::Array,
    spare: &mut B::Array,
) -> Result<Vec<f32>> {
    design.try_out(backend, variables, spare);
    Ok(backend.read_cells(spare)?.into_iter().map(|value| value as f32).collect())
}

/// What the device's states give of each limit. Those that a gauge reads exactly have no value.
fn reached<B: Backend>(
    backend: &mut B,
    model: &Model,
    cut: &Cut,
    analyses: &Analyses<B>,
) -> Result<Vec<Reached>> {
    let of_mass = |is_mass: bool| if is_mass { Reached::of(cut.mass) } else { Reached::default() };
    let mut reached: Vec<_> =
        model.limits.iter().map(|it| of_mass(it.quantity == Quantity::Mass)).collect();
    let Some(statics) = &analyses.statics else { return Ok(reached) };
    let (shares, mut u) = (&*cut.shares, vec![[0.0; 3]; model.held.len()]);
    for (case, units) in statics.scaled.cases.iter().enumerate() {
        let local =
            || model.limits.iter().filter(|it| it.quantity.is_local() && it.cases.contains(&case));
        if local().next().is_some() {
            backend.read_column(&statics.displacements, case, &mut u)?;
        }
        let is_stressed = local().any(|limit| limit.quantity.is_stress());
        let stress =
            &if is_stressed { part::stress(model, shares, &u, units.stress_unit) } else { vec![] };
        let compliance = statics.energies[case];
        Loaded { model, shares, case, units, u: &u, compliance, stress }.worsen(&mut reached);
    }
    Ok(reached)
}
