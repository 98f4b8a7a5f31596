//! [Inertia relief](crate::free_body) on the device.
//!
//! With the rigid motions `R` and the mass `M`, a load `f` accelerates the body by
//! `q = inverse(R' M R) R' f`, and `f - M R q` is in balance. The transpose of that map takes the
//! rigid motion out of a displacement.

use std::array::from_fn;

use super::body_forces::BodyForces;
use crate::backend::{Backend, Factor};
use crate::free_body::MASSLESS;
use crate::model::Model;
use crate::rigid::{Field, Frame, Screw, freedoms};
use crate::symmetric::Symmetric;

pub struct Relief<B: Backend> {
    freedoms: &'static [usize],
    /// The columns of the blocks that it treats.
    cases: usize,
    fields: Vec<Field>,
    /// `R`, `M R`, and the part of that from the masses on nodes.
    motions: B::Block,
    momenta: B::Block,
    carried: Option<B::Block>,
    mobility: Symmetric<6>,
}

impl<B: Backend> Relief<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let (frame, freedoms) = (Frame::new(&model.grid), freedoms(model.grid.dimension));
        let field = |&freedom: &usize| Field::of_motion(&from_fn(|at| f64::from(at == freedom)));
        let fields: Vec<_> = freedoms.iter().map(field).collect();
        let mut block = |masses: &[f64]| {
            let mut block = backend.block(0, fields.len());
            for (column, field) in fields.iter().enumerate() {
                let at = |(node, mass)| field.at(frame.node(node)).map(|part| mass * part);
                let values: Vec<_> = masses.iter().copied().enumerate().map(at).collect();
                backend.write_column(&mut block, column, &values);
            }
            block
        };
        let mut masses = vec![0.0; model.held.len()];
        model.carried_masses().for_each(|(node, mass)| masses[node] = mass);
        Self {
            freedoms,
            cases: model.cases.len(),
            motions: block(&vec![1.0; masses.len()]),
            carried: (!model.masses.is_empty()).then(|| block(&masses)),
            momenta: backend.block(0, fields.len()),
            fields,
            mobility: Symmetric::ZERO,
        }
    }

    pub fn set_masses(&mut self, backend: &mut B, body: &BodyForces<B>, masses: &B::Array) {
        let add = Factor::Value(f64::from(self.carried.is_some()));
        let start = self.carried.as_ref().unwrap_or(&self.motions);
        backend.combine(&mut self.momenta, Factor::Value(0.0), add, start);
        body.add(backend, masses, &self.fields, &mut self.momenta);
        let mut inertia = Symmetric::ZERO;
        let columns = self.products(backend, [&self.motions, &self.momenta], self.fields.len());
        for (&freedom, column) in self.freedoms.iter().zip(columns) {
            for other in 0..6 {
                inertia.0[freedom][other] += 0.5 * column[other];
                inertia.0[other][freedom] += 0.5 * column[other];
            }
        }
        self.mobility = inertia.inverse(MASSLESS);
    }

    /// Balances each column, and returns its acceleration.
    pub fn balance(&self, backend: &mut B, forces: &mut B::Block) -> Vec<Field> {
        let accelerations = self.project(backend, [&self.motions, &self.momenta], forces);
        accelerations.iter().map(Field::of_motion).collect()
    }

    /// Takes each column to the mean axes.
    pub fn centre(&self, backend: &mut B, u: &mut B::Block) {
        self.project(backend, [&self.momenta, &self.motions], u);
    }

    fn project(
        &self,
        backend: &mut B,
        [probe, basis]: [&B::Block; 2],
        block: &mut B::Block,
    ) -> Vec<Screw> {
        let sums = self.products(backend, [probe, block], self.cases);
        let amounts: Vec<_> = sums.into_iter().map(|sum| self.mobility.times(sum)).collect();
        let rows = self.freedoms.iter().flat_map(|&row| amounts.iter().map(move |it| -it[row]));
        backend.mix(block, 1.0, basis, &rows.collect::<Vec<_>>());
        amounts
    }

    /// Per column of the second block, its products with those of the first.
    fn products(&self, backend: &mut B, [a, b]: [&B::Block; 2], columns: usize) -> Vec<Screw> {
        let mut gram = backend.scalars(self.freedoms.len() * columns);
        backend.gram(a, b, &mut gram);
        // A device that has failed says so again at the next read, before any result is used.
        let read = backend.read_scalars(&[&gram]).unwrap_or_default().concat();
        let mut products = vec![[0.0; 6]; columns];
        for (at, value) in read.into_iter().enumerate() {
            products[at % columns][self.freedoms[at / columns]] = value;
        }
        products
    }
}
