//! The volume budgets, and the multipliers that make a move keep them.
//!
//! The filter carries material across a region's border, so a variable counts towards several
//! budgets. Its multiplier is a blend of theirs, by the share that it gives to each.

use crate::backend::{Backend, Ramp, Reduction};
use crate::checkpoint::State;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current, scalar};
use crate::model::Model;

/// Passes over the budgets in one move. They start from the last move's multipliers, and what they
/// miss is measured and made good in the next move.
const SWEEPS: usize = 2;
/// A multiplier that takes every cell to a bound, yet leaves products inside f32.
const FAR: f64 = 1e15;

/// The current design, as the budgets need it.
pub struct Design<'a, A> {
    pub variables: &'a A,
    pub density: &'a A,
    pub volume_slope: &'a A,
}

impl<'a, A> Design<'a, A> {
    /// Sums to what the weighted variables must add up to, for `density` to have the given mean.
    fn target(&self, weight: Formula<'a, A>, density: Formula<'a, A>, mean: f64) -> Formula<'a, A> {
        weight * cell(self.variables) - density + mean
    }
}

/// A budget region, or the cells outside all of them.
struct Part<B: Backend> {
    /// In `Regions::labels`; 0 outside all regions.
    label: usize,
    /// Of each variable's volume, what falls into this part.
    share: B::Array,
    multiplier: B::Array,
    /// The sum of densities to reach; for label 0, that of the whole design.
    volume: f64,
}

struct Regions<B: Backend> {
    labels: B::Array,
    /// The cells outside all regions come last, so that the total is exact after each move.
    parts: Vec<Part<B>>,
    blend: B::Array,
}

pub struct Budgets<B: Backend> {
    /// The sum of densities that the whole design may have.
    volume: f64,
    all_cells: f64,
    target: B::Array,
    multiplier: B::Array,
    regions: Option<Regions<B>>,
}

