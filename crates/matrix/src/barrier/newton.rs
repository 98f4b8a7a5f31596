//! Newton's equations for `-ln det S - sum(ln x)` under the equalities.
//!
//! Conjugate gradients solve them with exact products. Where the Hessian can be eliminated, that
//! is the preconditioner, and they only win back the digits that it loses.

use osteon_algebra::Matrix;
use rayon::prelude::*;

use super::chain::{Layout, Riccati};
use super::front::Full;
use crate::factor::Factor;
use crate::family::Family;
use crate::feasible::{Span, combine};
use crate::vector::{add, dot, plus, quotient};

/// The most variables that are eliminated as one full matrix.
pub const MAX_FULL: usize = 2000;

enum Hessian<'a> {
    Chain(Riccati<'a>),
    Full(Full),
    Diagonal(Vec<f64>),
}

impl Hessian<'_> {
    fn solve(&self, sides: &[f64]) -> Vec<f64> {
        match self {
            Self::Chain(chain) => chain.solve(sides),
            Self::Full(full) => full.solve(sides),
            Self::Diagonal(diagonal) => quotient(sides, diagonal),
        }
    }
}

/// `S^-1` at a point.
pub struct Inverse<'a> {
    pub family: Family<'a>,
    pub factor: &'a Factor<'a>,
    pub entries: Vec<f64>,
}

impl Inverse<'_> {
    /// `S^-1 change S^-1`.
    pub fn sandwich(&self, change: Vec<f64>) -> Vec<f64> {
        self.factor.sandwich(&self.entries, change)
    }

    /// The product with the Hessian of `-ln det S`.
    fn curvature(&self, direction: &[f64]) -> Vec<f64> {
        self.family.traces(self.sandwich(self.family.linear(direction)))
    }
}

pub struct Newton<'a> {
    inverse: &'a Inverse<'a>,
    /// The Hessian of `-sum(ln x)`.
    diagonal: Vec<f64>,
    hessian: Hessian<'a>,
    span: Span,
    /// The equalities in the span's basis, and the solutions for them.
    rows: [Vec<Vec<f64>>; 2],
    schur: Full,
    /// What the elimination is worth in products with the Hessian.
    pub products: u64,
}

impl<'a> Newton<'a> {
    pub fn new(inverse: &'a Inverse<'a>, layout: Option<&'a Layout>, x: &[f64]) -> Self {
        let (family, count) = (inverse.family, x.len() + 1);
        let diagonal: Vec<_> = x.iter().map(|x| x.powi(-2)).chain([0.0]).collect();
        let column = |at: usize| {
            let mut unit = vec![0.0; count];
            unit[at] = 1.0;
            plus(&inverse.curvature(&unit), diagonal[at], &unit)
        };
        let (hessian, products) = if let Some(layout) = layout {
            let chain = Riccati::new(layout, family, (inverse.factor, &inverse.entries), &diagonal);
            let products = chain.work / (16 * family.pattern.entries() as u64);
            (Hessian::Chain(chain), products)
        } else if count <= MAX_FULL {
            let columns: Vec<_> = (0..count).into_par_iter().map(column).collect();
            let form = Matrix::from_fn(count, count, |i, j| 0.5 * (columns[i][j] + columns[j][i]));
            (Hessian::Full(Full::new(form)), count as u64)
        } else {
            let mut scales = vec![0.0; family.pattern.entries()];
            let own = |row: usize| inverse.entries[family.pattern.starts[row]];
            family.pattern.each(|at, row, column| scales[at] = own(row) * own(column));
            let scales = family.pattern.doubled(scales);
            let terms = family.terms.iter();
            let sizes = terms.map(|term| term.iter().map(|&(at, it)| it * it * scales[at]).sum());
            let sizes: Vec<f64> = sizes.chain([column(x.len())[x.len()]]).collect();
            (Hessian::Diagonal(plus(&sizes, 1.0, &diagonal)), 1)
        };
        // In this basis the equalities stay independent as variables vanish.
        let span = Span::new(&family.feasible.rows, x, 0.0);
        let row = |row: &Vec<f64>| quotient(row, x).into_iter().chain([0.0]).collect();
        let rows: Vec<Vec<f64>> = span.basis.iter().map(row).collect();
        let solved: Vec<_> = rows.iter().map(|row| hessian.solve(row)).collect();
        let schur = Matrix::from_fn(rows.len(), rows.len(), |i, j| dot(&rows[i], &solved[j]));
        let (rows, schur) = ([rows, solved], Full::new(schur));
        Self { inverse, diagonal, hessian, span, rows, schur, products }
    }

    /// A step that keeps the equalities. What they bear of the residual goes to `forces`.
    fn precondition(&self, residual: &mut [f64], forces: &mut [f64]) -> Vec<f64> {
        let [rows, solved] = &self.rows;
        let mut step = self.hessian.solve(residual);
        // The second pass removes the first one's cancellation.
        for _ in 0..2 {
            let drift: Vec<_> = rows.iter().map(|row| dot(row, &step)).collect();
            let more = self.schur.solve(&drift);
            add(&mut step, -1.0, &combine(solved, &more, residual.len()));
            add(residual, -1.0, &combine(rows, &more, residual.len()));
            add(forces, 1.0, &more);
        }
        step
    }

    /// The step for these right-hand sides, the multipliers of the equalities, and the number of
    /// products with the Hessian.
    /// Unless `refine`, an elimination is taken as it is.
    pub fn solve(&self, sides: &[f64], refine: bool) -> (Vec<f64>, Vec<f64>, u64) {
        let is_direct = !matches!(self.hessian, Hessian::Diagonal(_));
        let (mut residual, mut forces) = (sides.to_vec(), vec![0.0; self.rows[0].len()]);
        let mut step = vec![0.0; sides.len()];
        let mut direction = self.precondition(&mut residual, &mut forces);
        if is_direct && !refine {
            return (direction, self.span.multipliers(forces), 0);
        }
        let mut products = 0;
        let mut energy = dot(&residual, &direction);
        let enough = if refine { 1e-18 } else { 1e-8 } * energy;
        for _ in 0..if is_direct { 12 } else { 2000 } {
            let mut image = self.inverse.curvature(&direction);
            (0..image.len()).for_each(|at| image[at] += self.diagonal[at] * direction[at]);
            products += 1;
            let length = energy / dot(&direction, &image);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            add(&mut step, length, &direction);
            add(&mut residual, -length, &image);
            let next = self.precondition(&mut residual, &mut forces);
            let before = std::mem::replace(&mut energy, dot(&residual, &next));
            // An elimination that gains little more has reached the products' own rounding.
            if energy <= enough || is_direct && energy < 1e6 * enough && energy > 0.01 * before {
                break;
            }
            direction = plus(&next, energy / before, &direction);
        }
        (step, self.span.multipliers(forces), products)
    }
}
