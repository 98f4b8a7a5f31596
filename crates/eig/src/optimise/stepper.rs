//! What the methods carry from one iteration to the next, and what all their steps share.

use osteon_core::checkpoint::State;
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::Result;
use osteon_core::outcome::EIGENVALUE_COLUMNS;
use osteon_core::report::Status;
use osteon_core::run::Step;

use super::smoothing::Smoothed;
use super::spectral::{Need, Spectral};

/// The first smoothing that a method chooses for itself, relative to the eigenvalue.
pub const FIRST_SMOOTHING: f64 = 0.1;
/// The first smoothing where there are local optima: higher modes then have a say before the layout is set.
const WIDE_SMOOTHING: f64 = 0.4;

/// An audit finds fault if the best eigenvalue was too high by this share.
const AUDIT_SLACK: f64 = 0.01;
/// The first step that a method chooses for itself, times the eigenvalue.
const FIRST_STEP: f64 = 0.01;

/// All that a method carries from one iteration to the next. With the problem's own warm start
/// and running average, it fixes every later bit.
#[derive(Clone, Debug, PartialEq)]
pub struct Stepper<Vector> {
    /// The paper's `x`.
    pub design: Vector,
    /// The paper's `z`, which runs ahead of the design in S-APG.
    pub scout: Vector,
    /// The design with the highest smallest eigenvalue among those solved.
    pub best: Vector,
    pub numbers: Numbers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numbers {
    /// Iterations done.
    pub iteration: usize,
    /// The smallest eigenvalue of the best design.
    pub highest: f64,
    /// The least bound that was proven; infinite if none was.
    pub bound: f64,
    pub smoothing: f64,
    pub step: f64,
    /// The paper's `a`, or the sum of the steps since the last restart.
    pub momentum: f64,
    /// The smoothed eigenvalue that the next one is compared with.
    pub previous: f64,
    pub epoch: Epoch,
}

impl Numbers {
    /// How much better than the best design any other can be.
    pub fn gap(&self) -> f64 {
        (self.bound - self.highest).max(0.0)
    }
}

/// The iterations between two restarts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Epoch {
    pub length: usize,
    /// The sum of its steps, by which it averages for the bound.
    pub weight: f64,
    /// The gap at its start or, without a bound, the highest eigenvalue at the last review.
    pub mark: f64,
}

/// What one iteration of a stepper found.
#[derive(Clone, Debug)]
pub struct Ascent {
    /// Of the design that the gradient was taken at, ascending.
    pub eigenvalues: Vec<f64>,
    pub change: f64,
    pub converged: bool,
}

impl Ascent {
    /// The history gets a column for each of the lowest eigenvalues, with NaN for those not solved
    /// for, and then `detail`.
    pub fn into_step(self, detail: (&'static str, f64)) -> Step {
        let values = self.eigenvalues.iter().copied().chain(std::iter::repeat(f64::NAN));
        Step {
            objective: self.eigenvalues[0],
            volume_fraction: None,
            change: self.change,
            details: EIGENVALUE_COLUMNS.into_iter().zip(values).chain([detail]).collect(),
            ending: self.converged.then_some(Status::Converged),
        }
    }
}

/// A stepper at work on a problem.
pub struct Run<'a, P: Spectral> {
    pub state: &'a mut Stepper<P::Vector>,
    pub problem: &'a mut P,
    pub settings: &'a EigenSettings,
}

impl<Vector> Stepper<Vector> {
    pub fn new<P: Spectral<Vector = Vector>>(
        problem: &mut P,
        settings: &EigenSettings,
    ) -> Result<Self> {
        let design = problem.start();
        let highest = problem.eigenvalues(&design, Need::Count(1))?[0];
        let scale = problem.scale(highest);
        // The paper's schedules shrink the smoothing from the first iteration on.
        let first = if problem.is_well_behaved() { FIRST_SMOOTHING } else { WIDE_SMOOTHING };
        let smoothing = if settings.step.is_some() { scale } else { first * scale };
        let step = match (settings.step, settings.method) {
            (Some(step), _) => step,
            (None, EigenMethod::Subgradient) => 0.3 * problem.norm(&design)?,
            (None, _) => FIRST_STEP / scale,
        };
        let numbers = Numbers {
            iteration: 0,
            highest,
            bound: f64::INFINITY,
            smoothing: settings.smoothing.unwrap_or(smoothing),
            step,
            momentum: if settings.step.is_some() { 1.0 } else { 0.0 },
            previous: f64::NEG_INFINITY,
            epoch: Epoch { length: 0, weight: 0.0, mark: f64::NEG_INFINITY },
        };
        Ok(Self { scout: problem.copy(&design), best: problem.copy(&design), design, numbers })
    }

