//! An affine matrix as S-APG sees it.

use osteon_core::checkpoint::State;
use osteon_core::eigen::EigenSettings;
use osteon_core::error::Result;
use osteon_eig::optimise::{Geometry, MoveSize, Need, Spectral, Stepper};
use osteon_eig::solver::Goal;

use crate::certificate::Bracket;
use crate::family::Family;
use crate::method::{Advance, Method, overflow};
use crate::modes::{GUARD, Modes};
use crate::vector::{dot, largest, plus, product, quotient, scaled};

/// An eigenvalue counts until this many smoothings above the lowest.
const WINDOW: f64 = 12.0;
const MAX_PAIRS: usize = 128;
/// The best design's eigenvalue is verified at this interval, and when it seems good enough.
const REVIEW: usize = 20;

pub struct Smoothing<'a> {
    stepper: Stepper<Vec<f64>>,
    design: SpectralMatrix<'a>,
    settings: &'a EigenSettings,
}

struct SpectralMatrix<'a> {
    family: Family<'a>,
    modes: Modes<'a>,
    /// The last smallest eigenvalue.
    lowest: f64,
    /// The scale of an eigenvalue near zero.
    least_scale: f64,
    /// `sum(weight v v')` of the last gradient, and its running average.
    duals: [Vec<f64>; 2],
    bracket: Bracket,
}

impl<'a> Smoothing<'a> {
    pub fn new(family: Family<'a>, lowest: f64, settings: &'a EigenSettings) -> Option<Self> {
        let mut design = SpectralMatrix {
            family,
            modes: Modes::new(family, settings.eigensolver),
            lowest,
            least_scale: 0.1 * family.influence(),
            duals: [(); 2].map(|()| vec![0.0; family.pattern.entries()]),
            bracket: Bracket::new(family, lowest),
        };
        Some(Self { stepper: Stepper::new(&mut design, settings).ok()?, design, settings })
    }

    fn verify(&mut self, bracket: &mut Bracket) -> Option<()> {
        let (family, highest) = (self.design.family, self.stepper.numbers.highest);
        let margin = 1e-7 * self.design.scale(highest);
        let guess = [highest - margin, highest + margin];
        let lowest = family.lowest(&self.stepper.best, Some(guess), 1e-10)?;
        bracket.offer(family, &self.stepper.best, lowest);
        self.stepper.numbers.highest = lowest;
        Some(())
    }
}

impl Method for Smoothing<'_> {
    fn step(&mut self, bracket: &mut Bracket) -> Option<Advance> {
        let step = self.stepper.step(&mut self.design, self.settings).ok()?;
        let (numbers, proven) = (self.stepper.numbers, &mut self.design.bracket);
        (proven.reached, proven.x) = (numbers.highest, self.stepper.best.clone());
        let seems_done = proven.is_within(self.settings.tolerance, proven.bound);
        bracket.take_bound(proven);
        let settled = step.converged && !numbers.bound.is_finite();
        if seems_done || settled || numbers.iteration % REVIEW == 0 {
            self.verify(bracket)?;
        }
        let gap = numbers.gap().max(1e-6 * self.design.family.influence());
        self.design.least_scale = self.design.least_scale.min(gap);
        Some(Advance {
            objective: step.eigenvalues[0],
            change: step.change,
            estimate: settled.then_some(bracket.reached),
            is_stuck: false,
        })
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        let SpectralMatrix { modes, lowest, least_scale, duals, bracket, .. } = &mut self.design;
        let vectors = &mut modes.vectors;
        vectors.columns = state.matrix("modes", vectors.rows, &mut vectors.values)?;
        state.number("lowest", lowest)?;
        state.number("least_scale", least_scale)?;
        state.finite("average", &mut duals[1])?;
        bracket.state(state)?;
        self.stepper.state(state, |state, name, x| state.finite(name, x))
    }

    fn finish(&mut self, bracket: &mut Bracket) -> Option<()> {
        self.verify(bracket)
    }

    fn products(&self) -> u64 {
        self.design.modes.products
    }
}

