//! The check of an eigenvector that a device has found: its Rayleigh quotient, and its residual.

use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::solver::conjugate_gradient::{ConjugateGradient, Goal, Operator};
use osteon_core::sums::dot;

pub const THOROUGH_SOLVE: Goal = Goal::gain(1e-4, 100);

pub struct Quotient {
    pub eigenvalue: f64,
    /// Scaled so that its energy under `K^-1` is the squared relative residual.
    misfit: Vec<[f64; 3]>,
}

impl Quotient {
    /// From `v`, `-K v` and `-M v`, in f64.
    pub fn new(vector: &[[f64; 3]], elastic: Vec<[f64; 3]>, inertial: &[[f64; 3]]) -> Self {
        let (vector, inertial) = (vector.as_flattened(), inertial.as_flattened());
        let energy = -dot(elastic.as_flattened(), vector);
        let eigenvalue = -energy / dot(inertial, vector);
        let mut misfit = elastic;
        for (value, inertial) in misfit.as_flattened_mut().iter_mut().zip(inertial) {
            *value = (*value - eigenvalue * inertial) / energy.sqrt();
        }
        Self { eigenvalue, misfit }
    }

    /// The relative residual in the norm of a stiffness's inverse, unless that solve falls short.
    pub fn residual<B: Backend>(
        &self,
        backend: &mut B,
        stiffness: Operator<B>,
        v_cycles: &mut u64,
    ) -> Result<Option<f64>> {
        let [mut forces, mut motion] = [backend.block(0, 1), backend.block(0, 1)];
        backend.write_column(&mut forces, 0, &self.misfit);
        let mut solver = ConjugateGradient::new(backend, 1);
        let solved =
            solver.solve_for(backend, stiffness, (&forces, &mut motion), THOROUGH_SOLVE)?;
        *v_cycles += solver.v_cycles;
        Ok(solved.reached_goal.then(|| solved.energies[0].abs().sqrt()))
    }
}
