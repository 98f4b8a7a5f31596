//! The lowest eigenpairs of `K v = lambda M v`, by block Lanczos or LOBPCG.
//!
//! Both seek the largest `theta = 1 / lambda` in the inner product of `K`, so `M` may be singular.
//! Each step adds `K^-1` times the residuals of the Ritz vectors. These span the next block of
//! Lanczos's recurrence, and in this form the solves may be inexact. The schemes differ in what a
//! restart keeps.

mod basis;
mod pencil;

use osteon_algebra::{Eigen, Matrix};
use osteon_core::eigen::EigenScheme;
use osteon_core::error::Result;

use basis::{Basis, MASS, STIFFNESS, VECTORS};
pub use pencil::Pencil;

/// Lanczos restarts at this many blocks, and keeps two of Ritz vectors.
const DEPTH: usize = 4;
/// The residual that is enough for an eigenvalue which is clearly outside the window.
const ROUGH: f64 = 0.03;
/// The largest residual accepted of an eigenpair, however little it weighs in the gradient.
const ROUGHEST: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// How many of the lowest pairs must converge. The block's other columns speed them up.
    pub count: usize,
    /// Of the relative residual in the norm of `K^-1`, which bounds an eigenvalue's relative
    /// error. That error is nearer to its square.
    pub residual: f64,
    /// Pairs further than this above the lowest need only be rough.
    pub window: f64,
    /// Where pairs are weighted by `exp(-lambda / smoothing)`, a residual may be larger by the
    /// root of its weight.
    pub smoothing: f64,
    /// The most solves of a block.
    pub max_steps: usize,
    /// The share of noise to add to a warm start, at the cost of one solve. It reveals modes that
    /// the earlier ones are orthogonal to.
    pub stir: f64,
}

