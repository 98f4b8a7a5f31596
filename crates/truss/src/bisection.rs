//! Bisection on the eigenvalue, over semidefinite programs: Nishioka, Appendix B.2.

use crate::model::Truss;
use osteon_algebra::Matrix;
use osteon_algebra::semidefinite::{Entry, Failure, Program};
use osteon_core::checkpoint::State;
use osteon_core::error::{Error, Result};
use osteon_core::monitor::Monitor;

use crate::design::TrussDesign;
use crate::vanishing;
use osteon_eig::optimise::{Ascent, Geometry, Spectral};

/// Of each program, well below what bisection is asked for.
const TOLERANCE: f64 = 1e-10;

/// All that bisection carries from one iteration to the next. The solver's word only steers it:
/// `highest` comes from solving a design, and `bound` from a matrix made semidefinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Bisection {
    pub best: Vec<f64>,
    pub highest: f64,
    pub bound: f64,
    /// Where the solver's answers put the optimum.
    pub interval: [f64; 2],
}

impl Bisection {
    pub fn new(design: &mut TrussDesign) -> Result<Self> {
        let best = design.start();
        let highest = design.modes.verify(&best, 1)?[0];
        let bound = design
            .budget
            .bound(&design.modes.matrices.bars.energies(&design.modes.vectors, &[1.0]));
        Ok(Self::between(best, highest, bound))
    }

    /// Starts from a real design with its eigenvalue, and a proven bound.
    pub fn between(best: Vec<f64>, highest: f64, bound: f64) -> Self {
        Self { best, highest, bound, interval: [highest, bound.min(1e12 * highest)] }
    }

    /// Whether a checkpoint that is being restored is one of bisection.
    pub fn is_saved_in(state: &State) -> bool {
        state.is_restoring() && state.has("interval")
    }

    pub fn state(&mut self, state: &mut State) -> Result<()> {
        state.numbers("best", &mut self.best)?;
        state.number("highest", &mut self.highest)?;
        state.number("bound", &mut self.bound)?;
        state.numbers("interval", &mut self.interval)
    }

    /// Gives up, and changes nothing, if the run is stopped during the program's solve.
    pub fn step(
        &mut self,
        truss: &Truss,
        design: &mut TrussDesign,
        monitor: &Monitor,
    ) -> Result<Option<Ascent>> {
        let tolerance = truss.solver.tolerance;
        let [low, high] = self.interval;
        let trial = low.sqrt() * high.sqrt();
        let (program, units) = subproblem(design, trial);
        let found = match program.solve(TOLERANCE, &|| monitor.is_stopping()) {
            Err(Failure::Stopped) => return Ok(None),
            found => found.map_err(|failure| Error::Numerical(format!("{failure}; use s-apg")))?,
        };

        let volumes = found.x.iter().zip(&design.budget.lengths).map(|(x, l)| x.max(0.0) * l);
        let areas = design.budget.divide(&volumes.collect::<Vec<_>>());
        let (areas, eigenvalues) = vanishing::make_real(truss, design, &areas, 3)?;
        let change = design.measure(&areas, [&self.best, &areas], Geometry::Euclidean)?.change;
        if eigenvalues[0] > self.highest {
            (self.best, self.highest) = (areas, eigenvalues[0]);
        }
        if let Some(dual) = found.dual.eigen() {
            let vectors = Matrix::from_fn(units.len() + 1, units.len(), |row, column| {
                units.get(row).map_or(0.0, |unit| unit * dual.vectors[(row, column)])
            });
            let weights: Vec<f64> = dual.values.iter().map(|value| value.max(0.0)).collect();
            let energies = design.modes.matrices.bars.energies(&vectors, &weights);
            self.bound = self.bound.min(design.budget.bound(&energies));
        }

        // Where nodes vanish there is no margin, even at an eigenvalue that can be reached.
        let is_reached = found.t >= 0.0 || eigenvalues[0] >= trial;
        let [low, high] = if is_reached { [trial, high] } else { [low, trial] };
        self.interval = [low.max(self.highest), high.min(self.bound)];
        let converged = tolerance > 0.0 && self.bound - self.highest <= tolerance * self.highest;
        Ok(Some(Ascent { eigenvalues, change, converged }))
    }

    /// Whether the interval has closed as far as the solver can tell.
    pub fn is_exhausted(&self) -> bool {
        self.interval[1] <= self.interval[0] * (1.0 + 10.0 * TOLERANCE)
    }
}

/// Nishioka (B3) for one trial eigenvalue, which can be reached if `t >= 0`. The margin is measured
/// in the uniform design's mass, and the variables are areas above the floor over the uniform one.
/// Also returns the factor that scales each unknown.
pub fn subproblem(design: &mut TrussDesign, trial: f64) -> (Program, Vec<f64>) {
    let uniform = design.start();
    let TrussDesign { budget, modes, .. } = design;
    modes.matrices.assemble(&uniform);
    let bars = &modes.matrices.bars;
    let diagonal = modes.matrices.stiffness_diagonal();
    let units: Vec<f64> = diagonal[..bars.unknowns].iter().map(|it| it.sqrt().recip()).collect();
    let scaled = |(row, column, value): Entry| (row, column, units[row] * value * units[column]);
    let of_bar = |bar, factors| bars.combination(bar, factors).into_iter().map(scaled);
    let of_all = |factors, carried: f64| {
        let masses = bars.masses.iter().enumerate().map(|(at, mass)| (at, at, carried * mass));
        bars.bars.iter().flat_map(|bar| of_bar(bar, factors)).chain(masses.map(scaled)).collect()
    };
    let area = budget.uniform;
    let mean_length = budget.volume / area / uniform.len() as f64;
    let lengths = budget.lengths.iter().map(|length| length / mean_length).collect();
    let program = Program {
        size: bars.unknowns,
        constant: of_all([budget.floor, -trial * budget.floor], -trial),
        terms: bars.bars.iter().map(|bar| of_bar(bar, [area, -trial * area]).collect()).collect(),
        metric: of_all([0.0, trial * area], trial),
        equalities: vec![(lengths, budget.spare / area / mean_length)],
    };
    (program, units)
}
