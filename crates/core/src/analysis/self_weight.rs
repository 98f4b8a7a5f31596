//! Loads that follow the design: its weight (Pan, Gao and Wu, equation 3), its centrifugal force,
//! and the inertia of a free body.

use super::body_forces::BodyForces;
use super::relief::Relief;
use crate::backend::{Backend, Factor};
use crate::design::Design;
use crate::formula::{cell, current};
use crate::model::Model;
use crate::rigid::Field;
use crate::units::Scaled;

pub struct SelfWeight<B: Backend> {
    /// The forces that do not depend on the design.
    fixed: B::Block,
    /// Per case, the weight of a full cell; and the same with its inertia.
    cell_weights: Vec<Field>,
    cell_forces: Vec<Field>,
    body: BodyForces<B>,
    relief: Option<Relief<B>>,
}

impl<B: Backend> SelfWeight<B> {
    pub fn new(backend: &mut B, (model, scaled): (&Model, &Scaled), forces: &B::Block) -> Self {
        let cell_weights: Vec<_> = scaled.cases.iter().map(|case| case.cell_weight).collect();
        let is_even = !model.inertia_relief && cell_weights.iter().all(Field::is_even);
        Self {
            fixed: copy(backend, forces, cell_weights.len()),
            cell_forces: cell_weights.clone(),
            cell_weights,
            body: BodyForces::new(backend, &model.grid, is_even),
            relief: model.inertia_relief.then(|| Relief::new(backend, model)),
        }
    }

    /// Sets all forces on the design. Overwrites `spare`.
    pub fn load(
        &mut self,
        backend: &mut B,
        design: &Design<B>,
        spare: &mut B::Array,
        forces: &mut B::Block,
    ) {
        backend.assign(spare, &design.rules.mass(cell(&design.density)));
        backend.combine(forces, Factor::Value(0.0), Factor::Value(1.0), &self.fixed);
        self.body.add(backend, spare, &self.cell_weights, forces);
        if let Some(relief) = &mut self.relief {
            relief.set_masses(backend, &self.body, spare);
            let pairs = self.cell_weights.iter().zip(relief.balance(backend, forces));
            self.cell_forces = pairs.map(|(weight, inertia)| weight.less(&inertia)).collect();
        }
    }

    /// The derivative of the work `block.f` by the densities, summed with a factor per case.
    pub fn work_slope(
        &self,
        backend: &mut B,
        design: &Design<B>,
        block: &B::Block,
        factors: &[f64],
        slope: &mut B::Array,
    ) {
        let scaled = self.cell_forces.iter().zip(factors);
        let scaled: Vec<_> = scaled.map(|(field, factor)| field.map(|it| factor * it)).collect();
        // The acceleration follows the design too, and takes back the work of any rigid motion.
        let centred = self.relief.as_ref().map(|relief| {
            let mut centred = copy(backend, block, self.cell_forces.len());
            relief.centre(backend, &mut centred);
            centred
        });
        self.body.work(backend, centred.as_ref().unwrap_or(block), &scaled, slope);
        backend.assign(slope, &(current() * design.rules.mass_slope(cell(&design.density))));
    }

    /// Takes the rigid motion out of a free body's displacements.
    pub fn centre(&self, backend: &mut B, displacements: &mut B::Block) {
        self.relief.iter().for_each(|relief| relief.centre(backend, displacements));
    }

    /// For a free body, the balanced form of an adjoint load. The mean axes move with the design,
    /// and what that does to `load.u` is added to `gradient`. Overwrites `spare`.
    pub fn balanced(
        &self,
        backend: &mut B,
        (design, displacements): (&Design<B>, &B::Block),
        load: &B::Block,
        [gradient, spare]: [&mut B::Array; 2],
    ) -> Option<B::Block> {
        let relief = self.relief.as_ref()?;
        let mut balanced = copy(backend, load, self.cell_forces.len());
        let accelerations = relief.balance(backend, &mut balanced);
        self.body.work(backend, displacements, &accelerations, spare);
        let slope = design.rules.mass_slope(cell(&design.density));
        backend.assign(gradient, &(current() - cell(&*spare) * slope));
        Some(balanced)
    }
}

fn copy<B: Backend>(backend: &mut B, block: &B::Block, columns: usize) -> B::Block {
    let mut copy = backend.block(0, columns);
    backend.combine(&mut copy, Factor::Value(0.0), Factor::Value(1.0), block);
    copy
}
