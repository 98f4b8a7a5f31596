//! The design variables, and the physical density that the stages make of them.

use super::continuation::{Continuation, Law};
use super::filter::Filter;
use super::laws::{PART_VOID, SOFTEST_VOID};
use super::making;
use super::pads::Pads;
use super::pins::Pins;
use super::projection::{Projection, ProjectionStage};
use super::regions::{Regions, mask};
use super::stage::{Pass, Stage};
use super::surface::{Ramps, Surface};
use super::ties::Ties;
use crate::backend::{Backend, Reduction};
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::{Formula, cell, constant};
use crate::model::{CellState, DesignRules, Model};

/// Multiplicative updates could never leave 0, and numbers near it are slow on some processors.
const SMALLEST_VARIABLE: f64 = 1e-7;
/// Where self-weight is the only load, a lighter design's energy would underflow in f32.
const SMALLEST_MASS: f64 = 1e-9;
/// Void is left out of the design iterations if it is this share of the box or more, and no
/// stiffer than this.
const SKIPPED_VOID: (f64, f64) = (0.25, 1e-6);
/// Securing a design hardly changes it if that adds less than this share of its material.
const NEGLIGIBLE: f64 = 0.002;

pub struct Design<B: Backend> {
    pub rules: DesignRules,
    /// Void and solid cells hold 0 and 1, and tied cells hold the same value.
    pub variables: B::Array,
    pub density: B::Array,
    /// The least value of a free variable.
    pub lowest: f64,
    /// The number of cells that are not void.
    pub counted_cells: f64,
    /// Only ever rises. A change takes effect with the next [`Self::update_density`].
    pub sharpness: f64,
    pub continuation: Continuation,
    /// How far a robust design is through the continuation. It too only ever rises.
    pub progress: f64,
    law: Law,
    /// The first stage, under rules of manufacture.
    pins: Option<Pins<B>>,
    /// The stages that smooth the variables, those that make the level field of that by the rules
    /// of manufacture, and those that make the density of the level.
    smoothing: Vec<Box<dyn Stage<B>>>,
    making: Vec<Box<dyn Stage<B>>>,
    shaping: Vec<Box<dyn Stage<B>>>,
    /// The field that is one half on the part's surface, if an update needs it.
    pub level: Option<B::Array>,
    has_limits: bool,
    /// Takes the place of the shaping and the pads, once the density stands for a part's shares.
    surface: Option<Surface<B>>,
    /// The last stage of a robust design.
    pads: Option<Pads<B>>,
    regions: Regions<B>,
    ties: Ties,
    skips_void: bool,
    /// Whether the cells that have emptied are left out too.
    pub is_narrow: bool,
    /// The stiffness of empty cells under a surface.
    part_void: f64,
    /// The sum of the densities before the last move, and the largest change in that move.
    measures: [B::Array; 2],
}

pub struct Measures {
    /// Before the move.
    pub volume_fraction: f64,
    pub change: f64,
    /// The further scalars that were asked for.
    pub more: Vec<Vec<f64>>,
}

impl<B: Backend> Design<B> {
    /// Starts with no material on the free cells.
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let rules = model.design.clone();
        let mut lowest = rules.min_density.max(SMALLEST_VARIABLE);
        if model.has_gravity() {
            let lightest = SMALLEST_MASS.powf(1.0 / rules.mass_penalty);
            lowest = lowest.max(lightest.min(0.01 * rules.volume_fraction));
        }
        let (regions, ties) = (Regions::new(backend, model), Ties::new(&rules));

        let smoothing: Vec<Box<dyn Stage<B>>> =
            vec![Box::new(Filter::new(backend, model)), Box::new(ties.clone())];
        let mut making = making::stages(backend, model);
        if !making.is_empty() && rules.ties().next().is_some() {
            making.push(Box::new(Ties::again(&rules)));
        }
        let has_limits = !model.limits.is_empty();
        let mut shaping: Vec<Box<dyn Stage<B>>> = vec![];
        if rules.sharpness > 0.0 {
            shaping.push(Box::new(ProjectionStage::<B> { lowest, slope: backend.cells() }));
        }
        shaping.push(Box::new(regions.share()));

