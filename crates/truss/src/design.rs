//! A truss's areas as a design with eigenvalues.

use crate::model::Truss;
use osteon_core::checkpoint::State;
use osteon_core::error::Result;

use crate::bars::{Bars, Energies};
use crate::budget::Budget;
use crate::matrices::Matrices;
use crate::modes::Modes;
use crate::weightless;
use osteon_eig::optimise::{Geometry, MoveSize, Need, Spectral};

/// A bar is damped where its share of the strain energy is over this many times that of the volume.
const UNDAMPED: f64 = 4.0;

pub struct TrussDesign {
    /// The areas that were solved last.
    solved: Vec<f64>,
    /// Per bar, from the last gradient: how many times shorter its natural step is.
    damping: Vec<f64>,
    /// Whether the bars outweigh what they carry. Only then do their own modes count, and damping
    /// is worth the slower bound that it brings.
    is_self_loaded: bool,
    /// The area of each bar that has no mass while the design moves; see [`crate::vanishing`].
    pub weightless: f64,
    pub budget: Budget,
    pub modes: Modes,
    /// The running average that proves the bound.
    pub average: Energies,
    /// Of the last solve, and of the last gradient.
    eigenvalues: Vec<f64>,
    latest: Energies,
}

impl TrussDesign {
    pub fn new(truss: &Truss) -> Result<Self> {
        let zeros = vec![0.0; truss.bars.len()];
        let mut design = Self {
            weightless: 0.0,
            solved: vec![],
            damping: vec![1.0; truss.bars.len()],
            is_self_loaded: truss.density * truss.volume >= truss.masses.iter().sum(),
            budget: Budget::new(truss),
            modes: Modes::new(Matrices::new(Bars::new(truss))?, truss.solver.eigensolver),
            average: Energies { strain: zeros.clone(), kinetic: zeros, carried: 0.0 },
            eigenvalues: Vec::new(),
            latest: Energies::default(),
        };
        let share = weightless::first_share(truss, design.is_self_loaded);
        design.set_weightless(share * design.budget.uniform);
        Ok(design)
    }

    pub fn set_weightless(&mut self, area: f64) {
        self.budget.set_floor(area);
        self.weightless = if area > 0.0 { self.budget.floor } else { 0.0 };
    }

    /// A thin bar that vibrates by itself would otherwise set the step of all the others.
    fn damp(&mut self) {
        let strains = || self.solved.iter().zip(&self.latest.strain).map(|(area, it)| area * it);
        let total: f64 = strains().sum();
        let loads = strains().zip(self.budget.shares(&self.solved));
        let ratios = loads.map(|(strain, share)| strain / (total * share));
        self.damping =
            ratios.map(|ratio| (ratio / UNDAMPED).powi(2).min(UNDAMPED * ratio).max(1.0)).collect();
    }

    pub fn state(&mut self, state: &mut State) -> Result<()> {
        let mut weightless = 0.0;
        if state.has("weightless") {
            weightless = self.weightless;
            state.number("weightless", &mut weightless)?;
        }
        if !(0.0..self.budget.uniform).contains(&weightless) {
            return Err(State::unfit("weightless"));
        }
        self.set_weightless(weightless);
        let vectors = &mut self.modes.vectors;
        vectors.columns = state.matrix("modes", vectors.rows, &mut vectors.values)?;
        state.numbers("average.strain", &mut self.average.strain)?;
        state.numbers("average.kinetic", &mut self.average.kinetic)?;
        state.number("average.carried", &mut self.average.carried)
    }
}

/// The natural distance is the relative entropy of the bars' shares of the volume. Steps then
/// multiply areas, which suits areas that end up many powers of ten apart.
impl Spectral for TrussDesign {
    type Vector = Vec<f64>;

    fn start(&mut self) -> Vec<f64> {
        vec![self.budget.uniform; self.budget.lengths.len()]
    }

