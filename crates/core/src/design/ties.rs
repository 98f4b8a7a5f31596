//! Symmetry and extrusion.

use super::stage::{Pass, Stage};
use crate::backend::Backend;
use crate::model::Tie;

/// Each with its axis.
#[derive(Clone)]
pub struct Ties(pub Vec<(Tie, usize)>);

impl Ties {
    pub fn apply<B: Backend>(&self, backend: &mut B, cells: &mut B::Array) {
        self.0.iter().for_each(|&(tie, axis)| backend.tie(tie, axis, cells));
    }
}

impl<B: Backend> Stage<B> for Ties {
    /// The variables are tied already, but the filter rounds differently in cells that are tied.
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        self.apply(backend, field);
    }

    /// On tied fields the stage is the identity.
    fn pull_back(&self, _: &mut B, _: &mut B::Array) {}
}
