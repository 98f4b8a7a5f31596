//! Loads that follow the design (Pan, Gao and Wu, equation 3).

use crate::backend::{Backend, Factor};
use crate::design::space::DesignSpace;
use crate::formula::{cell, current};
use crate::model::Model;
use crate::units;

pub struct SelfWeight<B: Backend> {
    /// The forces that do not depend on the design.
    fixed: B::Block,
    /// Per case, the weight of a full cell.
    cell_weights: Vec<[f64; 3]>,
}

impl<B: Backend> SelfWeight<B> {
    pub fn new(backend: &mut B, model: &Model, forces: &B::Block) -> Self {
        let mut fixed = backend.block(0, model.cases.len());
        backend.combine(&mut fixed, Factor::Value(0.0), Factor::Value(1.0), forces);
        let cell_weights: Vec<_> =
            model.cases.iter().map(|case| units::cell_weight(model, case)).collect();
        Self { fixed, cell_weights }
    }

    /// Sets all forces on the design. Overwrites `spare`.
    pub fn load(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        spare: &mut B::Array,
        forces: &mut B::Block,
    ) {
        backend.assign(spare, &space.rules.mass(cell(&space.density)));
        backend.combine(forces, Factor::Value(0.0), Factor::Value(1.0), &self.fixed);
        backend.add_body_force(spare, &self.cell_weights, forces);
    }

    /// The weight's part in the objective's derivative by the densities, `2 u.df`. The paper's
    /// gradient has half of this.
    pub fn burden(
        &self,
        backend: &mut B,
        space: &DesignSpace<B>,
        displacements: &B::Block,
        weights: &[f64],
        burden: &mut B::Array,
    ) {
        let scaled = self.cell_weights.iter().zip(weights);
        let scaled = scaled.map(|(vector, weight)| vector.map(|part| 2.0 * weight * part));
        backend.body_work(displacements, &scaled.collect::<Vec<_>>(), burden);
        backend.assign(burden, &(current() * space.rules.mass_slope(cell(&space.density))));
    }
}
