//! Mehrotra's predictor-corrector method with Nesterov-Todd scaling, from an infeasible start.
//!
//! The slack `S` and its multiplier `Z` become singular at the optimum, so neither is stored. An
//! iterate holds a basis `R` in which both are one diagonal matrix: `R' S R = L` and `Z = R L R'`.

use super::newton::NewtonSystem;
use super::program::{Failure, Program, Solution};
use crate::matrix::{Cholesky, Matrix};

const MAX_ITERATIONS: usize = 200;
/// Once the error is acceptable, this many iterations without a better one end the search.
const PATIENCE: usize = 4;
/// The error that is accepted when rounding keeps the tolerance out of reach.
const ACCEPTABLE: f64 = 1e-5;
/// The most solves for one direction: the first, and those of iterative refinement.
const MAX_SOLVES: usize = 8;

impl Program {
    /// Solves until the duality gap and the residuals are within `tolerance`, or as near to that as
    /// rounding allows. `is_stopped` is asked many times in each iteration.
    pub fn solve(
        &self,
        tolerance: f64,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Solution, Failure> {
        let entries = self.terms.iter().chain([&self.constant, &self.metric]).flatten();
        let equalities = self.equalities.iter().flat_map(|(row, sum)| row.iter().chain([sum]));
        if !entries.map(|entry| &entry.2).chain(equalities).all(|value| value.is_finite()) {
            return Err(Failure::NotFinite);
        }
        let mut point = Iterate::start(self);
        let (mut best, mut least, mut idle) = (None, ACCEPTABLE.max(tolerance), 0);
        for _ in 0..MAX_ITERATIONS {
            let (solution, error) = point.solution();
            if error < least {
                (best, least, idle) = (Some(solution), error, 0);
            }
            idle += usize::from(best.is_some());
            if least <= tolerance && best.is_some() || idle > PATIENCE {
                break;
            }
            match point.advance(is_stopped) {
                Ok(()) => {}
                Err(Failure::Stopped) => return Err(Failure::Stopped),
                Err(_) => break,
            }
        }
        best.ok_or(Failure::NoOptimum)
    }
}

struct Iterate<'a> {
    program: &'a Program,
    /// `x`, and then `t`.
    variables: Vec<f64>,
    /// The multipliers of `x >= 0`.
    bounds: Vec<f64>,
    /// The multipliers of the equalities.
    multipliers: Vec<f64>,
    /// `R`.
    basis: Matrix,
    /// `L`.
    diagonal: Vec<f64>,
    /// How far `S` is from the inequality's matrix, relative to the size of the data.
    infeasibility: f64,
}

/// A change of each part of an iterate. `slack` and `dual` are in the iterate's basis.
#[derive(Clone)]
struct Direction {
    variables: Vec<f64>,
    bounds: Vec<f64>,
    multipliers: Vec<f64>,
    slack: Matrix,
    dual: Matrix,
}

impl<'a> Iterate<'a> {
    /// A point on the central path's far end: `S` and `Z` are diagonal and dominate the data.
    fn start(program: &'a Program) -> Self {
        const MARGIN: f64 = 10.0;
        let (size, count) = (program.size, program.terms.len());
        let even =
            |(row, sum): &(Vec<f64>, f64)| sum.abs() / row.iter().map(|a| a.abs()).sum::<f64>();
        let x = program.equalities.iter().map(even).find(|x| x.is_normal()).unwrap_or(1.0);
        let mut slack = vec![0.0; size];
        let terms = program.terms.iter().map(|term| (term, x));
        for (term, factor) in terms.chain([(&program.constant, 1.0), (&program.metric, 1.0)]) {
            for &(row, column, value) in term {
                [row, column].iter().for_each(|&at| slack[at] += MARGIN * (factor * value).abs());
            }
        }
        slack.iter_mut().filter(|it| **it == 0.0).for_each(|it| *it = 1.0);
        let on_diagonal = program.metric.iter().filter(|entry| entry.0 == entry.1);
        let mu = MARGIN / on_diagonal.map(|&(at, _, value)| value.abs() / slack[at]).sum::<f64>();
        let basis = |i: usize, j: usize| if i == j { (mu.sqrt() / slack[i]).sqrt() } else { 0.0 };
        Self {
            program,
            variables: [vec![x; count], vec![0.0]].concat(),
            bounds: vec![mu / x; count],
            multipliers: vec![0.0; program.equalities.len()],
            basis: Matrix::from_fn(size, size, basis),
            diagonal: vec![mu.sqrt(); size],
            infeasibility: MARGIN,
        }
    }

