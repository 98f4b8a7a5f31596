use osteon_minimax::{Continuum, Levels, Linearisation, Part, Piece, Problem};

use crate::minimise;

const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// The first `objectives` functions are the objective's, and the rest are constraints.
struct Finite {
    bounds: Vec<[f64; 2]>,
    objectives: usize,
    functions: fn(&[f64]) -> Vec<f64>,
}

impl Problem for Finite {
    type Linearised = Vec<Piece>;

    fn bounds(&self) -> Vec<[f64; 2]> {
        self.bounds.clone()
    }

    fn levels(&self, x: &[f64]) -> Levels {
        let values = (self.functions)(x);
        let largest = |values: &[f64]| values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let (objectives, constraints) = values.split_at(self.objectives);
        Levels { objective: largest(objectives), constraint: largest(constraints) }
    }

    fn linearise(&self, x: &[f64]) -> Vec<Piece> {
        let moved = |axis: usize, by: f64| {
            let mut x = x.to_vec();
            x[axis] += by;
            (self.functions)(&x)
        };
        let sides: Vec<_> = (0..x.len()).map(|i| (moved(i, 1e-5), moved(i, -1e-5))).collect();
        let piece = |(family, value): (usize, f64)| Piece {
            part: if family < self.objectives { Part::Objective } else { Part::Constraint },
            family,
            place: 0.0,
            value,
            gradient: sides.iter().map(|(up, down)| (up[family] - down[family]) / 2e-5).collect(),
        };
        (self.functions)(x).into_iter().enumerate().map(piece).collect()
    }
}

/// From the usual start, and from random ones.
fn reaches(optimum: f64, start: &[f64], objectives: usize, functions: fn(&[f64]) -> Vec<f64>) {
    let problem = Finite { bounds: vec![FREE; start.len()], objectives, functions };
    let mut random = fastrand::Rng::with_seed(1);
    let others = (0..10).map(|_| start.iter().map(|_| 8.0 * random.f64() - 4.0).collect());
    for start in [start.to_vec()].into_iter().chain(others) {
        let levels = minimise(&problem, &start).levels();
        assert!((levels.objective - optimum).abs() < 1e-6 && levels.is_feasible(), "{levels:?}");
    }
}

fn charalambous_bandler(first: f64, x: &[f64]) -> Vec<f64> {
    vec![first, (2.0 - x[0]).powi(2) + (2.0 - x[1]).powi(2), 2.0 * (x[1] - x[0]).exp()]
}

#[test]
fn cb2() {
    reaches(1.9522245, &[2.0, 2.0], 3, |x| charalambous_bandler(x[0].powi(2) + x[1].powi(4), x));
}

#[test]
fn cb3() {
    reaches(2.0, &[2.0, 2.0], 3, |x| charalambous_bandler(x[0].powi(4) + x[1].powi(2), x));
}

fn rosen_suzuki(x: &[f64]) -> Vec<f64> {
    let quadratic = |squares: [f64; 4], slopes: [f64; 4], constant: f64| {
        constant + (0..4).map(|i| (squares[i] * x[i] + slopes[i]) * x[i]).sum::<f64>()
    };
    vec![
        quadratic([1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0),
        quadratic([1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
        quadratic([1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
        quadratic([2.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
    ]
}

#[test]
fn rosen_suzuki_as_a_minimax_problem() {
    reaches(-44.0, &[0.0; 4], 4, |x| {
        let f = rosen_suzuki(x);
        vec![f[0], f[0] + 10.0 * f[1], f[0] + 10.0 * f[2], f[0] + 10.0 * f[3]]
    });
}

#[test]
fn rosen_suzuki_with_constraints_from_an_infeasible_start() {
    assert!(rosen_suzuki(&[5.0; 4])[1] > 0.0);
    reaches(-44.0, &[5.0; 4], 1, rosen_suzuki);
}

#[test]
fn maxquad() {
    reaches(-0.8414083, &[1.0; 10], 5, |x| {
        let function = |k: f64| {
            let entry = |i: f64, j: f64| (i.min(j) / i.max(j)).exp() * (i * j).cos() * k.sin();
            let indexed = || (1..=10).map(f64::from).zip(x);
            let row = |(i, xi): (f64, &f64)| {
                let others = indexed().filter(|&(j, _)| j != i);
                let sum: f64 =
                    others.map(|(j, xj)| entry(i, j) * xj + entry(i, j).abs() * xi).sum();
                xi * (sum + i / 10.0 * k.sin().abs() * xi - (i / k).exp() * (i * k).sin())
            };
            indexed().map(row).sum()
        };
        (1..=5).map(f64::from).map(function).collect()
    });
}

#[test]
fn constraints_that_cannot_be_met_end_at_the_least_violation() {
    // The box keeps the point at least 2 from the centre of a disc of radius 1.
    let problem = Finite {
        bounds: vec![[2.0, 5.0], [-3.0, 3.0]],
        objectives: 1,
        functions: |x| vec![x[1] - x[0], x[0].hypot(x[1]) - 1.0],
    };
    let levels = minimise(&problem, &[4.0, 2.0]).levels();
    assert!(!levels.is_feasible() && (levels.violation() - 1.0).abs() < 1e-6, "{levels:?}");
}

/// The best approximation of a function on [-1, 1] by a polynomial with this many coefficients.
struct Approximation(fn(f64) -> f64, usize);

impl Problem for Approximation {
    type Linearised = Continuum<Box<dyn Fn(f64) -> (f64, Vec<f64>)>>;

    fn bounds(&self) -> Vec<[f64; 2]> {
        vec![FREE; self.1]
    }

    fn levels(&self, x: &[f64]) -> Levels {
        let peak = self.linearise(x).contact(Part::Objective, &[]).unwrap();
        Levels { objective: peak.value, constraint: f64::NEG_INFINITY }
    }

    fn linearise(&self, x: &[f64]) -> Self::Linearised {
        let (target, x) = (self.0, x.to_vec());
        // The error for places in [-1, 1], and its negative for those in [2, 4].
        let function = move |place: f64| {
            let (sign, t) =
                if place < 1.5 { (1.0, place.min(1.0)) } else { (-1.0, place.max(2.0) - 3.0) };
            let powers: Vec<f64> = (0..x.len()).map(|k| sign * t.powi(k as i32)).collect();
            let sum: f64 = powers.iter().zip(&x).map(|(power, x)| power * x).sum();
            (sum - sign * target(t), powers)
        };
        let grid = (0..=85).map(|i| f64::from(i) / 17.0 - 1.0).collect();
        Continuum { grid, function: Box::new(function) }
    }
}

#[test]
fn chebyshev_approximations_have_their_closed_forms() {
    // The error of the best approximation to t^5 is the Chebyshev polynomial T5 / 16.
    let problem = Approximation(|t| t.powi(5), 5);
    let descent = minimise(&problem, &[0.0; 5]);
    assert!((descent.levels().objective - 1.0 / 16.0).abs() < 1e-7);
    for (found, exact) in descent.point().iter().zip([0.0, -5.0 / 16.0, 0.0, 1.25, 0.0]) {
        assert!((found - exact).abs() < 1e-5, "{:?}", descent.point());
    }
    // The best line to exp is parallel to the chord, halfway to the tangent.
    let slope = 1f64.sinh();
    let error = 0.5 * (1f64.cosh() - slope + slope * slope.ln());
    let found = minimise(&Approximation(f64::exp, 2), &[3.0, -2.0]).levels().objective;
    assert!((found - error).abs() < 1e-7, "{found} is not {error}");
}
