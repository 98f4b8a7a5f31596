//! The lowest modes of a truss: densely where that is cheaper, else by the block eigensolver.

use osteon_algebra::Matrix;
use osteon_core::eigen::EigenScheme;
use osteon_core::error::{Error, Result};

use crate::matrices::Matrices;
use osteon_eig::optimise::Need;
use osteon_eig::solver::{Eigensolver, Goal, Pencil};

/// An eigenvalue counts until this many smoothings above the lowest. Its weight is then tiny, but
/// the mode of a node that has almost vanished has a gradient as much larger.
const WINDOW: f64 = 20.0;
/// Columns beyond the wanted ones.
const GUARD: usize = 2;
const MAX_WIDTH: usize = 256;
/// A dense solve is cheaper than Lanczos up to this many unknowns per column.
const DENSE_RATIO: usize = 10;
/// No eigenvalue lies further than this share below a verified one.
const PROOF_MARGIN: f64 = 1e-5;

pub struct Modes {
    pub matrices: Matrices,
    /// Of the last design that was solved, with `v.M.v = 1`: the next warm start.
    pub vectors: Matrix,
    scheme: Option<EigenScheme>,
}

fn singular() -> Error {
    Error::Numerical("the truss has become too near to a mechanism; raise truss.min_area".into())
}

impl Modes {
    pub fn new(matrices: Matrices, scheme: Option<EigenScheme>) -> Self {
        Self { vectors: Matrix::zeros(matrices.bars.unknowns + 1, 0), matrices, scheme }
    }

    /// So much of each area is `weightless`.
    pub fn solve(&mut self, areas: &[f64], weightless: f64, need: Need) -> Result<Vec<f64>> {
        self.matrices.assemble_lightened(areas, weightless);
        let goal = Goal { stir: 1e-2, ..Goal::new(0, 1e-4, 40) };
        let (mut count, window) = match need {
            Need::Count(count) => return self.lowest(Goal { count, ..goal }),
            Need::Weighty { smoothing } => {
                (self.vectors.columns.saturating_sub(GUARD).max(3), WINDOW * smoothing)
            }
        };
        loop {
            let values = self.lowest(Goal { count, window, ..goal })?;
            let inside = values.iter().filter(|&&value| value < values[0] + window).count();
            if inside < count || count >= MAX_WIDTH {
                let kept = (inside + 1).max(3);
                self.vectors = self.vectors.columns_from(0, kept + GUARD);
                return Ok(values.into_iter().take(kept).collect());
            }
            count = (count + count / 2 + 1).min(MAX_WIDTH);
        }
    }

    /// Converged eigenvalues, with a factorisation as proof that no lower one was missed.
    pub fn verify(&mut self, areas: &[f64], count: usize) -> Result<Vec<f64>> {
        self.matrices.assemble(areas);
        for widening in [1, 4, 16] {
            let goal = Goal { stir: 1.0, ..Goal::new(count * widening, 1e-8, 100) };
            // The second solve starts from orthogonal vectors, free of the first one's rounding.
            self.lowest(goal)?;
            let mut values = self.lowest(Goal { stir: 0.0, ..goal })?;
            values.truncate(count);
            if self.matrices.factorise(values[0] * (1.0 - PROOF_MARGIN), |_| 0.0) {
                return Ok(values);
            }
        }
        Err(singular())
    }

    fn lowest(&mut self, goal: Goal) -> Result<Vec<f64>> {
        let width = goal.count + GUARD;
        let mut values = match self.scheme {
            None if self.matrices.bars.unknowns <= DENSE_RATIO * width => self.dense(width)?,
            scheme => {
                if !self.matrices.factorise(0.0, |_| 0.0) {
                    return Err(singular());
                }
                let mut solver = Eigensolver::new(scheme.unwrap_or(EigenScheme::Lanczos), width);
                solver.vectors = Some(self.vectors.columns_from(0, width));
                let found = solver.solve(&mut self.matrices, goal)?;
                self.vectors = solver.vectors.unwrap_or_default();
                found.eigenvalues
            }
        };
        values.truncate(goal.count);
        if values.first().is_some_and(|&value| value > 0.0) { Ok(values) } else { Err(singular()) }
    }

    fn dense(&mut self, width: usize) -> Result<Vec<f64>> {
        let [stiffness, mass] = self.matrices.dense();
        let pairs = mass.eigen_relative_to(&stiffness).ok_or_else(singular)?;
        let finite = pairs.values.iter().take_while(|&&theta| theta > 1e-13 * pairs.values[0]);
        let thetas: Vec<f64> = finite.take(width).copied().collect();
        let vectors = Matrix::from_fn(mass.rows, thetas.len(), |row, column| {
            pairs.vectors[(row, column)] / thetas[column].sqrt()
        });
        // The energy bar by bar is free of the rounding in the assembled matrix.
        let mut forces = vectors.clone();
        self.matrices.stiffness(&vectors, &mut forces);
        let energy = |at| (0..mass.rows).map(|row| vectors[(row, at)] * forces[(row, at)]).sum();
        let mut values: Vec<f64> = (0..thetas.len()).map(energy).collect();
        values.sort_by(f64::total_cmp);
        self.vectors = vectors.columns_from(0, width);
        Ok(values)
    }
}