impl<B: Backend> Budgets<B> {
    /// [`Self::set_shares`] must follow.
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let volume = model.design.volume_fraction * model.counted_cells() as f64;
        Self {
            volume,
            all_cells: model.states.len() as f64,
            target: backend.scalars(1),
            multiplier: backend.scalars(1),
            regions: (!model.budgets.is_empty()).then(|| Regions::new(backend, model, volume)),
        }
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        let Some(Regions { parts, blend, .. }) = &mut self.regions else {
            return state.scalar("multiplier", backend, &mut self.multiplier);
        };
        for part in parts {
            state.scalar("multiplier", backend, &mut part.multiplier)?;
        }
        state.cells("multipliers", backend, blend)
    }

    pub fn has_regions(&self) -> bool {
        self.regions.is_some()
    }

    /// `pull_back` turns a derivative by the densities into one by the variables.
    pub fn set_shares(
        &mut self,
        backend: &mut B,
        volume_slope: &B::Array,
        pull_back: impl Fn(&mut B, &mut B::Array),
    ) {
        let Some(Regions { labels, parts, .. }) = &mut self.regions else { return };
        for part in parts {
            backend.assign(&mut part.share, &inside(labels, part.label));
            pull_back(backend, &mut part.share);
            backend.assign(&mut part.share, &(current() / cell(volume_slope).max(1e-20)));
        }
    }

    /// Each cell's multiplier in the last [`Self::fit`].
    pub fn multiplier(&self, ceiling: Option<f64>) -> Formula<'_, B::Array> {
        match &self.regions {
            Some(regions) => cell(&regions.blend),
            None if ceiling.is_none() => scalar(&self.multiplier),
            None => bounded(&self.multiplier, ceiling),
        }
    }

    /// Sets the multipliers to 0, as before a move of another kind.
    pub fn forget(&mut self, backend: &mut B) {
        self.multiplier = backend.scalars(1);
        if let Some(regions) = &mut self.regions {
            regions.parts.iter_mut().for_each(|part| part.multiplier = backend.scalars(1));
            backend.assign(&mut regions.blend, &constant(0.0));
        }
    }

    /// Finds the multipliers at which the ramp, whose weight is the volume's slope, keeps the
    /// budgets. The volumes are taken as linear about the design, where they are measured.
    pub fn fit(
        &mut self,
        backend: &mut B,
        design: &Design<B::Array>,
        ramp: &Ramp<B::Array>,
        ceiling: Option<f64>,
    ) {
        let (whole, density) = (|| cell(design.volume_slope), || cell(design.density));
        let Some(Regions { labels, parts, blend }) = &mut self.regions else {
            let target = design.target(whole(), density(), self.volume / self.all_cells);
            backend.reduce(Reduction::Sum, &target, &mut self.target);
            return backend.fit(ramp, &self.target, &mut self.multiplier);
        };
        for index in (0..parts.len()).cycle().take(SWEEPS * parts.len()) {
            // Summed afresh: taking a far multiplier out of a running sum would cancel the rest.
            let others = parts.iter().enumerate().filter(|(other, _)| *other != index);
            mix(backend, others.map(|(_, part)| part), ceiling, blend);
            let Part { label, share, multiplier, volume } = &mut parts[index];
            let (weight, density) = match *label {
                0 => (whole(), density()),
                label => (whole() * cell(&*share), density() * inside(labels, label)),
            };
            let target = design.target(weight.clone(), density, *volume / self.all_cells);
            backend.reduce(Reduction::Sum, &target, &mut self.target);
            let own = Ramp {
                start: ramp.start.clone() + ramp.slope.clone() * cell(&*blend),
                slope: ramp.slope.clone() * cell(&*share),
                low: ramp.low.clone(),
                high: ramp.high.clone(),
                weight,
            };
            backend.fit(&own, &self.target, multiplier);
        }
        mix(backend, parts.iter(), ceiling, blend);
    }

    /// Reads the sum of the densities: of the whole design, then of each budget region.
    pub fn volumes(&self, backend: &mut B, density: &B::Array) -> Result<Vec<f64>> {
        let regions = self.regions.iter().flat_map(|regions| {
            let own = regions.parts.iter().filter(|part| part.label > 0);
            own.map(|part| cell(density) * inside(&regions.labels, part.label))
        });
        let sums: Vec<_> = std::iter::once(cell(density))
            .chain(regions)
            .map(|formula| {
                let mut sum = backend.scalars(1);
                backend.reduce(Reduction::Sum, &formula, &mut sum);
                sum
            })
            .collect();
        Ok(backend.read_scalars(&sums.iter().collect::<Vec<_>>())?.concat())
    }
}

impl<B: Backend> Regions<B> {
    fn new(backend: &mut B, model: &Model, total: f64) -> Self {
        let mut values = vec![0.0; model.states.len()];
        let mut volumes = vec![];
        for (budget, label) in model.budgets.iter().zip(1..) {
            budget.cells.iter().for_each(|&cell| values[cell as usize] = label as f64);
            volumes.push((label, budget.volume_fraction * budget.cells.len() as f64));
        }
        volumes.extend((model.unbudgeted_cells() > 0).then_some((0, total)));
        let mut labels = backend.cells();
        backend.write_cells(&mut labels, &values);
        let part = |(label, volume)| Part {
            label,
            share: backend.cells(),
            multiplier: backend.scalars(1),
            volume,
        };
        Self { labels, parts: volumes.into_iter().map(part).collect(), blend: backend.cells() }
    }
}

fn inside<A>(labels: &A, label: usize) -> Formula<'_, A> {
    cell(labels).less(label as f64 + 0.5) - cell(labels).less(label as f64 - 0.5)
}

fn bounded<A>(multiplier: &A, ceiling: Option<f64>) -> Formula<'_, A> {
    scalar(multiplier).max(-FAR).min(ceiling.unwrap_or(FAR))
}

fn mix<'a, B: Backend + 'a>(
    backend: &mut B,
    parts: impl Iterator<Item = &'a Part<B>>,
    ceiling: Option<f64>,
    blend: &mut B::Array,
) {
    backend.assign(blend, &constant(0.0));
    for part in parts {
        let own = cell(&part.share) * bounded(&part.multiplier, ceiling);
        backend.assign(blend, &(current() + own));
    }
}
