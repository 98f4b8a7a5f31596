//! The stiffest design: compliance, its gradient, and the methods that lower it.

pub mod optimality_criteria;
pub mod stopping;

use crate::backend::Backend;
use crate::design::space::DesignSpace;
use crate::formula::{cell, current};
use crate::model::Model;
use crate::units;

/// The load cases and their displacements, one column each.
pub struct Compliance<B: Backend> {
    pub forces: B::Block,
    pub displacements: B::Block,
    /// Each case's weight in the solver's units; the largest is 1.
    weights: Vec<f64>,
    /// The objective that is 1 to the solver.
    pub unit: f64,
}

impl<B: Backend> Compliance<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let mut forces = backend.block(0, model.cases.len());
        for (column, case) in model.cases.iter().enumerate() {
            let mut values = vec![[0.0; 3]; model.grid.node_count()];
            units::loads(model, case).into_iter().for_each(|(node, force)| values[node] = force);
            backend.write_column(&mut forces, column, &values);
        }
        let weights: Vec<f64> =
            model.cases.iter().map(|case| case.weight * units::compliance(model, case)).collect();
        let unit = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self {
            forces,
            displacements: backend.block(0, model.cases.len()),
            weights: weights.iter().map(|weight| weight / unit).collect(),
            unit,
        }
    }

    /// Gives the back end the design's stiffness. Overwrites `spare`.
    pub fn set_design(&mut self, backend: &mut B, space: &DesignSpace<B>, spare: &mut B::Array) {
        backend.assign(spare, &space.rules.stiffness(cell(&space.density)));
        backend.set_stiffness(spare);
    }

    /// The objective in the problem's units, from each case's `f.u` in the solver's.
    pub fn objective(&self, energies: &[f64]) -> f64 {
        self.unit
            * self.weights.iter().zip(energies).map(|(weight, energy)| weight * energy).sum::<f64>()
    }

    /// Minus the objective's derivative by the variables, in the solver's units, as far as the
    /// displacements are in balance.
    pub fn descent(&self, backend: &mut B, space: &DesignSpace<B>, descent: &mut B::Array) {
        backend.cell_energy(&self.displacements, &self.weights, descent);
        backend.assign(descent, &(current() * space.rules.stiffness_slope(cell(&space.density))));
        space.pull_back(backend, descent);
    }
}