        let counted_cells = model.counted_cells() as f64;
        let void_share = 1.0 - counted_cells / model.states.len() as f64;
        let continuation = Continuation::new(model);
        let mut design = Self {
            law: continuation.law(&rules, 0.0),
            progress: 0.0,
            pads: rules.robust.then(|| Pads::new(backend, model)),
            skips_void: void_share >= SKIPPED_VOID.0 && rules.min_stiffness <= SKIPPED_VOID.1,
            is_narrow: false,
            part_void: if model.buckling_cases().is_empty() { PART_VOID } else { SOFTEST_VOID },
            rules,
            variables: mask(backend, model, |state| state == CellState::Solid),
            density: backend.cells(),
            lowest,
            counted_cells,
            sharpness: 0.0,
            continuation,
            pins: (!model.design.manufacture.is_empty()).then(|| Pins::new(backend, model)),
            smoothing,
            making,
            shaping,
            level: (has_limits || model.design.manufacture.max_thickness.is_some())
                .then(|| backend.cells()),
            has_limits,
            surface: None,
            regions,
            ties,
            measures: [backend.scalars(1), backend.scalars(1)],
        };
        design.update_density(backend);
        design
    }

    /// Brings `density` up to date with `variables`.
    pub fn update_density(&mut self, backend: &mut B) {
        let pass =
            Pass { variables: &self.variables, sharpness: self.sharpness, progress: self.progress };
        backend.assign(&mut self.density, &cell(pass.variables));
        let run = |backend: &mut B, stage: &mut dyn Stage<B>, field: &mut B::Array| {
            stage.linearise(backend, &pass, field);
        };
        self.pins.iter_mut().for_each(|pins| run(backend, pins, &mut self.density));
        let stages = self.smoothing.iter_mut().chain(&mut self.making);
        stages.for_each(|stage| run(backend, &mut **stage, &mut self.density));
        self.level.iter_mut().for_each(|level| backend.assign(level, &cell(&self.density)));
        if let Some(surface) = &mut self.surface {
            run(backend, surface, &mut self.density);
            self.law = Law::plain(&self.rules);
        } else {
            self.shaping.iter_mut().for_each(|stage| run(backend, &mut **stage, &mut self.density));
            self.pads.iter_mut().for_each(|pads| run(backend, pads, &mut self.density));
            self.law = self.continuation.law(&self.rules, self.progress);
        }
    }

    fn smoothing(&self) -> impl DoubleEndedIterator<Item = &dyn Stage<B>> {
        let pins = self.pins.iter().map(|pins| pins as &dyn Stage<B>);
        pins.chain(self.smoothing.iter().map(|stage| &**stage))
    }

    fn making(&self) -> impl DoubleEndedIterator<Item = &dyn Stage<B>> {
        self.making.iter().map(|stage| &**stage)
    }

    fn shaping(&self) -> impl DoubleEndedIterator<Item = &dyn Stage<B>> {
        let pads = self.pads.iter().map(|pads| pads as &dyn Stage<B>);
        self.shaping.iter().map(|stage| &**stage).chain(pads)
    }

    /// Works out the density that some variables give without a surface, which is the one that a
    /// part is cut from.
    pub fn try_out(&self, backend: &mut B, variables: &B::Array, density: &mut B::Array) {
        let pass = Pass { variables, sharpness: self.sharpness, progress: self.progress };
        backend.assign(density, &cell(variables));
        let chain = self.smoothing().chain(self.making()).chain(self.shaping());
        chain.for_each(|stage| stage.forward(backend, &pass, density));
    }

    /// From now on the density is a part's shares, and stiffness and mass are linear in it.
    pub fn set_surface(&mut self, backend: &mut B, ramps: &Ramps) {
        self.surface(backend).set(backend, ramps);
        self.update_density(backend);
    }

    fn surface(&mut self, backend: &mut B) -> &mut Surface<B> {
        self.rules = self.rules.of_part(self.part_void);
        self.surface.get_or_insert_with(|| Surface::new(backend))
    }

    pub fn has_surface(&self) -> bool {
        self.surface.is_some()
    }

    /// Goes back to the density that the part is cut from, to end a run.
    pub fn drop_surface(&mut self, backend: &mut B) {
        self.surface = None;
        self.update_density(backend);
    }

    /// Each cell's least density, if the design is robust.
    pub fn floors(&self) -> Option<&B::Array> {
        self.pads.as_ref().map(|pads| &pads.floors)
    }

    /// Turns a derivative by the densities into one by the variables. It is zero on passive cells
    /// and equal on tied ones, so every move that is made of such derivatives keeps both.
    pub fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        self.pull_back_to_level(backend, gradient);
        self.pull_back_from_level(backend, gradient);
    }

    /// The first half of [`Self::pull_back`].
    pub fn pull_back_to_level(&self, backend: &mut B, gradient: &mut B::Array) {
        match &self.surface {
            Some(surface) => surface.pull_back(backend, gradient),
            None => self.shaping().rev().for_each(|stage| stage.pull_back(backend, gradient)),
        }
    }

    /// The second half, for a derivative by the level field.
    pub fn pull_back_from_level(&self, backend: &mut B, gradient: &mut B::Array) {
        self.making().rev().for_each(|stage| stage.pull_back(backend, gradient));
        self.smooth(backend, gradient);
    }

    /// The transpose of the filter, which also spreads any other value over the free variables.
    pub fn smooth(&self, backend: &mut B, gradient: &mut B::Array) {
        self.smoothing().rev().for_each(|stage| stage.pull_back(backend, gradient));
        self.regions.pull_back(backend, gradient);
        self.tie(backend, gradient);
    }

    pub fn tie(&self, backend: &mut B, cells: &mut B::Array) {
        self.ties.apply(backend, cells);
    }

    /// `value` on the free cells, and 0 and 1 on the void and the solid ones.
    pub fn on_free<'a>(&'a self, value: Formula<'a, B::Array>) -> Formula<'a, B::Array> {
        self.regions.on_free(value, cell(&self.variables))
    }

    /// Each cell's relative stiffness for a design iteration. Where much of the box is void, as
    /// around a mesh, void has none, so that kernels can skip it. The verified solve counts it.
    pub fn stiffness(&self) -> Formula<'_, B::Array> {
        let law = self.within_band(self.stiffness_everywhere());
        if self.skips_void { self.regions.on_free(law, cell(&self.density)) } else { law }
    }

    /// The same with the least stiffness in void, however much of it there is.
    pub fn stiffness_everywhere(&self) -> Formula<'_, B::Array> {
        self.law.stiffness(cell(&self.density))
    }

    /// The derivative of the stiffness by the density.
    pub fn stiffness_slope(&self) -> Formula<'_, B::Array> {
        self.within_band(self.law.stiffness_slope(cell(&self.density)))
    }

    fn within_band<'a>(&'a self, value: Formula<'a, B::Array>) -> Formula<'a, B::Array> {
        match self.law.idle_density() {
            idle if self.is_narrow && idle > self.lowest => {
                value * constant(idle).less(cell(&self.density))
            }
            _ => value,
        }
    }

    /// Secures the thin members of a robust design, and joins its pieces. Returns whether that has
    /// changed the design so much that it must settle again.
    pub fn secure(&mut self, backend: &mut B, model: &Model) -> Result<bool> {
        // Under limits the update keeps the part whole and its members thick, through the level.
        if let Some(pins) = &mut self.pins {
            let has_changed = pins.secure(backend, model, &self.density, !self.has_limits)?;
            self.update_density(backend);
            return Ok(has_changed && self.surface.is_none());
        }
        let Some(pads) = self.pads.as_mut().filter(|_| !self.has_limits) else { return Ok(false) };
        let added = pads.secure(backend, model, &self.density)?;
        self.update_density(backend);
        Ok(added > NEGLIGIBLE * self.rules.volume_fraction * self.counted_cells)
    }

    /// Sets the sharpness that the move of an iteration, counted from 1, will end with. Returns
    /// whether the design has its last sharpness already, as only then may a run converge.
    pub fn sharpen(&mut self, iteration: usize) -> bool {
        let before = self.sharpness;
        self.sharpness = before.max(self.continuation.sharpness(iteration));
        let is_settled = !self.rules.robust || self.progress == 1.0;
        if self.rules.robust {
            self.progress = self.progress.max(self.continuation.progress(iteration));
        }
        before == self.rules.sharpness && is_settled
    }

    /// Whether the density is an affine function of the variables.
    pub fn is_linear(&self) -> bool {
        self.making.is_empty() && Projection::new(self.sharpness, self.lowest).is_linear()
    }

    /// The largest change of a variable in a move that asks for `limit`.
    pub fn move_limit(&self, limit: f64) -> f64 {
        limit.min(Projection::new(self.sharpness, self.lowest).move_limit())
    }

    /// Takes `next` as the variables, and leaves the old ones in it.
    pub fn accept(&mut self, backend: &mut B, next: &mut B::Array) {
        let [volume, change] = &mut self.measures;
        backend.reduce(Reduction::Sum, &cell(&self.density), volume);
        backend.reduce(Reduction::Largest, &(cell(&*next) - cell(&self.variables)), change);
        std::mem::swap(&mut self.variables, next);
        self.update_density(backend);
    }

    /// Reads what the last accepted move measured, and further scalars in the same transfer.
    pub fn measures(&self, backend: &mut B, more: &[&B::Array]) -> Result<Measures> {
        let mut read = backend.read_scalars(&[&self.measures.each_ref(), more].concat())?;
        let more = read.split_off(2);
        Ok(Measures { volume_fraction: read[0][0] / self.counted_cells, change: read[1][0], more })
    }

    pub fn read_density(&self, backend: &mut B) -> Result<Vec<f32>> {
        let (shape, mut values) = (backend.grid().cell_shape(), vec![]);
        let mut density = Vec::with_capacity(shape.count());
        for piece in shape.pieces() {
            values.resize(piece.len(), 0.0);
            backend.read_some_cells(&self.density, piece.start, &mut values)?;
            density.extend(values.iter().map(|&value| value as f32));
        }
        Ok(density)
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.number("sharpness", &mut self.sharpness)?;
        state.cells("variables", backend, &mut self.variables)?;
        if let Some(pads) = &mut self.pads {
            state.cells("pads", backend, &mut pads.floors)?;
            state.number("progress", &mut self.progress)?;
            if !(0.0..=1.0).contains(&self.progress) {
                return Err(State::unfit("progress"));
            }
        }
        self.pins.iter_mut().try_for_each(|it| state.cells("pins", backend, &mut it.pins))?;
        if self.has_limits && Surface::<B>::is_saved(state) {
            self.surface(backend);
        }
        self.surface.iter_mut().try_for_each(|surface| surface.state(backend, state))?;
        if state.is_restoring() {
            if !(0.0..=self.rules.sharpness).contains(&self.sharpness) {
                return Err(State::unfit("sharpness"));
            }
            self.update_density(backend);
        }
        Ok(())
    }
}
