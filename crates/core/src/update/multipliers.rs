//! The multipliers that make a move keep the volume budgets.
//!
//! The filter carries material across a region's border, so a variable counts towards several
//! budgets. Its multiplier is a blend of theirs, by the share that it gives to each.

use crate::backend::{Backend, Ramp, Reduction};
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current, scalar};
use crate::model::{Model, RegionBudget};
use crate::response::Volume;

/// Passes over the budgets in one move. They start from the last move's multipliers, and what they
/// miss is measured and made good in the next move.
const SWEEPS: usize = 2;
/// Up to this many zones are swept without halving their list.
const FEW_ZONES: usize = 8;
/// A multiplier that takes every cell to a bound, yet leaves products inside f32.
const FAR: f64 = 1e15;

/// A zone of the [`Volume`].
pub struct Zone<B: Backend> {
    /// Of each variable's volume, what falls into this zone.
    pub share: B::Array,
    multiplier: B::Array,
    /// The zone outside the regions has none: it comes last, and makes the whole design's exact.
    budget: Option<Budget>,
}

#[derive(Clone, Copy)]
struct Budget {
    /// Which of the volume's values it limits.
    value: usize,
    /// The sum of densities to reach.
    volume: f64,
}

pub struct Multipliers<B: Backend> {
    /// The sum of densities that the whole design may have.
    volume: f64,
    all_cells: f64,
    target: B::Array,
    /// The only multiplier, where there are no zones.
    whole: B::Array,
    pub zones: Vec<Zone<B>>,
    /// Each cell's multiplier, where there are.
    blend: Option<B::Array>,
    /// Whether the zones are so many or so narrow that the sweeps need [`Search::shift`] first.
    shifts: bool,
}

impl<B: Backend> Multipliers<B> {
    pub fn new(backend: &mut B, model: &Model, zones: usize) -> Self {
        // Across such a region, the filter reaches from both sides.
        let is_narrow = |budget: &&RegionBudget| {
            (0..model.grid.dimension).any(|axis| {
                let place = |&cell: &u32| model.grid.cell_shape().point(cell as usize)[axis];
                let places = || budget.cells.iter().map(place);
                let width = 1 + places().max().unwrap_or(0) - places().min().unwrap_or(0);
                width < model.grid.cells[axis]
                    && (width as f64) < 2.0 * model.design.filter_radius[axis]
            })
        };
        let zone = |index: usize| Zone {
            share: backend.cells(),
            multiplier: backend.scalars(1),
            budget: model.budgets.get(index).map(|it| Budget {
                value: index + 1,
                volume: it.volume_fraction * it.cells.len() as f64,
            }),
        };
        Self {
            zones: (0..zones).map(zone).collect(),
            volume: model.design.volume_fraction * model.counted_cells() as f64,
            all_cells: model.states.len() as f64,
            target: backend.scalars(1),
            whole: backend.scalars(1),
            blend: (zones > 0).then(|| backend.cells()),
            shifts: zones > FEW_ZONES || model.budgets.iter().filter(is_narrow).count() > 1,
        }
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let Some(blend) = &mut self.blend else {
            return state.scalar("multiplier", backend, &mut self.whole);
        };
        for zone in &mut self.zones {
            state.scalar("multiplier", backend, &mut zone.multiplier)?;
        }
        state.cells("multipliers", backend, blend)
    }

    /// Each cell's multiplier in the last [`Self::fit`].
    pub fn per_cell(&self, ceiling: Option<f64>) -> Formula<'_, B::Array> {
        match &self.blend {
            Some(blend) => cell(blend),
            None if ceiling.is_none() => scalar(&self.whole),
            None => bounded(&self.whole, ceiling),
        }
    }

    /// Sets the multipliers to 0, as before a move of another kind.
    pub fn forget(&mut self, backend: &mut B) {
        self.whole = backend.scalars(1);
        self.zones.iter_mut().for_each(|zone| zone.multiplier = backend.scalars(1));
        self.blend.iter_mut().for_each(|blend| backend.assign(blend, &constant(0.0)));
    }

    /// Finds the multipliers at which the ramp, whose weight is the volume's slope, keeps the
    /// budgets. The volumes are taken as linear about these variables and their density.
    pub fn fit(
        &mut self,
        backend: &mut B,
        (response, [variables, density]): (&Volume<B>, [&B::Array; 2]),
        ramp: &Ramp<B::Array>,
        ceiling: Option<f64>,
    ) {
        let Self { volume, all_cells, target, whole, zones, blend, shifts } = self;
        let (volume, all_cells) = (*volume, *all_cells);
        let mut search = Search {
            backend,
            response,
            variables,
            density,
            ramp,
            ceiling,
            volume,
            all_cells,
            target,
        };
        let Some(blend) = blend else {
            return search.fit(None, ramp.start.clone(), ramp.slope.clone(), whole);
        };
        if *shifts {
            search.shift(zones, blend, whole);
        }
        for _ in 0..SWEEPS {
            search.sweep(zones, &constant(0.0), blend);
        }
        mix(search.backend, constant(0.0), zones.iter(), ceiling, blend);
    }
}