    fn eigenvalues(&mut self, areas: &Vec<f64>, need: Need) -> Result<Vec<f64>> {
        self.solved.clone_from(areas);
        self.eigenvalues = self.modes.solve(areas, self.weightless, need)?;
        Ok(self.eigenvalues.clone())
    }

    /// Nishioka (14): the weighted sum of `v.(K_e - lambda M_e).v`.
    fn gradient(&mut self, weights: &[f64]) -> Result<Vec<f64>> {
        let Modes { matrices, vectors, .. } = &self.modes;
        let scaled = weights.iter().zip(&self.eigenvalues);
        let scaled: Vec<f64> =
            scaled.map(|(weight, it)| weight * it / self.eigenvalues[0]).collect();
        let inertia = matrices.bars.energies(vectors, &scaled).kinetic;
        self.latest = matrices.bars.energies(vectors, weights);
        if self.is_self_loaded {
            self.damp();
        }
        let pairs = self.latest.strain.iter().zip(inertia);
        Ok(pairs.map(|(k, m)| k - self.eigenvalues[0] * m).collect())
    }

    fn ascend(
        &mut self,
        from: &Vec<f64>,
        gradient: &Vec<f64>,
        step: f64,
        geometry: Geometry,
    ) -> Result<Vec<f64>> {
        let budget = &self.budget;
        if geometry == Geometry::Euclidean {
            let wanted: Vec<_> = from.iter().zip(gradient).map(|(x, g)| x + step * g).collect();
            return Ok(budget.project(&wanted));
        }
        let rates = gradient.iter().zip(&budget.lengths).map(|(g, l)| step * g * budget.spare / l);
        // Volume hidden between two supports would leave the weightless area to carry the rest.
        let bars = &self.modes.matrices.bars;
        let is_barred = |bar| self.weightless > 0.0 && bars.is_held(bar);
        let rate = |(rate, bar)| if is_barred(bar) { f64::NEG_INFINITY } else { rate };
        Ok(budget.grow(from, &rates.zip(&bars.bars).map(rate).collect::<Vec<_>>(), &self.damping))
    }

    fn blend(&mut self, a: &Vec<f64>, b: &Vec<f64>, share: f64) -> Vec<f64> {
        let between = |(a, b): (&f64, &f64)| ((1.0 - share) * a + share * b).max(a.min(*b));
        a.iter().zip(b).map(between).collect()
    }

    fn measure(
        &mut self,
        gradient: &Vec<f64>,
        [from, to]: [&Vec<f64>; 2],
        geometry: Geometry,
    ) -> Result<MoveSize> {
        let changes = || from.iter().zip(to).map(|(from, to)| to - from);
        let distance: f64 = match geometry {
            Geometry::Euclidean => changes().map(|change| 0.5 * change * change).sum(),
            Geometry::Natural => {
                let shares = self.budget.shares(from).zip(self.budget.shares(to));
                let entropies = shares.map(|(old, new)| new * (new / old).ln() - (new - old));
                entropies.zip(&self.damping).map(|(entropy, damping)| entropy * damping).sum()
            }
        };
        Ok(MoveSize {
            gain: changes().zip(gradient).map(|(change, slope)| change * slope).sum(),
            distance: distance.max(0.0),
            change: changes().map(f64::abs).fold(0.0, f64::max),
        })
    }

    fn norm(&mut self, vector: &Vec<f64>) -> Result<f64> {
        Ok(vector.iter().map(|part| part * part).sum::<f64>().sqrt())
    }

    fn certify(&mut self, share: f64) -> Option<f64> {
        let (average, latest) = (&mut self.average, &self.latest);
        let old = average.strain.iter_mut().chain(&mut average.kinetic);
        let new = latest.strain.iter().chain(&latest.kinetic);
        for (old, new) in old.zip(new).chain([(&mut average.carried, &latest.carried)]) {
            *old = (1.0 - share) * *old + share * new;
        }
        Some(self.budget.bound(average).min(self.budget.bound(latest)))
    }
}