    /// `vector` lists one of the problem's vectors under a name.
    pub fn state(
        &mut self,
        state: &mut State,
        mut vector: impl FnMut(&mut State, &str, &mut Vector) -> Result<()>,
    ) -> Result<()> {
        vector(state, "design", &mut self.design)?;
        vector(state, "scout", &mut self.scout)?;
        vector(state, "best", &mut self.best)?;
        let Numbers { iteration, highest, bound, smoothing, step, momentum, previous, epoch } =
            &mut self.numbers;
        let Epoch { length, weight, mark } = epoch;
        state.count("iteration", iteration)?;
        state.count("phase.length", length)?;
        [
            ("highest", highest),
            ("bound", bound),
            ("smoothing", smoothing),
            ("step", step),
            ("momentum", momentum),
            ("previous", previous),
            ("phase.weight", weight),
            ("phase.mark", mark),
        ]
        .into_iter()
        .try_for_each(|(name, value)| state.number(name, value))
    }

    /// Solves the best design again, for a problem that now does so more thoroughly. False if that
    /// shows a lower mode, which then gets a say in the next steps.
    pub fn audit<P: Spectral<Vector = Vector>>(
        &mut self,
        problem: &mut P,
        settings: &EigenSettings,
    ) -> Result<bool> {
        let lowest =
            problem.eigenvalues(&self.best, Need::Weighty { smoothing: self.numbers.highest })?[0];
        let numbers = &mut self.numbers;
        let missed = numbers.highest - lowest;
        numbers.highest = lowest;
        let holds = missed <= AUDIT_SLACK * lowest;
        if !holds && settings.step.is_none() {
            numbers.smoothing = numbers.smoothing.max(missed.min(FIRST_SMOOTHING * lowest));
            (numbers.previous, numbers.epoch.mark) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
            // While its estimates fell towards the true value, the method blamed its step and
            // shortened it. So it starts again.
            if settings.method != EigenMethod::Subgradient {
                (numbers.step, numbers.momentum) = (FIRST_STEP / lowest, 0.0);
                (self.design, self.scout) = (problem.copy(&self.best), problem.copy(&self.best));
            }
        }
        Ok(holds)
    }
}

impl<P: Spectral> Run<'_, P> {
    /// Solves a design, and remembers it if it is the best so far.
    pub fn evaluate(&mut self, design: &P::Vector, smoothing: f64) -> Result<Smoothed> {
        let need = match (self.settings.method, self.settings.eigenpairs) {
            (EigenMethod::Subgradient, _) => Need::Count(1),
            (_, Some(count)) => Need::Count(count),
            (_, None) => Need::Weighty { smoothing },
        };
        let eigenvalues = self.problem.eigenvalues(design, need)?;
        if eigenvalues[0] > self.state.numbers.highest {
            self.state.numbers.highest = eigenvalues[0];
            self.state.best = self.problem.copy(design);
        }
        Ok(Smoothed::new(eigenvalues, smoothing))
    }

    /// Adds the last gradient to the epoch's average, with this weight.
    pub fn certify(&mut self, weight: f64) {
        let numbers = &mut self.state.numbers;
        numbers.epoch.weight += weight;
        numbers.epoch.length += 1;
        let bound = self.problem.certify(weight / numbers.epoch.weight);
        numbers.bound = numbers.bound.min(bound.unwrap_or(f64::INFINITY));
    }

    pub fn scale(&self) -> f64 {
        self.problem.scale(self.state.numbers.highest)
    }
}
