//! The feasible set `C x = d, x >= 0`.

mod cone;
mod span;

use crate::vector::{add, dot, largest, plus, product, quotient};
pub use span::{Span, combine};

/// It has a point at which every variable is above zero, and its rows are independent.
pub struct Feasible {
    pub rows: Vec<Vec<f64>>,
    pub sums: Vec<f64>,
    /// Such a point, well inside.
    pub centre: Vec<f64>,
    /// If the set is bounded: multipliers whose sum of rows is positive throughout.
    budget: Option<Vec<f64>>,
}

impl Feasible {
    /// Returns the set for the variables that can be above zero, and which those are; `None` if
    /// it is empty. `sizes` serves for the variables whose size the equalities leave open.
    pub fn new(equalities: &[(Vec<f64>, f64)], sizes: &[f64]) -> Option<(Self, Vec<usize>)> {
        // With one more variable that multiplies the right-hand sides, the set is a cone.
        let count = sizes.len();
        let lift = |(row, sum): &(Vec<f64>, f64)| row.iter().copied().chain([-sum]).collect();
        let lifted: Vec<Vec<f64>> = equalities.iter().map(lift).collect();
        let balanced = cone::balance(&lifted, count + 1);
        let unit = |at: usize| Some(balanced[at]? / balanced[count]?);
        let units: Vec<_> =
            (0..count).map(|at| unit(at).unwrap_or(sizes[at])).chain([1.0]).collect();
        // Rounding can empty a set without an interior before its zeros show clearly.
        let point = [cone::STRICT, 1e-6, 1e-3]
            .into_iter()
            .map(|stillness| cone::centre(&lifted, &units, stillness).point)
            .find(|point| point[count] > 0.0)?;
        let free: Vec<_> = (0..count).filter(|&at| point[at] > 0.0).collect();
        let pick = |row: &[f64]| -> Vec<f64> { free.iter().map(|&at| row[at]).collect() };
        let is_tied = |at: usize| balanced[at].is_some();
        let place = |&at: &usize| if is_tied(at) { point[at] / point[count] } else { sizes[at] };
        let centre: Vec<_> = free.iter().map(place).collect();
        let all: Vec<_> = equalities.iter().map(|(row, _)| pick(row)).collect();
        let kept = Span::new(&all, &pick(&units), cone::DEPENDENT).sources;
        let rows: Vec<_> = kept.iter().map(|&row| all[row].clone()).collect();
        let sums = kept.iter().map(|&row| equalities[row].1).collect();
        let budget = cone::centre(&rows, &centre, cone::STRICT).proof;
        Some((Self { rows, sums, centre, budget }, free))
    }

    pub fn is_bounded(&self) -> bool {
        self.budget.is_some() || self.centre.is_empty()
    }

    fn residuals(&self, x: &[f64]) -> Vec<f64> {
        self.rows.iter().zip(&self.sums).map(|(row, sum)| sum - dot(row, x)).collect()
    }

    /// Removes what rounding has added to the equalities, by the least relative change.
    pub fn restore(&self, x: &mut [f64]) {
        let span = Span::new(&self.rows, x, 1e-12);
        let change = combine(&span.basis, &span.reach(&self.residuals(x)), x.len());
        x.iter_mut().zip(change).for_each(|(x, change)| *x *= 1.0 + change.max(-0.5));
    }

    /// A limit on `gains.x` over the set, from any multipliers; infinite if they prove none.
    pub fn limit(&self, gains: &[f64], multipliers: &[f64]) -> f64 {
        let mut excess = gains.to_vec();
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            for (excess, part) in excess.iter_mut().zip(row) {
                *excess += 4.0 * f64::EPSILON * (multiplier * part).abs() - multiplier * part;
            }
        }
        let rest = match &self.budget {
            _ if excess.is_empty() => 0.0,
            Some(budget) => {
                let rates = quotient(&excess, &combine(&self.rows, budget, gains.len()));
                dot(budget, &self.sums) * rates.into_iter().fold(f64::MIN, f64::max)
            }
            None if excess.iter().all(|&excess| excess <= 0.0) => 0.0,
            None => f64::INFINITY,
        };
        let parts = product(multipliers, &self.sums).into_iter().chain([rest]);
        let limit: f64 = parts.map(|part| part + 4.0 * f64::EPSILON * part.abs()).sum();
        if limit.is_nan() || excess.iter().any(|it| it.is_nan()) { f64::INFINITY } else { limit }
    }

    /// The same, with multipliers from Dikin's affine scaling.
    pub fn best_limit(&self, gains: &[f64]) -> f64 {
        let mut best = self.limit(gains, &vec![0.0; self.rows.len()]);
        let mut x = self.centre.clone();
        // A single budget's limit is exact already.
        for _ in 0..if self.rows.len() == 1 && self.is_bounded() { 0 } else { 40 } {
            let span = Span::new(&self.rows, &x, 1e-13);
            let mut rates = product(gains, &x);
            let size = largest(&rates);
            best = best.min(self.limit(gains, &span.multipliers(span.remove(&mut rates))));
            let steepest = rates.iter().fold(0.0, |most, rate| f64::max(most, -rate));
            if steepest <= 1e-10 * size {
                break;
            }
            x.iter_mut().zip(rates).for_each(|(x, rate)| *x *= 1.0 + 0.66 * rate / steepest);
        }
        best
    }

    /// The nearest point, with each variable measured in its unit: Newton's method on the dual.
    pub fn project(&self, wanted: &[f64], units: &[f64]) -> Vec<f64> {
        let clipped = |z: &[f64]| -> Vec<f64> { z.iter().map(|z| z.max(0.0)).collect() };
        let mut unclipped = quotient(wanted, units);
        for _ in 0..100 {
            let x = product(&clipped(&unclipped), units);
            let residuals = self.residuals(&x);
            let size = |row: &[f64]| product(row, &x).iter().map(|part| part.abs()).sum::<f64>();
            if self.rows.iter().zip(&residuals).all(|(row, it)| it.abs() <= 1e-13 * size(row)) {
                break;
            }
            let weight = |(z, unit): (&f64, &f64)| if *z > 0.0 { *unit } else { 1e-6 * unit };
            let weights: Vec<_> = unclipped.iter().zip(units).map(weight).collect();
            let span = Span::new(&self.rows, &weights, 0.0);
            let multipliers = span.multipliers(span.reach(&residuals));
            let direction = product(&combine(&self.rows, &multipliers, x.len()), units);
            // The dual's slope along the direction, which falls from `first`.
            let (first, here) = (dot(&multipliers, &residuals), clipped(&unclipped));
            let slope = |length: f64| {
                let there = clipped(&plus(&unclipped, length, &direction));
                first - dot(&direction, &plus(&there, -1.0, &here))
            };
            let (mut low, mut high, mut length) = (0.0, f64::INFINITY, 1.0);
            for _ in 0..200 {
                match slope(length) {
                    slope if slope.abs() <= 0.1 * first => break,
                    slope if slope > 0.0 => low = length,
                    _ => high = length,
                }
                length = f64::min(2.0 * length, 0.5 * (low + high));
            }
            add(&mut unclipped, length, &direction);
        }
        let mut x = product(&clipped(&unclipped), units);
        self.restore(&mut x);
        x
    }

    /// Whether the equalities hold to nine digits of their terms.
    pub fn holds(&self, x: &[f64]) -> bool {
        let size = |row: &[f64]| largest(&product(row, x)) + largest(&product(row, &self.centre));
        self.rows.iter().zip(self.residuals(x)).all(|(row, it)| it.abs() <= 1e-9 * size(row))
    }
}
