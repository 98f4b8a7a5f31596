//! Loads that follow the design (Pan, Gao and Wu, equation 3).

use crate::backend::{Backend, Factor};
use crate::design::Design;
use crate::formula::{cell, current};
use crate::units::Scaled;

pub struct SelfWeight<B: Backend> {
    /// The forces that do not depend on the design.
    fixed: B::Block,
    /// Per case, the weight of a full cell.
    cell_weights: Vec<[f64; 3]>,
}

impl<B: Backend> SelfWeight<B> {
    pub fn new(backend: &mut B, scaled: &Scaled, forces: &B::Block) -> Self {
        let mut fixed = backend.block(0, scaled.cases.len());
        backend.combine(&mut fixed, Factor::Value(0.0), Factor::Value(1.0), forces);
        let cell_weights = scaled.cases.iter().map(|case| case.cell_weight).collect();
        Self { fixed, cell_weights }
    }

    /// Sets all forces on the design. Overwrites `spare`.
    pub fn load(
        &self,
        backend: &mut B,
        design: &Design<B>,
        spare: &mut B::Array,
        forces: &mut B::Block,
    ) {
        backend.assign(spare, &design.rules.mass(cell(&design.density)));
        backend.combine(forces, Factor::Value(0.0), Factor::Value(1.0), &self.fixed);
        backend.add_body_force(spare, &self.cell_weights, forces);
    }

    /// The derivative of the weight's work `u.f` by the densities, summed with a factor per case.
    pub fn work_slope(
        &self,
        backend: &mut B,
        design: &Design<B>,
        displacements: &B::Block,
        factors: &[f64],
        slope: &mut B::Array,
    ) {
        let scaled = self.cell_weights.iter().zip(factors);
        let scaled = scaled.map(|(vector, factor)| vector.map(|part| factor * part));
        backend.body_work(displacements, &scaled.collect::<Vec<_>>(), slope);
        backend.assign(slope, &(current() * design.rules.mass_slope(cell(&design.density))));
    }
}
