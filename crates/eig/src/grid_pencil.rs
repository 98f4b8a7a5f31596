//! A grid's stiffness and mass on any back end, as a pencil. The blocks are the back end's own.

use std::ops::Range;

use osteon_algebra::Matrix;
use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::model::Model;
use osteon_core::solver::conjugate_gradient::{ConjugateGradient, Goal, Operator};
use osteon_core::solver::v_cycle::VCycle;

use crate::solver::Pencil;

enum Inverse<B: Backend> {
    OneCycle(VCycle<B>),
    Solve(ConjugateGradient<B>, Goal),
}

impl<B: Backend> Inverse<B> {
    fn new(backend: &mut B, width: usize, solve: Option<Goal>) -> Self {
        match solve {
            Some(goal) => Self::Solve(ConjugateGradient::new(backend, width), goal),
            None => Self::OneCycle(VCycle::new(backend, width)),
        }
    }
}

/// What a [`GridPencil`] keeps between solves.
pub struct Workspace<B: Backend> {
    /// One per column.
    pub v_cycles: u64,
    pub width: usize,
    epsilon: f64,
    inverse: Inverse<B>,
    energies: B::Array,
    grams: Vec<B::Array>,
}

impl<B: Backend> Workspace<B> {
    /// `K^-1` is a solve to the goal, for Lanczos, or without one a V-cycle, for LOBPCG.
    /// `epsilon` is the back end's rounding unit.
    pub fn new(backend: &mut B, width: usize, solve: Option<Goal>, epsilon: f64) -> Self {
        let inverse = Inverse::new(backend, width, solve);
        let energies = backend.scalars(width);
        Self { v_cycles: 0, width, epsilon, inverse, energies, grams: Vec::new() }
    }

    /// Changes what `K^-1` is, as in [`Self::new`].
    pub fn set_solve(&mut self, backend: &mut B, solve: Option<Goal>) {
        match (&mut self.inverse, solve) {
            (Inverse::OneCycle(..), None) => {}
            (Inverse::Solve(solver, goal), Some(new)) => (solver.expected_steps, *goal) = (0, new),
            (inverse, _) => *inverse = Inverse::new(backend, self.width, solve),
        }
    }
}

/// The back end's stiffness, coarse levels and mass must be set. Eigenvalues are in its units.
pub struct GridPencil<'a, B: Backend> {
    pub backend: &'a mut B,
    pub model: &'a Model,
    pub workspace: &'a mut Workspace<B>,
}

impl<B: Backend> GridPencil<'_, B> {
    /// [`Pencil::solve`] for another matrix than `K`. A single V-cycle ignores it.
    pub fn solve_for(&mut self, apply: Operator<B>, b: &B::Block, x: &mut B::Block) -> Result<()> {
        let Workspace { v_cycles, width, inverse, .. } = self.workspace;
        let cycles = match inverse {
            Inverse::OneCycle(cycle) => {
                cycle.run(self.backend, b, x, None);
                1
            }
            Inverse::Solve(solver, goal) => {
                self.backend.mix(x, 0.0, b, &vec![0.0; *width * *width]);
                solver.solve_for(self.backend, apply, (b, x), *goal)?.steps
            }
        };
        *v_cycles += (cycles * *width) as u64;
        Ok(())
    }

    /// A block with the same noise in these columns on every call.
    pub fn random_motions(&mut self, columns: Range<usize>) -> B::Block {
        let (mut random, dimension) = (fastrand::Rng::with_seed(1), self.model.grid.dimension);
        let mut motions = self.block(self.workspace.width);
        for column in columns {
            let mut part = |axis| if axis < dimension { random.f64() - 0.5 } else { 0.0 };
            let motion = |node| self.model.allowed(node, std::array::from_fn(&mut part));
            let values: Vec<_> = (0..self.model.held.len()).map(motion).collect();
            self.backend.write_column(&mut motions, column, &values);
        }
        motions
    }
}

impl<B: Backend> Pencil for GridPencil<'_, B> {
    type Block = B::Block;

    fn epsilon(&self) -> f64 {
        self.workspace.epsilon
    }

    fn block(&mut self, columns: usize) -> B::Block {
        self.backend.block(0, columns)
    }

    fn stiffness(&mut self, x: &B::Block, product: &mut B::Block) {
        self.backend.apply(x, product, &mut self.workspace.energies);
    }

    fn mass(&mut self, x: &B::Block, product: &mut B::Block) {
        self.backend.apply_mass(x, product);
    }

    fn solve(&mut self, b: &B::Block, x: &mut B::Block) -> Result<()> {
        self.solve_for(&mut B::apply, b, x)
    }

    /// The inertia of random motions, so that void carries next to no force.
    fn scatter(&mut self, forces: &mut B::Block) {
        let motions = self.random_motions(0..self.workspace.width);
        self.backend.apply_mass(&motions, forces);
    }

    fn grams(&mut self, pairs: &[[&B::Block; 2]]) -> Result<Vec<Matrix>> {
        let Workspace { width, grams, .. } = self.workspace;
        while grams.len() < pairs.len() {
            grams.push(self.backend.scalars(*width * *width));
        }
        self.backend.grams(pairs, grams);
        let read = self.backend.read_scalars(&Vec::from_iter(&grams[..pairs.len()]))?;
        Ok(read
            .into_iter()
            .map(|values| Matrix { rows: *width, columns: *width, values })
            .collect())
    }

    fn mix(&mut self, y: &mut B::Block, keep: f64, x: &B::Block, matrix: &Matrix) {
        self.backend.mix(y, keep, x, &matrix.values);
    }

    fn mix_all(&mut self, ys: &mut [&mut B::Block], keep: f64, xs: &[&B::Block], all: &[Matrix]) {
        self.backend.mix_all(ys, keep, xs, &Vec::from_iter(all.iter().map(|it| &*it.values)));
    }
}
