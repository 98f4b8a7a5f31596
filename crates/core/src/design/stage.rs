//! One link of the chain from design variables to physical densities.

use crate::backend::Backend;

/// A map from one field of cells to another. The chain is put together in
/// [`Design::new`](super::Design::new).
pub trait Stage<B: Backend> {
    /// Replaces a field by the stage's output.
    fn forward(&self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array);

    /// Does the same for the design itself, and keeps what `pull_back` needs if the stage is not
    /// linear.
    fn linearise(&mut self, backend: &mut B, pass: &Pass<B::Array>, field: &mut B::Array) {
        self.forward(backend, pass, field);
    }

    /// Turns a derivative by the output into a derivative by the input. It need only be right for
    /// changes of the variables that keep the ties.
    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array);
}

/// What all stages know on the way from variables to their density.
pub struct Pass<'a, A> {
    pub variables: &'a A,
    pub sharpness: f64,
    /// Through the continuation of a robust design.
    pub progress: f64,
}