    /// `<S, Z>` plus the like sum for the bounds. At a feasible point it is the duality gap.
    fn complementarity(&self) -> f64 {
        dot(&self.diagonal, &self.diagonal) + dot(&self.variables, &self.bounds)
    }

    /// `L + length * change`.
    fn moved(&self, length: f64, change: &Matrix) -> Matrix {
        Matrix::from_diagonal(&self.diagonal).plus(length, change)
    }

    /// `R' matrix R`.
    fn scaled(&self, matrix: &Matrix) -> Matrix {
        self.basis.gram(&matrix.times(&self.basis)).symmetrised()
    }

    /// `R matrix R'`.
    fn unscaled(&self, matrix: &Matrix) -> Matrix {
        self.basis.times(matrix).times(&self.basis.transposed()).symmetrised()
    }

    /// The gradient of the Lagrangian, which is zero where the multipliers are feasible.
    fn dual_residual(&self, dual: &Matrix, bounds: &[f64], multipliers: &[f64]) -> Vec<f64> {
        let costs = bounds.iter().chain(&[1.0]);
        let mut sum: Vec<_> = self.program.adjoint(dual).zip(costs).map(|(a, b)| a + b).collect();
        for ((row, _), multiplier) in self.program.equalities.iter().zip(multipliers) {
            add(&mut sum, -multiplier, row);
        }
        sum
    }

    fn equality_residual(&self, variables: &[f64]) -> Vec<f64> {
        self.program.equalities.iter().map(|(row, sum)| sum - dot(row, variables)).collect()
    }

    /// The solution here and its error: the gap and the residuals, each relative to its own scale.
    fn solution(&self) -> (Solution, f64) {
        let dual = self.unscaled(&Matrix::from_diagonal(&self.diagonal));
        let (x, t) =
            (self.variables[..self.bounds.len()].to_vec(), self.variables[self.bounds.len()]);
        let scale = t.abs().max(1.0);
        let mut errors = vec![self.infeasibility, self.complementarity() / scale];
        let largest = x.iter().copied().fold(1.0, f64::max);
        let residual = self.dual_residual(&dual, &self.bounds, &self.multipliers);
        errors.extend(residual[..x.len()].iter().map(|it| it * largest / scale));
        errors.push(residual[x.len()]);
        for (row, sum) in &self.program.equalities {
            let size = row.iter().map(|a| a.abs() * largest).fold(f64::MIN_POSITIVE, f64::max);
            errors.push((sum - dot(row, &x)) / size);
        }
        (Solution { x, t, dual }, largest_of(&errors))
    }

    fn advance(&mut self, is_stopped: &dyn Fn() -> bool) -> Result<(), Failure> {
        let scaling = self.basis.times(&self.basis.transposed());
        let ratios = self.bounds.iter().zip(&self.variables).map(|(z, x)| z / x);
        let system = NewtonSystem::new(self.program, &scaling, ratios, is_stopped)?;

        let predictor = self.direction(&system, 0.0, None);
        let [primal, dual] = self.longest_steps(&predictor)?.map(|length| length.min(1.0));
        let (mut x, mut z) = (self.variables.clone(), self.bounds.clone());
        add(&mut x, primal, &predictor.variables);
        add(&mut z, dual, &predictor.bounds);
        let matrices = [self.moved(primal, &predictor.slack), self.moved(dual, &predictor.dual)];
        let (now, predicted) =
            (self.complementarity(), dot(&matrices[0].values, &matrices[1].values) + dot(&x, &z));
        // Short predictor steps call for more centring and more room to the boundary, as in SDPT3.
        let shorter = primal.min(dual);
        let centring = (predicted / now).clamp(0.0, 1.0).powf((3.0 * shorter * shorter).max(1.0));
        let mu = centring * now / (self.diagonal.len() + self.bounds.len()) as f64;

        let corrector = self.direction(&system, mu, Some(&predictor));
        let lengths = self.longest_steps(&corrector)?;
        self.step(&corrector, lengths.map(|length| ((0.9 + 0.09 * shorter) * length).min(1.0)))
    }

