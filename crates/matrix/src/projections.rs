//! Alternating projections over the blocks: Angeris, section 2.1.
//!
//! `A(x) - t M` is semidefinite exactly if it is a sum of semidefinite blocks. One projection is
//! on that linear equation and the equalities, the other on each block's cone and `x >= 0`. They
//! alternate in the form of Douglas and Rachford, whose running difference is the dual solution.

use std::collections::BTreeMap;

use osteon_algebra::{Matrix, SparseCholesky};
use osteon_core::checkpoint::State;
use osteon_core::error::Result;
use rayon::prelude::*;

use crate::certificate::Bracket;
use crate::factor::is_definite;
use crate::family::Family;
use crate::feasible::combine;
use crate::method::{Advance, Method};
use crate::vector::{add, dot, largest, plus, product, quotient, scaled};

const RELAXATION: f64 = 1.6;
/// The design and the bound are evaluated at this interval.
const REVIEW: usize = 10;

pub struct AlternatingProjections<'a> {
    family: Family<'a>,
    blocks: Vec<Block>,
    /// For each position, 1 over the number of blocks that share it.
    shares: Vec<f64>,
    /// What each variable is multiplied by in distances.
    lengths: Vec<f64>,
    equation: Equation,
    /// The variables' part of the point that the projections act on.
    x: Vec<f64>,
    /// How far the objective pulls on `t` in a step.
    stride: f64,
    iteration: usize,
    next_balance: usize,
    products: u64,
}

struct Block {
    /// Row and column in the block, and position in the pattern.
    places: Vec<(usize, usize, usize)>,
    point: Matrix,
    /// The point's projection on the cone.
    inside: Matrix,
}

/// The normal equations of the linear projection, in `x` and `t`, factorised once.
struct Equation {
    factor: SparseCholesky,
    /// The solutions for the rows of the equalities, and the inverse of their products with them.
    solved: Vec<Vec<f64>>,
    schur: Matrix,
}

fn solve(factor: &SparseCholesky, sides: Vec<f64>) -> Vec<f64> {
    let mut column = Matrix { rows: sides.len(), columns: 1, values: sides };
    factor.solve(&mut column);
    column.values
}

impl Equation {
    fn new(family: Family, weights: &[f64], lengths: &[f64]) -> Option<Self> {
        let count = lengths.len();
        let mut users = vec![Vec::new(); weights.len()];
        for (variable, term) in family.terms.iter().enumerate() {
            term.iter().for_each(|&(at, value)| users[at].push((variable, value)));
        }
        let present = family.mass.iter().enumerate().filter(|entry| *entry.1 != 0.0);
        let shift: Vec<_> = present.map(|(at, mass)| (at, -mass)).collect();
        shift.iter().for_each(|&(at, value)| users[at].push((count, value)));
        let (mut pattern, mut values) = (Vec::new(), Vec::new());
        for (column, term) in family.terms.iter().chain([&shift]).enumerate() {
            let mut sums =
                BTreeMap::from([(column, lengths.get(column).map_or(0.0, |it| it * it))]);
            for &(at, value) in term {
                for &(row, other) in users[at].iter().take_while(|user| user.0 <= column) {
                    *sums.entry(row).or_default() += weights[at] * value * other;
                }
            }
            pattern.extend(sums.keys().map(|&row| (column, row)));
            values.extend(sums.into_values());
        }
        let mut factor = SparseCholesky::new(count + 1, &pattern)?;
        factor.factorise(&values).then_some(())?;
        let rows = &family.feasible.rows;
        let solved: Vec<_> =
            rows.iter().map(|row| solve(&factor, [row, &[0.0][..]].concat())).collect();
        let products = Matrix::from_fn(rows.len(), rows.len(), |i, j| dot(&rows[i], &solved[j]));
        let identity = Matrix::from_fn(rows.len(), rows.len(), |i, j| f64::from(u8::from(i == j)));
        // Eigenvectors with `v.products.v = 1` give the inverse as the sum of their squares.
        let roots =
            if rows.is_empty() { identity } else { identity.eigen_relative_to(&products)?.vectors };
        let schur = Matrix::from_fn(rows.len(), rows.len(), |i, j| dot(roots.row(i), roots.row(j)));
        Some(Self { factor, solved, schur })
    }

    fn solve(&self, family: Family, sides: Vec<f64>) -> Vec<f64> {
        let free = solve(&self.factor, sides);
        let rows = family.feasible.rows.iter().zip(&family.feasible.sums);
        let excess: Vec<_> = rows.map(|(row, sum)| dot(row, &free) - sum).collect();
        let forces: Vec<_> = (0..excess.len()).map(|at| dot(self.schur.row(at), &excess)).collect();
        plus(&free, -1.0, &combine(&self.solved, &forces, free.len()))
    }
}

impl Block {
    fn project(&mut self) -> Option<()> {
        let size = self.point.rows;
        self.inside.clone_from(&self.point);
        if is_definite(size, &mut self.point.values.clone()) {
            return Some(());
        }
        let pairs = self.point.eigen()?;
        for (at, value) in pairs.values.iter().enumerate().filter(|pair| *pair.1 < 0.0) {
            let vector: Vec<_> = (0..size).map(|row| pairs.vectors[(row, at)]).collect();
            for (row, part) in self.inside.values.chunks_mut(size).zip(&vector) {
                add(row, -value * part, &vector);
            }
        }
        Some(())
    }
}

