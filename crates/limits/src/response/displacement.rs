//! Each load case's largest displacement, as a norm of high order over the cells' centres.

use std::cell::RefCell;

use osteon_core::analysis::Statics;
use osteon_core::backend::{Backend, Reduction};
use osteon_core::design::Design;
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, constant, current, scalar};
use osteon_core::limit::{Limit, Quantity};
use osteon_core::model::Model;
use osteon_core::response::Response;

/// The order of the norm is twice this, as it is taken of squares.
const ORDER: f64 = 12.0;
/// How fainter cells move says nothing about the part.
const FAINT: f64 = 0.1;

pub struct Displacement<B: Backend> {
    /// The unit vectors whose parts make up the displacement that is limited.
    directions: Vec<[f64; 3]>,
    cases: Vec<usize>,
    /// 1 on the cells at the nodes where the limit holds.
    covered: B::Array,
    scratch: RefCell<Scratch<B>>,
}

struct Scratch<B: Backend> {
    /// One case's displacement along each direction.
    parts: Vec<B::Array>,
    /// Its squared length where that counts, else 0.
    squares: B::Array,
    spare: B::Array,
    /// Per case, the largest square and the sum of the relative squares' powers.
    totals: Vec<[f64; 2]>,
}

impl<B: Backend> Displacement<B> {
    pub fn new(backend: &mut B, model: &Model, limit: &Limit) -> Self {
        let grid = &model.grid;
        let directions: Vec<[f64; 3]> = match limit.quantity {
            Quantity::Displacement(Some(direction)) => vec![direction],
            _ => {
                (0..grid.dimension).map(|axis| [0, 1, 2].map(|it| f64::from(it == axis))).collect()
            }
        };
        let is_covered = |at| f64::from(grid.corners(at).any(|node| limit.covers(node)));
        let mut covered = backend.cells();
        backend
            .write_cells(&mut covered, &Vec::from_iter(grid.cell_shape().points().map(is_covered)));
        let scratch = RefCell::new(Scratch {
            parts: directions.iter().map(|_| backend.cells()).collect(),
            squares: backend.cells(),
            spare: backend.cells(),
            totals: vec![[0.0; 2]; model.cases.len()],
        });
        Self { directions, cases: limit.cases.clone(), covered, scratch }
    }

    fn measure(&self, backend: &mut B, (design, statics): (&Design<B>, &Statics<B>), case: usize) {
        let Scratch { parts, squares, totals, .. } = &mut *self.scratch.borrow_mut();
        let mut sum = constant(0.0);
        for (part, &direction) in parts.iter_mut().zip(&self.directions) {
            backend.body_work(&statics.displacements, &alone(totals.len(), case, direction), part);
            sum = sum + cell(&*part).power(2.0);
        }
        let counts = constant(FAINT).less(cell(&design.density)) * cell(&self.covered);
        backend.assign(squares, &(sum * counts));
    }

    /// Measures each case that has a weight. `visit` also gets its largest square, and what its
    /// norm gains with the sum of the powers, times the weight.
    fn for_each_weighted(
        &self,
        backend: &mut B,
        at: (&Design<B>, &Statics<B>),
        weights: &[f64],
        mut visit: impl FnMut(&mut B, &mut Scratch<B>, usize, [f64; 2]),
    ) {
        for &case in self.cases.iter().filter(|&&case| weights[case] != 0.0) {
            let totals @ [largest, sum] = self.scratch.borrow().totals[case];
            if sum > 0.0 {
                self.measure(backend, at, case);
                let gain = weights[case] * norm(totals) / (2.0 * ORDER * sum);
                visit(backend, &mut self.scratch.borrow_mut(), case, [largest, gain]);
            }
        }
    }
}

/// A vector for one case, and none for the others.
fn alone(cases: usize, case: usize, vector: [f64; 3]) -> Vec<[f64; 3]> {
    (0..cases).map(|it| if it == case { vector } else { [0.0; 3] }).collect()
}

fn norm([largest, sum]: [f64; 2]) -> f64 {
    largest.sqrt() * sum.powf(0.5 / ORDER)
}

/// The root of a cell's weight in the norm.
fn presence<B: Backend>(design: &Design<B>) -> Formula<'_, B::Array> {
    (cell(&design.density) - FAINT).max(0.0)
}

/// The power [`ORDER`], which is kept away from the numbers that some processors are slow at.
fn raised<A>(relative: Formula<'_, A>) -> Formula<'_, A> {
    relative.max(0.02).power(3.0).power(2.0).power(2.0)
}

impl<B: Backend> Response<B, Statics<B>> for Displacement<B> {
    /// Each case has its own.
    fn unit(&self, _: &Statics<B>) -> f64 {
        1.0
    }

    fn values(
        &self,
        backend: &mut B,
        design: &Design<B>,
        statics: &Statics<B>,
    ) -> Result<Vec<f64>> {
        let mut scalars = vec![];
        for &case in &self.cases {
            self.measure(backend, (design, statics), case);
            let (squares, [mut largest, mut sum]) =
                (&self.scratch.borrow().squares, [(); 2].map(|()| backend.scalars(1)));
            backend.reduce(Reduction::Largest, &cell(squares), &mut largest);
            let powers = raised(cell(squares) / scalar(&largest).max(1e-30));
            backend.reduce(Reduction::Sum, &(powers * presence(design).power(2.0)), &mut sum);
            scalars.extend([largest, sum]);
        }
        let read = backend.read_scalars(&Vec::from_iter(&scalars))?.concat();
        let totals = &mut self.scratch.borrow_mut().totals;
        for (&case, pair) in self.cases.iter().zip(read.chunks(2)) {
            totals[case] = if pair[0] > 0.0 { [pair[0], pair[1]] } else { [0.0; 2] };
        }
        Ok(totals.iter().copied().map(norm).collect())
    }

    fn peaks(&self) -> Option<Vec<f64>> {
        Some(self.scratch.borrow().totals.iter().map(|totals| totals[0].sqrt()).collect())
    }

    fn adjoint_load(
        &self,
        backend: &mut B,
        at: (&Design<B>, &Statics<B>),
        weights: &[f64],
    ) -> Option<B::Block> {
        let mut load = backend.block(0, weights.len());
        self.for_each_weighted(backend, at, weights, |backend, scratch, case, [largest, gain]| {
            let Scratch { parts, squares, spare, .. } = scratch;
            let slope = raised(current() / largest) / (current() / largest).max(0.02);
            backend.assign(squares, &(slope * presence(at.0).power(2.0)));
            for (part, direction) in parts.iter().zip(&self.directions) {
                backend.assign(spare, &(cell(&*squares) * cell(part)));
                let vector = direction.map(|it| it * gain * 2.0 * ORDER / largest);
                backend.add_body_force(spare, &alone(weights.len(), case, vector), &mut load);
            }
        });
        Some(load)
    }

    fn gradient(
        &self,
        backend: &mut B,
        at: (&Design<B>, &Statics<B>),
        weights: &[f64],
        [gradient, _]: [&mut B::Array; 2],
    ) {
        backend.assign(gradient, &constant(0.0));
        self.for_each_weighted(backend, at, weights, |backend, scratch, _, [largest, gain]| {
            let powers = raised(cell(&scratch.squares) / largest);
            backend.assign(gradient, &(current() + powers * presence(at.0) * (2.0 * gain)));
        });
    }
}