    /// Newton's step towards the central point of `mu`, with the predictor's second-order term.
    fn direction(
        &self,
        system: &NewtonSystem,
        mu: f64,
        predictor: Option<&Direction>,
    ) -> Direction {
        let (size, x, z, l) = (self.program.size, &self.variables, &self.bounds, &self.diagonal);
        let second = predictor.map(|it| it.slack.times(&it.dual));
        let target = Matrix::from_fn(size, size, |i, j| {
            let second =
                second.as_ref().map_or(0.0, |it| (it[(i, j)] + it[(j, i)]) / (l[i] + l[j]));
            if i == j { mu / l[i] - l[i] - second } else { -second }
        });
        let second = |i: usize| predictor.map_or(0.0, |it| it.variables[i] * it.bounds[i]);
        let slack = self.scaled(&self.program.matrix(1.0, x)).plus(-1.0, &Matrix::from_diagonal(l));
        let mut step = Direction {
            variables: vec![0.0; x.len()],
            bounds: (0..z.len()).map(|i| (mu - second(i)) / x[i] - z[i]).collect(),
            multipliers: vec![0.0; self.multipliers.len()],
            dual: target.plus(-1.0, &slack),
            slack,
        };
        // The step already meets the equations of the cones. Each solve keeps those, and removes
        // most of what a full step would leave of the other residuals.
        let mut last = f64::INFINITY;
        for solves in 0..MAX_SOLVES {
            let sum =
                |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<_>>();
            let dual = self.unscaled(&self.moved(1.0, &step.dual));
            let multipliers = sum(&self.multipliers, &step.multipliers);
            let residual = self.dual_residual(&dual, &sum(z, &step.bounds), &multipliers);
            let left = largest_of(&residual);
            if solves > 1 && left > 0.5 * last {
                break;
            }
            last = left;
            let equalities = self.equality_residual(&sum(x, &step.variables));
            let [variables, multipliers] = system.solve(&residual, &equalities);
            let change = self.scaled(&self.program.matrix(0.0, &variables));
            (step.slack, step.dual) =
                (step.slack.plus(1.0, &change), step.dual.plus(-1.0, &change));
            (0..z.len()).for_each(|i| step.bounds[i] -= z[i] / x[i] * variables[i]);
            add(&mut step.variables, 1.0, &variables);
            add(&mut step.multipliers, 1.0, &multipliers);
        }
        step
    }

    /// How far the primal and the dual part can go before they leave their cones.
    fn longest_steps(&self, step: &Direction) -> Result<[f64; 2], Failure> {
        let (size, count, l) = (self.program.size, self.bounds.len(), &self.diagonal);
        let longest = |change: &Matrix, values: &[f64], changes: &[f64]| {
            let relative =
                Matrix::from_fn(size, size, |i, j| change[(i, j)] / (l[i] * l[j]).sqrt());
            let rates = relative.eigenvalues().ok_or(Failure::NoOptimum)?.into_iter();
            let rates = rates.chain((0..count).map(|i| changes[i] / values[i]));
            Ok(rates.fold(0.0, f64::min).abs().recip())
        };
        let primal = longest(&step.slack, &self.variables, &step.variables)?;
        Ok([primal, longest(&step.dual, &self.bounds, &step.bounds)?])
    }

    /// Moves, and finds the basis in which `S` and `Z` are one diagonal matrix again.
    fn step(&mut self, step: &Direction, [primal, dual]: [f64; 2]) -> Result<(), Failure> {
        let root = Cholesky::new(self.moved(dual, &step.dual)).ok_or(Failure::NoOptimum)?.lower();
        let product = root.gram(&self.moved(primal, &step.slack).times(&root));
        let eigen = product.eigen().ok_or(Failure::NoOptimum)?;
        self.diagonal = eigen.values.iter().map(|square| square.sqrt()).collect();
        let shrink: Vec<_> = self.diagonal.iter().map(|it| it.sqrt().recip()).collect();
        let turn = root.times(&eigen.vectors).times(&Matrix::from_diagonal(&shrink));
        self.basis = self.basis.times(&turn);
        add(&mut self.variables, primal, &step.variables);
        add(&mut self.bounds, dual, &step.bounds);
        add(&mut self.multipliers, dual, &step.multipliers);
        self.infeasibility *= 1.0 - primal;
        Ok(())
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The largest magnitude, or NaN if there is one.
fn largest_of(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}
