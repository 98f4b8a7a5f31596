//! The method `minimax` for the largest compliance of several load cases.
//!
//! This is Polak's Algorithm 2.2 with the optimality-criteria move in the place of his Euclidean
//! step. The move that lowers the worst case most is the move for a sum of the cases, whose shares
//! solve the dual problem (2.10c). Bounds make that only piecewise quadratic, so it is solved
//! again about each trial move.

use osteon_minimax::dual;

use super::budgets::Budgets;
use super::criteria_move::{CriteriaMove, MAX_SHRINKING};
use crate::analysis::Analysis;
use crate::backend::{Backend, ratio};
use crate::design::Design;
use crate::error::Result;
use crate::formula::{Formula, cell, constant, current};
use crate::formulation::Formulation;
use crate::model::Model;
use crate::sums::{dot, over_cells};

/// Spread evenly over the cases, so that no load is left without material.
const RESERVED_SHARE: f64 = 1e-3;
/// The most cases that gain a share at once. The dual costs a pass over the grid for each pair.
const MAX_ENTERING: usize = 32;
const MAX_TRIALS: usize = 8;
/// The duality gap at which a trial move is taken, relative to the worst case, and to the gain.
const GAP: [f64; 2] = [2e-4, 0.1];

pub struct WorstCase<B: Backend> {
    /// Each case's share in the move; they sum to one. This is all that one move hands to the next.
    pub shares: Vec<f64>,
    /// Per case, the parts of minus its gradient. There are costs only under gravity.
    gains: Vec<B::Array>,
    costs: Vec<B::Array>,
    /// How far each variable of the trial move follows a change of its gradient.
    mobility: B::Array,
}

impl<B: Backend> WorstCase<B> {
    pub fn new(backend: &mut B, model: &Model) -> Self {
        let cases = model.cases.len();
        Self {
            shares: vec![1.0 / cases as f64; cases],
            gains: (0..cases).map(|_| backend.cells()).collect(),
            costs: (0..cases).filter(|_| model.has_gravity()).map(|_| backend.cells()).collect(),
            mobility: backend.cells(),
        }
    }

    /// How far the cases that have a share lie below the worst, relative to it. It is zero when
    /// the design rests at an optimum.
    pub fn imbalance(&self, values: &[f64]) -> f64 {
        let worst = largest(values);
        (worst - dot(&self.shares, values)) / worst
    }

    /// Takes each case's gradient.
    pub fn differentiate(
        &mut self,
        backend: &mut B,
        formulation: &mut Formulation<B, impl Analysis<B>>,
    ) -> Result<()> {
        for (case, gain) in self.gains.iter_mut().enumerate() {
            let only: Vec<f64> = (0..self.shares.len()).map(|at| f64::from(at == case)).collect();
            match self.costs.get_mut(case) {
                Some(cost) => formulation.split_descent(backend, &only, [gain, cost]),
                None => formulation.descent(backend, &only, [gain, &mut self.mobility]),
            }?;
        }
        Ok(())
    }

    /// Writes the variables after the move to `next`, and returns the number of trials. `values`
    /// are the weighted compliances in the solver's units.
    pub fn plan(
        &mut self,
        backend: &mut B,
        (design, budgets): (&Design<B>, &mut Budgets<B>),
        values: &[f64],
        (criteria, limit): (&mut CriteriaMove<B>, f64),
        next: &mut B::Array,
    ) -> Result<usize> {
        if values.len() > MAX_ENTERING && self.shares.iter().all(|&it| it == self.shares[0]) {
            self.shares.fill(0.0);
            let worst = self.entering(values, f64::NEG_INFINITY);
            worst.into_iter().for_each(|case| self.shares[case] = 1.0 / MAX_ENTERING as f64);
        }
        // The last change of the shares, and the dual's slope along it where it began.
        let mut last: Option<(Vec<f64>, f64)> = None;
        for trial in 1..MAX_TRIALS {
            self.try_move(backend, (design, budgets), (criteria, limit), next);
            let predicted = self.predict(backend, design, values, next)?;
            let (worst, mean) = (largest(&predicted), dot(&self.shares, &predicted));
            if worst - mean <= (GAP[0] * worst).max(GAP[1] * (largest(values) - worst)) {
                return Ok(trial);
            }
            let change = match last.take() {
                // Far past the top, the secant leads back.
                Some((change, slope)) if dot(&change, &predicted) < -0.5 * slope => {
                    let kept = (slope / (slope - dot(&change, &predicted))).max(0.1);
                    last = Some((change.iter().map(|by| kept * by).collect(), kept * slope));
                    change.iter().map(|by| (kept - 1.0) * by).collect()
                }
                _ => {
                    criteria.mobility(backend, (design, budgets), limit, next, &mut self.mobility);
                    let change = self.dual_step(backend, &budgets.slope, &predicted)?;
                    last = Some((change.clone(), dot(&change, &predicted)));
                    change
                }
            };
            self.shares
                .iter_mut()
                .zip(change)
                .for_each(|(share, by)| *share = (*share + by).max(0.0));
        }
        self.try_move(backend, (design, budgets), (criteria, limit), next);
        Ok(MAX_TRIALS)
    }

