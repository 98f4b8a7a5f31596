//! The multipliers that make a move keep the volume budgets.
//!
//! The filter carries material across a region's border, so a variable counts towards several
//! budgets. Its multiplier is a blend of theirs, by the share that it gives to each.

use crate::backend::{Backend, Ramp, Reduction};
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current, scalar};
use crate::model::Model;
use crate::response::Volume;

/// Passes over the budgets in one move. They start from the last move's multipliers, and what they
/// miss is measured and made good in the next move.
const SWEEPS: usize = 2;
/// A multiplier that takes every cell to a bound, yet leaves products inside f32.
const FAR: f64 = 1e15;

/// A zone of the [`Volume`].
pub struct Zone<B: Backend> {
    /// Of each variable's volume, what falls into this zone.
    pub share: B::Array,
    multiplier: B::Array,
    /// The sum of densities to reach. The zone outside the regions has none of its own: it comes
    /// last, and makes the whole design's exact.
    volume: Option<f64>,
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
}

impl<B: Backend> Multipliers<B> {
    pub fn new(backend: &mut B, model: &Model, zones: usize) -> Self {
        let zone = |index: usize| Zone {
            share: backend.cells(),
            multiplier: backend.scalars(1),
            volume: model.budgets.get(index).map(|it| it.volume_fraction * it.cells.len() as f64),
        };
        Self {
            zones: (0..zones).map(zone).collect(),
            volume: model.design.volume_fraction * model.counted_cells() as f64,
            all_cells: model.states.len() as f64,
            target: backend.scalars(1),
            whole: backend.scalars(1),
            blend: (zones > 0).then(|| backend.cells()),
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
        let Self { volume, all_cells, target, whole, zones, blend } = self;
        // Sums to what the weighted variables must add up to, for the density to have a volume.
        let needed = |weight: Formula<'_, B::Array>,
                      inside: Option<usize>,
                      volume: f64,
                      backend: &mut B,
                      target: &mut B::Array| {
            let counted = inside.map_or(cell(density), |it| cell(density) * response.inside(it));
            let formula = weight * cell(variables) - counted + volume / *all_cells;
            backend.reduce(Reduction::Sum, &formula, target);
        };
        let Some(blend) = blend else {
            needed(ramp.weight.clone(), None, *volume, backend, target);
            return backend.fit(ramp, target, whole);
        };
        for index in (0..zones.len()).cycle().take(SWEEPS * zones.len()) {
            // Summed afresh: taking a far multiplier out of a running sum would cancel the rest.
            let others = zones.iter().enumerate().filter(|(other, _)| *other != index);
            mix(backend, others.map(|(_, zone)| zone), ceiling, blend);
            let Zone { share, multiplier, volume: own } = &mut zones[index];
            let weight = match own {
                Some(_) => ramp.weight.clone() * cell(&*share),
                None => ramp.weight.clone(),
            };
            needed(
                weight.clone(),
                own.and(Some(index + 1)),
                own.unwrap_or(*volume),
                backend,
                target,
            );
            let ramp = Ramp {
                start: ramp.start.clone() + ramp.slope.clone() * cell(&*blend),
                slope: ramp.slope.clone() * cell(&*share),
                low: ramp.low.clone(),
                high: ramp.high.clone(),
                weight,
            };
            backend.fit(&ramp, target, multiplier);
        }
        mix(backend, zones.iter(), ceiling, blend);
    }
}

fn bounded<A>(multiplier: &A, ceiling: Option<f64>) -> Formula<'_, A> {
    scalar(multiplier).max(-FAR).min(ceiling.unwrap_or(FAR))
}

fn mix<'a, B: Backend + 'a>(
    backend: &mut B,
    zones: impl Iterator<Item = &'a Zone<B>>,
    ceiling: Option<f64>,
    blend: &mut B::Array,
) {
    backend.assign(blend, &constant(0.0));
    for zone in zones {
        let own = cell(&zone.share) * bounded(&zone.multiplier, ceiling);
        backend.assign(blend, &(current() + own));
    }
}