impl SpectralMatrix<'_> {
    fn units(&self, geometry: Geometry) -> Vec<f64> {
        let centre = &self.family.feasible.centre;
        match geometry {
            Geometry::Euclidean => vec![1.0; centre.len()],
            Geometry::Natural => scaled((centre.len() as f64).sqrt(), centre),
        }
    }

    fn solve(&mut self, x: &[f64], count: usize, window: f64) -> Result<Vec<f64>> {
        let goal = Goal { window, stir: 1e-2, ..Goal::new(count, 1e-4, 40) };
        let distance = (0.1 * self.scale(self.lowest)).min(window);
        let values = self.modes.solve(x, [self.lowest, distance], goal).ok_or_else(overflow)?.0;
        self.lowest = values[0];
        Ok(values)
    }
}

impl Spectral for SpectralMatrix<'_> {
    type Vector = Vec<f64>;

    fn start(&mut self) -> Vec<f64> {
        self.family.feasible.centre.clone()
    }

    fn eigenvalues(&mut self, x: &Vec<f64>, need: Need) -> Result<Vec<f64>> {
        let window = match need {
            Need::Count(count) => return self.solve(x, count, f64::INFINITY),
            Need::Weighty { smoothing } => WINDOW * smoothing,
        };
        // Without a symmetry, no more eigenvalues meet than there are variables.
        let most = (2 * x.len() + 4).min(MAX_PAIRS);
        let mut count = self.modes.vectors.columns.saturating_sub(GUARD).clamp(3, most);
        loop {
            let mut values = self.solve(x, count, window)?;
            let inside = values.iter().filter(|&&value| value < values[0] + window).count();
            if inside < count || count == most {
                values.truncate(inside + 1);
                self.modes.vectors = self.modes.vectors.columns_from(0, inside + 1 + GUARD);
                return Ok(values);
            }
            count = (2 * count).min(most);
        }
    }

    fn gradient(&mut self, weights: &[f64]) -> Result<Vec<f64>> {
        let (vectors, dual) = (&self.modes.vectors, &mut self.duals[0]);
        self.family.pattern.each(|at, i, j| {
            let pairs = vectors.row(i).iter().zip(vectors.row(j));
            dual[at] = pairs.zip(weights).map(|((a, b), weight)| a * b * weight).sum();
        });
        let mut gradient = self.family.traces(dual.clone());
        gradient.pop();
        Ok(gradient)
    }

    fn ascend(
        &mut self,
        from: &Vec<f64>,
        gradient: &Vec<f64>,
        step: f64,
        geometry: Geometry,
    ) -> Result<Vec<f64>> {
        let units = self.units(geometry);
        let wanted = plus(from, step, &product(&product(gradient, &units), &units));
        Ok(self.family.feasible.project(&wanted, &units))
    }

    fn blend(&mut self, a: &Vec<f64>, b: &Vec<f64>, share: f64) -> Vec<f64> {
        plus(&scaled(1.0 - share, a), share, b)
    }

    fn measure(
        &mut self,
        gradient: &Vec<f64>,
        [from, to]: [&Vec<f64>; 2],
        geometry: Geometry,
    ) -> Result<MoveSize> {
        let step = plus(to, -1.0, from);
        let relative = quotient(&step, &self.units(geometry));
        let distance = 0.5 * dot(&relative, &relative);
        Ok(MoveSize { gain: dot(gradient, &step), distance, change: largest(&step) })
    }

    fn norm(&mut self, vector: &Vec<f64>) -> Result<f64> {
        Ok(dot(vector, vector).sqrt())
    }

    fn certify(&mut self, share: f64) -> Option<f64> {
        self.duals[1] = plus(&scaled(1.0 - share, &self.duals[1]), share, &self.duals[0]);
        for dual in &self.duals {
            self.bracket.accept(self.family, dual.clone(), None);
        }
        Some(self.bracket.bound).filter(|bound| bound.is_finite())
    }

    fn scale(&self, eigenvalue: f64) -> f64 {
        eigenvalue.abs().max(self.least_scale)
    }
}