impl<'a> AlternatingProjections<'a> {
    /// Starts from the centre, whose smallest eigenvalue is `lowest`.
    pub fn new(family: Family<'a>, lowest: f64) -> Option<Self> {
        let (pattern, x) = (family.pattern, family.feasible.centre.clone());
        let mut counts = vec![0.0f64; pattern.entries()];
        pattern
            .cliques
            .iter()
            .for_each(|&it| pattern.pairs(pattern.column(it), |_, _, at| counts[at] += 1.0));
        let shares: Vec<_> = counts.iter().map(|count| count.recip()).collect();
        let start = product(&plus(&family.matrix(&x), -lowest, family.mass), &shares);
        let block = |&clique: &usize| {
            let column = pattern.column(clique);
            let (top, mut point) = (column.start, Matrix::zeros(column.len(), column.len()));
            let mut places = Vec::new();
            pattern.pairs(column, |p, q, at| places.push((p - top, q - top, at)));
            places
                .iter()
                .for_each(|&(i, j, at)| (point[(i, j)], point[(j, i)]) = (start[at], start[at]));
            Block { places, inside: point.clone(), point }
        };
        let weights = pattern.doubled(shares.clone());
        let length = |(term, x): (&Vec<(usize, f64)>, &f64)| {
            let square: f64 = term.iter().map(|&(at, value)| weights[at] * value * value).sum();
            if square > 0.0 { 0.3 * square.sqrt() } else { 0.3 * family.influence() / x }
        };
        let lengths: Vec<_> = family.terms.iter().zip(&x).map(length).collect();
        Some(Self {
            family,
            blocks: pattern.cliques.iter().map(block).collect(),
            equation: Equation::new(family, &weights, &lengths)?,
            shares,
            lengths,
            x,
            stride: family.influence(),
            iteration: 0,
            next_balance: 2 * REVIEW,
            products: 0,
        })
    }

    /// A longer stride favours the dual, and a shorter one the design. This rescales the point's
    /// distance from the cones to match.
    fn lengthen(&mut self, factor: f64) -> Option<()> {
        self.stride *= factor;
        self.x.iter_mut().filter(|x| **x < 0.0).for_each(|x| *x *= factor);
        self.blocks.par_iter_mut().with_min_len(16).try_for_each(|block| {
            block.project()?;
            let outside = plus(&block.point.values, -1.0, &block.inside.values);
            block.point.values = plus(&block.inside.values, factor, &outside);
            Some(())
        })
    }
}

impl Method for AlternatingProjections<'_> {
    fn step(&mut self, bracket: &mut Bracket) -> Option<Advance> {
        let (family, count) = (self.family, self.x.len());
        self.blocks.par_iter_mut().with_min_len(16).try_for_each(Block::project)?;
        let inside: Vec<_> = self.x.iter().map(|x| x.max(0.0)).collect();

        // The reflected point is projected on the equation.
        let mut excess = scaled(-1.0, family.constant);
        for Block { places, point, inside } in &self.blocks {
            places
                .iter()
                .for_each(|&(i, j, at)| excess[at] += 2.0 * inside[(i, j)] - point[(i, j)]);
        }
        let mut sides = family.traces(product(&excess, &self.shares));
        (0..count)
            .for_each(|i| sides[i] += self.lengths[i].powi(2) * (2.0 * inside[i] - self.x[i]));
        sides[count] += self.stride;
        let solved = self.equation.solve(family, sides);
        let dual = product(&plus(&excess, -1.0, &family.linear(&solved)), &self.shares);

        self.blocks.par_iter_mut().with_min_len(64).for_each(|Block { places, point, inside }| {
            for &(i, j, at) in places.iter() {
                point[(i, j)] += RELAXATION * (inside[(i, j)] - point[(i, j)] - dual[at]);
                point[(j, i)] = point[(i, j)];
            }
        });
        let change = plus(&solved[..count], -1.0, &inside);
        add(&mut self.x, RELAXATION, &change);

        let t = solved[count];
        if self.iteration.is_multiple_of(REVIEW) {
            let ones = vec![1.0; count];
            let x = family.feasible.project(&solved[..count], &quotient(&ones, &self.lengths));
            let guess = [bracket.reached, bracket.bound];
            let lowest = family.lowest(&x, Some(guess), 1e-7)?;
            bracket.offer(family, &x, lowest);
            let mut own = Bracket::new(family, lowest);
            own.prove(family, dual, None);
            bracket.take_bound(&own);
            if self.iteration >= self.next_balance && own.bound.is_finite() {
                self.next_balance += (self.iteration / 10).max(2 * REVIEW);
                let ratio = (own.bound - t).abs() / (t - lowest).abs();
                self.lengthen(if ratio.is_nan() { 1.0 } else { ratio.powf(0.25).clamp(0.5, 2.0) })?;
            }
        }
        self.iteration += 1;
        self.products += 1;
        Some(Advance { objective: t, change: largest(&change), estimate: None, is_stuck: false })
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        let points = self.blocks.iter().flat_map(|block| &block.point.values);
        let mut points: Vec<f64> = points.copied().collect();
        state.finite("blocks", &mut points)?;
        let places = self.blocks.iter_mut().flat_map(|block| &mut block.point.values);
        places.zip(points).for_each(|(place, value)| *place = value);
        state.finite("x", &mut self.x)?;
        state.number("stride", &mut self.stride)?;
        state.count("iteration", &mut self.iteration)?;
        state.count("next_balance", &mut self.next_balance)
    }

    fn products(&self) -> u64 {
        self.products
    }
}