impl Goal {
    pub fn new(count: usize, residual: f64, max_steps: usize) -> Self {
        Self {
            count,
            residual,
            window: f64::INFINITY,
            smoothing: f64::INFINITY,
            max_steps,
            stir: 0.0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Found {
    /// Ascending, and each at least the true one. There is one for each column of the block unless
    /// `M` has a lower rank.
    pub eigenvalues: Vec<f64>,
    pub steps: usize,
    /// Known only if a step was left to measure it.
    pub converged: bool,
}

pub struct Eigensolver<Block> {
    /// The last eigenvectors, with `v.M.v = 1`, from which the next solve starts. They are all
    /// the state that a solve leaves.
    pub vectors: Option<Block>,
    scheme: EigenScheme,
    basis: Basis<Block>,
}

impl<Block> Eigensolver<Block> {
    /// An eigenvalue is found as often as it occurs, up to `width` times.
    pub fn new(scheme: EigenScheme, width: usize) -> Self {
        Self { vectors: None, scheme, basis: Basis::new(width) }
    }

    pub fn width(&self) -> usize {
        self.basis.width
    }

    pub fn solve(&mut self, pencil: &mut impl Pencil<Block = Block>, goal: Goal) -> Result<Found> {
        self.basis.clear();
        let start = self.start(pencil, goal.stir)?;
        self.basis.push(pencil, start)?;
        let mut ritz = self.basis.ritz_pairs(pencil.epsilon())?;
        let (mut steps, mut converged) = (0, false);
        while steps < goal.max_steps && !converged {
            steps += 1;
            if let Some(kept) = self.restart(&ritz) {
                self.basis.compress(pencil, &kept);
                ritz = self.basis.ritz_pairs(pencil.epsilon())?;
            }
            let (block, residuals) = self.next_block(pencil, &ritz)?;
            converged = meets(&goal, &ritz.values, &residuals, pencil.epsilon());
            // The block is paid for, so it joins the basis even after convergence.
            self.basis.push(pencil, block)?;
            ritz = self.basis.ritz_pairs(pencil.epsilon())?;
        }

        let noise = noise_level(&ritz.values, pencil.epsilon());
        let finite = ritz.values.iter().take(self.width()).take_while(|&&theta| theta > noise);
        let eigenvalues: Vec<f64> = finite.map(|theta| theta.recip()).collect();
        let mut coefficients = ritz.vectors.columns_from(0, self.width());
        scale_columns(&mut coefficients, |at| eigenvalues.get(at).map_or(1.0, |it| it.sqrt()));
        let mut vectors = self.basis.take(pencil);
        self.basis.add(pencil, (&mut [&mut vectors], 0.0), &[(VECTORS, &coefficients)]);
        self.vectors = Some(vectors);
        Ok(Found { eigenvalues, steps, converged })
    }

    fn start(&mut self, pencil: &mut impl Pencil<Block = Block>, stir: f64) -> Result<Block> {
        if let Some(warm) = self.vectors.take_if(|_| stir == 0.0) {
            return Ok(warm);
        }
        let [mut forces, mut noise] = [self.basis.take(pencil), self.basis.take(pencil)];
        pencil.scatter(&mut forces);
        pencil.solve(&forces, &mut noise)?;
        if let Some(warm) = self.vectors.take() {
            let mut product = self.basis.take(pencil);
            pencil.stiffness(&warm, &mut product);
            let energies = pencil.grams(&[[&warm, &product], [&noise, &forces]])?;
            let factors = Matrix::from_fn(self.width(), self.width(), |i, j| {
                let factor = (energies[1][(i, i)] / energies[0][(i, i)]).sqrt() / stir;
                if i == j && factor.is_finite() { factor } else { 0.0 }
            });
            pencil.mix(&mut noise, 1.0, &warm, &factors);
            self.basis.spare.extend([warm, product]);
        }
        self.basis.spare.push(forces);
        Ok(noise)
    }

    /// The solved residuals, made orthogonal to the whole basis, and the residuals' norms.
    fn next_block(
        &mut self,
        pencil: &mut impl Pencil<Block = Block>,
        ritz: &Eigen,
    ) -> Result<(Block, Vec<f64>)> {
        let (basis, width) = (&mut self.basis, ritz.vectors.columns);
        let [mut residual, mut block] = [basis.take(pencil), basis.take(pencil)];
        // Scaled by the lowest eigenvalue, so that no unit can leave the range of f32.
        let scale = ritz.values.first().filter(|&&theta| theta > 0.0).map_or(1.0, |it| it.recip());
        let mut inertial = ritz.vectors.columns_from(0, basis.width);
        scale_columns(&mut inertial, |_| scale);
        let mut elastic = inertial.clone();
        scale_columns(&mut elastic, |at| if at < width { -ritz.values[at] } else { 0.0 });
        basis.add(pencil, (&mut [&mut residual], 0.0), &[(MASS, &inertial), (STIFFNESS, &elastic)]);
        pencil.solve(&residual, &mut block)?;

        let mut pairs = vec![[&residual, &block]];
        pairs.extend(basis.members.iter().map(|member| [&member[STIFFNESS], &block]));
        let grams = pencil.grams(&pairs)?;
        let overlaps = Matrix::from_fn(ritz.vectors.rows, basis.width, |i, j| {
            -grams[1 + i / basis.width][(i % basis.width, j)]
        });
        let shadow = ritz.vectors.times(&ritz.vectors.gram(&overlaps));
        basis.add(pencil, (&mut [&mut block], 1.0), &[(VECTORS, &shadow)]);
        basis.spare.push(residual);
        Ok((block, (0..basis.width).map(|at| grams[0][(at, at)].abs().sqrt() / scale).collect()))
    }

    /// The combinations that a full basis keeps.
    fn restart(&self, ritz: &Eigen) -> Option<Matrix> {
        let (width, members) = (self.width(), self.basis.members.len());
        Some(match self.scheme {
            EigenScheme::Lanczos if members == DEPTH => ritz.vectors.columns_from(0, 2 * width),
            EigenScheme::Lobpcg if members == 3 => {
                // The Ritz vectors, and what is orthogonal to them of their last change.
                let lowest = ritz.vectors.columns_from(0, width);
                let mut change = lowest.clone();
                change.values[..width * width].fill(0.0);
                let mut parts = ritz.vectors.gram(&self.basis.projected[0].times(&change));
                parts.values.iter_mut().take(width * width).for_each(|part| *part = 0.0);
                let change = ritz.vectors.times(&parts);
                Matrix::from_fn(lowest.rows, 2 * width, |i, j| {
                    if j < width { lowest[(i, j)] } else { change[(i, j - width)] }
                })
            }
            _ => return None,
        })
    }
}

/// Below this, a `theta` cannot be told from zero.
fn noise_level(thetas: &[f64], epsilon: f64) -> f64 {
    100.0 * epsilon * thetas.first().unwrap_or(&0.0).abs()
}

fn meets(goal: &Goal, thetas: &[f64], residuals: &[f64], epsilon: f64) -> bool {
    let edge = thetas.first().map_or(0.0, |theta| (theta.recip() + goal.window).recip());
    thetas.iter().zip(residuals).take(goal.count).all(|(&theta, &residual)| {
        let outside = theta + 3.0 * residual < edge;
        let allowed = if outside { ROUGH.max(goal.residual) } else { goal.residual };
        let above = ((theta + residual).recip() - thetas[0].recip()).max(0.0);
        let by_weight = goal.residual * (0.5 * above / goal.smoothing).exp();
        residual
            <= allowed.max(by_weight.min(ROUGHEST)) * theta.abs() + noise_level(thetas, epsilon)
    })
}

fn scale_columns(matrix: &mut Matrix, factor: impl Fn(usize) -> f64) {
    for row in matrix.values.chunks_mut(matrix.columns) {
        row.iter_mut().enumerate().for_each(|(column, value)| *value *= factor(column));
    }
}
