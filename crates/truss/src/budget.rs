//! The feasible areas: each at least a minimum, and together within a volume.

use crate::model::Truss;

use crate::bars::Energies;

/// No area falls below this share of the uniform one, so that the stiffness stays invertible.
const THINNEST: f64 = 1e-8;
/// A bar keeps this share of its equal part of the spare volume, from which it can grow again.
const SEED: f64 = 1e-10;
const MAX_PRICINGS: usize = 50;

pub struct Budget {
    pub lengths: Vec<f64>,
    pub volume: f64,
    /// The area of every bar when all are equal.
    pub uniform: f64,
    /// The least area that a design gets.
    pub floor: f64,
    /// The volume beyond that of the floor.
    pub spare: f64,
    /// The user's limit, which may be below the floor. Bounds hold for it.
    min_area: f64,
}

impl Budget {
    pub fn new(truss: &Truss) -> Self {
        let (volume, total) = (truss.volume, truss.total_length());
        let mut budget = Self {
            lengths: truss.bars.iter().map(|&bar| truss.length(bar)).collect(),
            volume,
            uniform: volume / total,
            floor: 0.0,
            spare: volume,
            min_area: truss.min_area,
        };
        budget.set_floor(0.0);
        budget
    }

    /// The floor is never below the user's limit, nor below [`THINNEST`].
    pub fn set_floor(&mut self, wanted: f64) {
        self.floor = wanted.max(self.min_area).max(THINNEST * self.uniform);
        self.spare = self.volume - self.floor * self.lengths.iter().sum::<f64>();
    }

    pub fn used(&self, areas: &[f64]) -> f64 {
        areas.iter().zip(&self.lengths).map(|(area, length)| area * length).sum()
    }

    /// The nearest feasible design, `max(floor, wanted - t * length)`. Newton's method on this
    /// convex, piecewise linear equation for `t` rises to the root and ends there (Michelot).
    pub fn project(&self, wanted: &[f64]) -> Vec<f64> {
        let excess = wanted.iter().map(|area| area - self.floor);
        let mut active: Vec<(f64, f64)> = excess.zip(self.lengths.iter().copied()).collect();
        let mut t = 0.0;
        for round in 0.. {
            let before = active.len();
            active.retain(|(excess, length)| *excess > t * length);
            if active.is_empty() || round > 0 && active.len() == before {
                break;
            }
            let volume: f64 = active.iter().map(|(excess, length)| excess * length).sum();
            let slope: f64 = active.iter().map(|(_, length)| length * length).sum();
            t = f64::max(t, (volume - self.spare) / slope);
        }
        let above = |(area, length): (&f64, &f64)| (area - self.floor - t * length).max(0.0);
        let above: Vec<f64> = wanted.iter().zip(&self.lengths).map(above).collect();
        // After a huge step, rounding in `t` could overdraw the budget.
        let fit = (self.spare / self.used(&above)).min(1.0);
        above.into_iter().map(|area| self.floor + fit * area).collect()
    }

    /// Each bar's share of the spare volume.
    pub fn shares<'a>(&'a self, areas: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let least = SEED / areas.len() as f64;
        let share = move |(area, length): (&f64, &f64)| (area - self.floor) * length / self.spare;
        areas.iter().zip(&self.lengths).map(share).map(move |share| share.max(least))
    }

    /// Multiplies each bar's share by `exp((rate - price) / damping)`, at the price that keeps the
    /// volume. The logarithm of their sum is convex in it, so Newton's method rises to that price.
    pub fn grow(&self, areas: &[f64], rates: &[f64], damping: &[f64]) -> Vec<f64> {
        let logarithms: Vec<f64> = self.shares(areas).map(f64::ln).collect();
        let bars = || logarithms.iter().zip(rates).zip(damping);
        // At this price one bar takes all, and none more.
        let whole = bars().map(|((logarithm, rate), damping)| rate + damping * logarithm);
        let mut price = whole.fold(f64::NEG_INFINITY, f64::max);
        let mut shares = vec![];
        for _ in 0..MAX_PRICINGS {
            shares = bars()
                .map(|((start, rate), damping)| (start + (rate - price) / damping).exp())
                .collect();
            let sum: f64 = shares.iter().sum();
            if sum - 1.0 < 1e-12 {
                break;
            }
            let slope: f64 =
                shares.iter().zip(damping).map(|(share, damping)| share / damping).sum();
            price += sum * sum.ln() / slope;
        }
        self.divide(&shares)
    }

    /// The design that divides the spare volume in these proportions.
    pub fn divide(&self, proportions: &[f64]) -> Vec<f64> {
        let least = SEED * proportions.iter().sum::<f64>() / proportions.len() as f64;
        let unit = self.spare / proportions.iter().map(|part| part.max(least)).sum::<f64>();
        let area = |(part, length): (&f64, &f64)| self.floor + unit * part.max(least) / length;
        proportions.iter().zip(&self.lengths).map(area).collect()
    }

    /// The largest `<K(x), Z> / <M(x), Z>` of any feasible design, which no design's smallest
    /// eigenvalue exceeds. Such a ratio is largest at a vertex: all spare volume in one bar, or
    /// in none.
    pub fn bound(&self, energies: &Energies) -> f64 {
        let spare = self.volume - self.min_area * self.lengths.iter().sum::<f64>();
        let strain = self.min_area * energies.strain.iter().sum::<f64>();
        let kinetic = self.min_area * energies.kinetic.iter().sum::<f64>() + energies.carried;
        let vertex = |(bar, length): (usize, &f64)| {
            let area = spare / length;
            (strain + area * energies.strain[bar]) / (kinetic + area * energies.kinetic[bar])
        };
        // A vertex that `Z` does not move gives 0 / 0, which limits nothing and `max` skips.
        let highest = self.lengths.iter().enumerate().map(vertex).fold(strain / kinetic, f64::max);
        // The margin is for rounding in the sums.
        if highest.is_nan() { f64::INFINITY } else { highest * (1.0 + 1e-10) }
    }
}
