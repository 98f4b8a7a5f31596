//! Polak's Algorithms 2.2 and 2.3 with Armijo steps. They differ only in how the contact problem
//! is solved. With constraints, each step is one of the phase I-II method of centers.

use nalgebra::{DMatrix, DVector};

use crate::metric::Metric;
use crate::problem::{Levels, Linearisation, Part, Problem};
use crate::proximity::{self, Centre, Direction};

/// The share of the predicted decrease that a step must achieve.
const ARMIJO: f64 = 0.1;
const MAX_HALVINGS: i32 = 30;
const MAX_CONSTRAINT_WEIGHT: f64 = 1e4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Moving,
    /// The optimality function is within the tolerance. If the point is not feasible, it is one
    /// of locally least violation.
    Stationary,
    /// Rounding hides any further decrease.
    Stalled,
}

pub struct Descent<'a, P: Problem> {
    problem: &'a P,
    bounds: Vec<[f64; 2]>,
    point: Vec<f64>,
    centre: Centre,
    functions: P::Linearised,
    metric: Metric,
    optimality: f64,
    motion: Motion,
}

impl<'a, P: Problem> Descent<'a, P> {
    /// The start is moved into the box. It need not meet the constraints.
    pub fn new(problem: &'a P, start: &[f64]) -> Self {
        let bounds = problem.bounds();
        let point = clamped(start.iter().copied(), &bounds);
        Self {
            problem,
            centre: Centre { levels: problem.levels(&point), weight: 1.0 },
            functions: problem.linearise(&point),
            metric: Metric::euclidean(point.len()),
            optimality: f64::NEG_INFINITY,
            motion: Motion::Moving,
            bounds,
            point,
        }
    }

    /// All that one step hands to the next.
    pub fn save(&self) -> Vec<f64> {
        let Metric { curvature, inverse, is_euclidean } = &self.metric;
        let flags = [self.motion as u8, u8::from(*is_euclidean)].map(f64::from);
        let head = [flags[0], flags[1], self.centre.weight, self.optimality];
        [&head, &self.point[..], curvature.as_slice(), inverse.as_slice()].concat()
    }

    /// Goes on from what [`Self::save`] gave, unless that is of another problem.
    pub fn restore(problem: &'a P, saved: &[f64]) -> Option<Self> {
        let size = problem.bounds().len();
        let (&[motion, is_euclidean, weight, optimality], rest) = saved.split_first_chunk()?;
        let fits = rest.len() == size * (1 + 2 * size) && rest.iter().all(|it| it.is_finite());
        let (point, matrices) = (fits && weight > 0.0).then(|| rest.split_at(size))?;
        let matrix = |at| DMatrix::from_column_slice(size, size, &matrices[at..][..size * size]);
        let (curvature, inverse) = (matrix(0), matrix(size * size));
        let fresh = Self::new(problem, point);
        Some(Self {
            centre: Centre { weight, ..fresh.centre },
            metric: Metric { curvature, inverse, is_euclidean: is_euclidean != 0.0 },
            optimality,
            motion: *[Motion::Moving, Motion::Stationary, Motion::Stalled].get(motion as usize)?,
            ..fresh
        })
    }

    /// Lets a descent that has met one tolerance try another.
    pub fn reopen(&mut self) {
        self.motion = Motion::Moving;
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    pub fn levels(&self) -> Levels {
        self.centre.levels
    }

    /// The optimality function, in the Euclidean norm, where the last step began.
    pub fn optimality(&self) -> f64 {
        self.optimality
    }

    pub fn motion(&self) -> Motion {
        self.motion
    }

    /// Takes one step, unless `sqrt(-2 optimality)` is below the tolerance. For one smooth
    /// function that is the length of its gradient.
    pub fn step(&mut self, tolerance: f64) -> Motion {
        if self.motion == Motion::Moving {
            self.motion = self.advance(tolerance);
        }
        self.motion
    }

    fn advance(&mut self, tolerance: f64) -> Motion {
        let euclidean = Metric::euclidean(self.point.len());
        let steepest = self.direction(&euclidean);
        self.optimality = steepest.optimality;
        if -2.0 * self.optimality < tolerance * tolerance {
            return Motion::Stationary;
        }
        if !self.metric.is_euclidean && self.search(&self.direction(&self.metric)) {
            return Motion::Moving;
        }
        self.metric = euclidean;
        if self.search(&steepest) { Motion::Moving } else { Motion::Stalled }
    }

    fn direction(&self, metric: &Metric) -> Direction {
        let room = self.bounds.iter().zip(&self.point).map(|(ends, at)| ends.map(|end| end - at));
        proximity::direction(
            &self.functions,
            self.centre,
            &room.collect::<Vec<_>>(),
            &metric.inverse,
        )
    }

    /// Whether Armijo's rule finds a step.
    fn search(&mut self, direction: &Direction) -> bool {
        for length in (0..MAX_HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
            let wanted = ARMIJO * length * direction.optimality;
            if wanted.is_nan() || wanted > -1e-15 * self.levels().objective.abs() {
                break;
            }
            let moved = self.point.iter().zip(&direction.step).map(|(at, by)| at + length * by);
            let point = clamped(moved, &self.bounds);
            let levels = self.problem.levels(&point);
            if levels.objective.is_finite() && self.centre.at(levels) < wanted {
                self.accept(point, levels, direction);
                return true;
            }
        }
        false
    }

    fn accept(&mut self, point: Vec<f64>, levels: Levels, direction: &Direction) {
        self.functions = self.problem.linearise(&point);
        let vector = DVector::from_column_slice;
        let change = direction.active.iter().try_fold(
            DVector::zeros(point.len()),
            |sum, (piece, weight)| {
                let change =
                    vector(&self.functions.follow(piece)?.gradient) - vector(&piece.gradient);
                Some(sum + change * (weight * self.centre.factor(piece.part)))
            },
        );
        if let Some(change) = change {
            self.metric.learn(&(vector(&point) - vector(&self.point)), change);
        }
        // A step closes the objective's share of the distance to an active constraint, so the
        // constraints are scaled up until that share is large.
        let of_objective =
            direction.active.iter().filter(|(piece, _)| piece.part == Part::Objective);
        let share: f64 = of_objective.map(|(_, weight)| weight).sum();
        if share > 0.0 && share < 0.7 {
            self.centre.weight = (2.0 * self.centre.weight).min(MAX_CONSTRAINT_WEIGHT);
        }
        self.centre.levels = levels;
        self.point = point;
    }
}

fn clamped(point: impl Iterator<Item = f64>, bounds: &[[f64; 2]]) -> Vec<f64> {
    point.zip(bounds).map(|(at, &[low, high])| at.clamp(low, high)).collect()
}