/// What stays the same while the multipliers of one move are sought.
struct Search<'a, B: Backend> {
    backend: &'a mut B,
    response: &'a Volume<B>,
    variables: &'a B::Array,
    density: &'a B::Array,
    ramp: &'a Ramp<'a, B::Array>,
    ceiling: Option<f64>,
    volume: f64,
    all_cells: f64,
    target: &'a mut B::Array,
}

impl<B: Backend> Search<'_, B> {
    /// Finds the `t` at which `start + t * slope` keeps a region's budget, or else the whole one.
    fn fit(
        &mut self,
        region: Option<(&B::Array, Budget)>,
        start: Formula<B::Array>,
        slope: Formula<B::Array>,
        t: &mut B::Array,
    ) {
        let (mut weight, mut density) = (self.ramp.weight.clone(), cell(self.density));
        let mut volume = self.volume;
        if let Some((share, budget)) = region {
            weight = weight * cell(share);
            (density, volume) = (density * self.response.inside(budget.value), budget.volume);
        }
        // This sums to what the weighted variables must add up to.
        let target = weight.clone() * cell(self.variables) - density + volume / self.all_cells;
        self.backend.reduce(Reduction::Sum, &target, self.target);
        let (low, high) = (self.ramp.low.clone(), self.ramp.high.clone());
        self.backend.fit(&Ramp { start, slope, low, high, weight }, self.target, t);
    }

    /// Fits each zone as if its neighbours' multipliers moved with its own. A zone that is fitted
    /// alone overshoots if it is narrow, and so do its neighbours in turn: the design gets stripes.
    fn shift(&mut self, zones: &mut [Zone<B>], blend: &mut B::Array, spare: &mut B::Array) {
        mix(self.backend, constant(0.0), zones.iter(), self.ceiling, blend);
        for Zone { share, multiplier, budget } in zones {
            let others = cell(&*blend) - bounded(&*multiplier, self.ceiling);
            let start = self.ramp.start.clone() + self.ramp.slope.clone() * others;
            self.fit(budget.map(|it| (&*share, it)), start, self.ramp.slope.clone(), spare);
            std::mem::swap(multiplier, spare);
        }
    }

    /// Fits each zone in turn with the others held. `outside` is the blend of those not given.
    ///
    /// The others are summed afresh, as taking a far multiplier out of a running sum would cancel
    /// the rest. Halving the list keeps that from costing the square of its length.
    fn sweep(&mut self, zones: &mut [Zone<B>], outside: &Formula<B::Array>, blend: &mut B::Array) {
        if zones.len() > FEW_ZONES {
            let (first, second) = zones.split_at_mut(zones.len() / 2);
            let mut rest = self.backend.cells();
            mix(self.backend, outside.clone(), second.iter(), self.ceiling, &mut rest);
            self.sweep(first, &cell(&rest), blend);
            mix(self.backend, outside.clone(), first.iter(), self.ceiling, &mut rest);
            return self.sweep(second, &cell(&rest), blend);
        }
        for index in 0..zones.len() {
            let others = zones.iter().enumerate().filter(|(other, _)| *other != index);
            mix(self.backend, outside.clone(), others.map(|it| it.1), self.ceiling, blend);
            let Zone { share, multiplier, budget } = &mut zones[index];
            let start = self.ramp.start.clone() + self.ramp.slope.clone() * cell(&*blend);
            let slope = self.ramp.slope.clone() * cell(&*share);
            self.fit(budget.map(|it| (&*share, it)), start, slope, multiplier);
        }
    }
}

fn bounded<A>(multiplier: &A, ceiling: Option<f64>) -> Formula<'_, A> {
    scalar(multiplier).max(-FAR).min(ceiling.unwrap_or(FAR))
}

fn mix<'a, B: Backend + 'a>(
    backend: &mut B,
    start: Formula<B::Array>,
    zones: impl Iterator<Item = &'a Zone<B>>,
    ceiling: Option<f64>,
    blend: &mut B::Array,
) {
    backend.assign(blend, &start);
    for zone in zones {
        let own = cell(&zone.share) * bounded(&zone.multiplier, ceiling);
        backend.assign(blend, &(current() + own));
    }
}
