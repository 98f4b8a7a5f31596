//! The pencil `(K, -G)` of one load case, and the search for its least factors.

use osteon_algebra::Matrix;
use osteon_core::backend::{Backend, Factor};
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, constant, current};
use osteon_core::solver::conjugate_gradient;

use crate::grid_pencil::GridPencil;
use crate::solver::{Eigensolver, Found, Goal, Pencil};

/// Lighter cells add no geometric stiffness: they would buckle by themselves, and carry nothing.
pub const BEARS: f64 = 0.1;
/// The eigensolver's steps between two choices of the shift.
const ROUND: usize = 6;
/// The eigensolver corrects its own errors, so rough solves are enough.
pub const SOLVE: conjugate_gradient::Goal = conjugate_gradient::Goal::gain(1e-2, 30);
/// The shift, as a share of the least factor that is known.
pub const SHIFT: f64 = 0.5;

/// Minus a law of the density where a cell bears, so that the geometric kernels give `-G`.
pub fn softening<'a, A>(law: Formula<'a, A>, density: Formula<'a, A>) -> Formula<'a, A> {
    (density.less(BEARS) - constant(1.0)) * law
}

/// A design under one case's stresses.
pub struct Stressed<'a, B: Backend> {
    /// See [`softening`].
    pub moduli: &'a B::Array,
    /// The displacements, and the case's column in them.
    pub state: (&'a B::Block, usize),
}

impl<'a, B: Backend> Stressed<'a, B> {
    /// The operator `K + shift G`, on blocks of a width.
    pub fn tangent(
        &'a self,
        backend: &mut B,
        shift: f64,
        width: usize,
    ) -> impl FnMut(&mut B, &B::Block, &mut B::Block, &mut B::Array) + use<'a, B> {
        let mut softened = (shift > 0.0).then(|| backend.block(0, width));
        move |backend, x, product, energy| {
            backend.apply(x, product, energy);
            if let Some(softened) = &mut softened {
                backend.apply_geometric(self.moduli, self.state, x, softened);
                backend.combine(product, Factor::Value(1.0), Factor::Value(-shift), softened);
                backend.dot(x, product, energy);
            }
        }
    }
}

/// Factors are in the solver's units.
pub struct BucklingPencil<'a, B: Backend> {
    grid: GridPencil<'a, B>,
    stressed: &'a Stressed<'a, B>,
    /// Solves are with `K + shift G`. The pencil itself is not shifted, so a shift beyond the least
    /// factor costs steps, but hides no mode.
    shift: f64,
}

impl<'a, B: Backend> BucklingPencil<'a, B> {
    pub fn new(grid: GridPencil<'a, B>, stressed: &'a Stressed<'a, B>) -> Self {
        Self { grid, stressed, shift: 0.0 }
    }

    /// Solves in rounds. Members in tension have inverse factors far below zero, which hold the
    /// eigensolver back, so later rounds solve with the stiffness that the tension gives them.
    /// Factors above `horizon` get only a few rounds.
    pub fn search(
        &mut self,
        solver: &mut Eigensolver<B::Block>,
        goal: Goal,
        (horizon, mut patience): (f64, usize),
    ) -> Result<Found> {
        let (mut steps, mut stir) = (0, goal.stir);
        loop {
            let max_steps = ROUND.min(goal.max_steps - steps);
            let found = solver.solve(self, Goal { max_steps, stir, ..goal })?;
            let least = found.eigenvalues.first().copied().unwrap_or(f64::INFINITY);
            (steps, stir) = (steps + found.steps, 0.0);
            if found.converged || steps == goal.max_steps || (least > horizon && patience == 0) {
                return Ok(Found { steps, ..found });
            }
            patience -= usize::from(least > horizon);
            self.shift = (SHIFT * least).min(horizon.max(4.0 * self.shift));
        }
    }
}

impl<B: Backend> Pencil for BucklingPencil<'_, B> {
    type Block = B::Block;

    fn epsilon(&self) -> f64 {
        self.grid.epsilon()
    }

    fn block(&mut self, columns: usize) -> B::Block {
        self.grid.block(columns)
    }

    fn stiffness(&mut self, x: &B::Block, product: &mut B::Block) {
        self.grid.stiffness(x, product);
    }

    fn mass(&mut self, x: &B::Block, product: &mut B::Block) {
        self.grid.backend.apply_geometric(self.stressed.moduli, self.stressed.state, x, product);
    }

    fn solve(&mut self, b: &B::Block, x: &mut B::Block) -> Result<()> {
        let width = self.grid.workspace.width;
        let tangent = &mut self.stressed.tangent(self.grid.backend, self.shift, width);
        self.grid.solve_for(tangent, b, x)
    }

    /// `G` times noise excites wrinkles, but hardly bends a whole member. Random weights do that,
    /// in the other half of the columns.
    fn scatter(&mut self, forces: &mut B::Block) {
        let (width, grid) = (self.grid.workspace.width, self.grid.model.grid);
        let motions = self.grid.random_motions(width / 2..width);
        self.mass(&motions, forces);
        let (backend, mut random) = (&mut *self.grid.backend, fastrand::Rng::with_seed(2));
        let mut weights = backend.cells();
        for _ in 0..width / 2 {
            let mut noise = || random.f64() - 0.5;
            backend.write_cells(
                &mut weights,
                &Vec::from_iter((0..grid.cell_count()).map(|_| noise())),
            );
            backend.assign(&mut weights, &(current() * cell(self.stressed.moduli)));
            let mut vectors = vec![[0.0; 3]; width];
            for vector in &mut vectors[..width / 2] {
                vector[..grid.dimension].fill_with(&mut noise);
            }
            backend.add_body_force(&weights, &vectors, forces);
        }
    }

    fn grams(&mut self, pairs: &[[&B::Block; 2]]) -> Result<Vec<Matrix>> {
        self.grid.grams(pairs)
    }

    fn mix(&mut self, y: &mut B::Block, keep: f64, x: &B::Block, matrix: &Matrix) {
        self.grid.mix(y, keep, x, matrix);
    }

    fn mix_all(&mut self, ys: &mut [&mut B::Block], keep: f64, xs: &[&B::Block], all: &[Matrix]) {
        self.grid.mix_all(ys, keep, xs, all);
    }
}
