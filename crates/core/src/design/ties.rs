//! Symmetry and extrusion.

use super::stage::{Pass, Stage};
use crate::backend::Backend;
use crate::model::{DesignRules, FilterKind, Tie};

#[derive(Clone)]
pub struct Ties {
    /// Each with its axis.
    all: Vec<(Tie, usize)>,
    /// The extrusion's axis, if the filter does not keep it. A cone is cut off by the box's faces
    /// differently in each layer.
    broken: Option<usize>,
}

impl Ties {
    pub fn new(rules: &DesignRules) -> Self {
        let broken = rules.extrude.filter(|_| rules.filter == FilterKind::Cone);
        Self { all: rules.ties().collect(), broken }
    }

    pub fn apply<B: Backend>(&self, backend: &mut B, cells: &mut B::Array) {
        self.all.iter().for_each(|&(tie, axis)| backend.tie(tie, axis, cells));
    }

    /// For a level that has been through stages which need not keep the extrusion.
    pub fn again(rules: &DesignRules) -> Self {
        Self { all: rules.ties().collect(), broken: rules.extrude }
    }
}

impl<B: Backend> Stage<B> for Ties {
    /// The variables are tied already, but at least the filter's rounding differs in tied cells.
    fn forward(&self, backend: &mut B, _: &Pass<B::Array>, field: &mut B::Array) {
        self.apply(backend, field);
    }

    /// For a tie that the filter keeps, the stage is the identity.
    fn pull_back(&self, backend: &mut B, gradient: &mut B::Array) {
        if let Some(axis) = self.broken {
            backend.tie(Tie::Extrude, axis, gradient);
        }
    }
}