    fn try_move(
        &self,
        backend: &mut B,
        (design, budgets): (&Design<B>, &mut Budgets<B>),
        (criteria, limit): (&mut CriteriaMove<B>, f64),
        next: &mut B::Array,
    ) {
        let mix = |backend: &mut B, parts: &[B::Array], sum: &mut B::Array| {
            backend.assign(sum, &constant(0.0));
            for (part, share) in parts.iter().zip(&self.shares) {
                let share = share + RESERVED_SHARE / parts.len() as f64;
                backend.assign(sum, &(current() + cell(part) * share));
            }
        };
        match criteria {
            CriteriaMove::Plain(gain) => mix(backend, &self.gains, gain),
            CriteriaMove::Signed(signed) => {
                mix(backend, &self.gains, &mut signed.gain);
                mix(backend, &self.costs, &mut signed.cost);
            }
        }
        criteria.plan(backend, (design, budgets), limit, next);
    }

    /// Predicts each case's value after the move, taking its stiffness term as linear in the
    /// reciprocals of the variables.
    fn predict(
        &self,
        backend: &mut B,
        design: &Design<B>,
        values: &[f64],
        next: &B::Array,
    ) -> Result<Vec<f64>> {
        let x = || cell(&design.variables);
        let changes = (0..values.len()).map(|case| {
            let shrinking = (x() / cell(next).max(1e-20)).min(MAX_SHRINKING);
            (self.cost(case) - cell(&self.gains[case]) * shrinking) * (cell(next) - x())
        });
        Ok(over_cells(backend, changes)?
            .iter()
            .zip(values)
            .map(|(change, value)| value + change)
            .collect())
    }

    /// The worst cases above a level that have no share.
    fn entering(&self, values: &[f64], level: f64) -> Vec<usize> {
        let mut cases: Vec<usize> =
            (0..values.len()).filter(|&at| self.shares[at] == 0.0 && values[at] > level).collect();
        cases.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        cases.truncate(MAX_ENTERING);
        cases
    }

    fn cost(&self, case: usize) -> Formula<'_, B::Array> {
        self.costs.get(case).map_or(constant(0.0), cell)
    }

    /// The change of the shares that maximises the dual's quadratic model.
    fn dual_step(
        &self,
        backend: &mut B,
        volume_slope: &B::Array,
        predicted: &[f64],
    ) -> Result<Vec<f64>> {
        let (worst, mean) = (largest(predicted), dot(&self.shares, predicted));
        let entering = self.entering(predicted, mean);
        let matters = |case: &usize| self.shares[*case] > 0.0 || entering.contains(case);
        let cases: Vec<usize> = (0..predicted.len()).filter(matters).collect();
        let count = cases.len();
        // The volume's gradient comes after those of the cases.
        let gradient = |i: usize| match cases.get(i) {
            Some(&case) => (cell(&self.gains[case]) - self.cost(case)) * (1.0 / worst),
            None => cell(volume_slope),
        };
        let pairs = (0..=count).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let products = over_cells(
            backend,
            pairs.map(|(i, j)| gradient(i) * cell(&self.mobility) * gradient(j)),
        )?;
        let product = |i: usize, j: usize| products[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)];
        // The budget holds, which takes the volume's part out of each gradient. What the ridge
        // puts back outweighs the rounding of the sums.
        let gram = |i: usize, j: usize| {
            let of_volume = ratio(product(i, count) * product(j, count), product(count, count));
            worst * (product(i, j) * if i == j { 1.001 } else { 1.0 } - of_volume)
        };
        let held = |i: usize| (0..count).map(|j| gram(i, j) * self.shares[cases[j]]).sum::<f64>();
        let offsets: Vec<f64> =
            (0..count).map(|i| 1.0 - predicted[cases[i]] / worst - held(i)).collect();
        let mut change = vec![0.0; predicted.len()];
        for (&case, share) in cases.iter().zip(dual::solve(&offsets, count, gram)) {
            change[case] = share - self.shares[case];
        }
        Ok(change)
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN_POSITIVE, f64::max)
}
