//! The stiffest design: compliance, its gradient, and the methods that lower it.

pub mod bilevel;
pub mod coarse_start;
pub mod optimality_criteria;
mod self_weight;
pub mod signed_update;
pub mod stopping;
mod update;
mod worst_case;

use crate::backend::Backend;
use crate::design::space::DesignSpace;
use crate::formula::{cell, constant, current};
use crate::model::Model;
use crate::units;
use self_weight::SelfWeight;

/// The load cases and their displacements, one column each.
pub struct Compliance<B: Backend> {
    pub forces: B::Block,
    pub displacements: B::Block,
    /// Each case's weight in the solver's units; the largest is 1.
    weights: Vec<f64>,
    /// The objective that is 1 to the solver.
    pub unit: f64,
    self_weight: Option<SelfWeight<B>>,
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
        let weights: Vec<f64> = weights.iter().map(|weight| weight / unit).collect();
        Self {
            self_weight: model.has_gravity().then(|| SelfWeight::new(backend, model, &forces)),
            forces,
            displacements: backend.block(0, model.cases.len()),
            weights,
            unit,
        }
    }

    /// Gives the back end the design's stiffness, and the forces its weight. Overwrites `spare`.
    pub fn set_design(&mut self, backend: &mut B, space: &DesignSpace<B>, spare: &mut B::Array) {
        backend.assign(spare, &space.stiffness());
        backend.set_stiffness(spare);
        if let Some(self_weight) = &self.self_weight {
            self_weight.load(backend, space, spare, &mut self.forces);
        }
    }

    /// The objective in the problem's units, from each case's `f.u` in the solver's.
    pub fn objective(&self, energies: &[f64]) -> f64 {
        self.unit
            * self.weights.iter().zip(energies).map(|(weight, energy)| weight * energy).sum::<f64>()
    }

    /// Each case's weighted compliance in the solver's units.
    pub fn weighted(&self, energies: &[f64]) -> Vec<f64> {
        self.weights.iter().zip(energies).map(|(weight, energy)| weight * energy).collect()
    }

    /// Minus the objective's derivative by the variables, in the solver's units, as far as the
    /// displacements are in balance. Overwrites `spare`.
    pub fn descent(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        descent: &mut B::Array,
        spare: &mut B::Array,
    ) {
        self.stiffening(backend, space, &self.weights, descent);
        if let Some(self_weight) = &self.self_weight {
            self_weight.burden(backend, space, &self.displacements, &self.weights, spare);
            backend.assign(descent, &(current() - cell(&*spare)));
        }
        space.pull_back(backend, descent);
    }

    /// The same as `gain - burden`, neither of which is negative.
    pub fn split_descent(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        gain: &mut B::Array,
        burden: &mut B::Array,
    ) {
        self.split(backend, space, &self.weights, gain, burden);
    }

    /// The same for one weighted case. Without gravity, `burden` may be left out.
    pub fn case_descent(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        case: usize,
        gain: &mut B::Array,
        burden: Option<&mut B::Array>,
    ) {
        let mut weights = vec![0.0; self.weights.len()];
        weights[case] = self.weights[case];
        if let Some(burden) = burden {
            return self.split(backend, space, &weights, gain, burden);
        }
        self.stiffening(backend, space, &weights, gain);
        space.pull_back(backend, gain);
    }

    fn split(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        weights: &[f64],
        gain: &mut B::Array,
        burden: &mut B::Array,
    ) {
        self.stiffening(backend, space, weights, gain);
        match &self.self_weight {
            Some(self_weight) => {
                self_weight.burden(backend, space, &self.displacements, weights, burden)
            }
            None => backend.assign(burden, &constant(0.0)),
        }
        // Weight on a cell that rises is a counterweight.
        backend.assign(gain, &(current().max(0.0) - cell(&*burden).min(0.0)));
        backend.assign(burden, &current().max(0.0));
        space.pull_back(backend, gain);
        space.pull_back(backend, burden);
    }

    /// `u.dK.u` by the densities.
    fn stiffening(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        weights: &[f64],
        gain: &mut B::Array,
    ) {
        backend.cell_energy(&self.displacements, weights, gain);
        backend.assign(gain, &(current() * space.rules.stiffness_slope(cell(&space.density))));
    }
}
