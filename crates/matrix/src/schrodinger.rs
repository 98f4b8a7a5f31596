//! One particle between two walls, discretised by spectral elements: Angeris, section 1.

use std::f64::consts::PI;

use crate::model::{AffineMatrix, Entry, MatrixSettings, Potentials, Schrodinger};

impl Potentials {
    /// The value at `place` of the piece that holds `near`, which decides the side of a jump.
    fn sample(&self, values: &[f64], place: f64, near: f64) -> f64 {
        let next = self.places.partition_point(|&at| at <= near).clamp(1, self.places.len() - 1);
        let (from, to) = (self.places[next - 1], self.places[next]);
        let share = if to > from { ((place - from) / (to - from)).clamp(0.0, 1.0) } else { 0.5 };
        (1.0 - share) * values[next - 1] + share * values[next]
    }

    /// The weighted sum of the candidates at each place.
    pub fn blend(&self, weights: &[f64]) -> Vec<f64> {
        let parts = || self.candidates.iter().zip(weights);
        let sum = |at: usize| parts().map(|((_, values), weight)| weight * values[at]).sum();
        (0..self.places.len()).map(sum).collect()
    }
}

impl Schrodinger {
    /// The nodes between the walls.
    pub fn size(&self) -> usize {
        self.elements * self.order - 1
    }

    fn half_width(&self) -> f64 {
        0.5 * (self.interval[1] - self.interval[0]) / self.elements as f64
    }

    fn place(&self, element: usize, point: f64) -> f64 {
        self.interval[0] + self.half_width() * (2.0 * element as f64 + 1.0 + point)
    }

    /// The place of each node, the walls included.
    pub fn nodes(&self) -> Vec<f64> {
        let rule = lobatto(self.order);
        let node = |at: usize| self.place(at / self.order, rule[at % self.order].point);
        (0..=self.size()).map(node).chain([self.interval[1]]).collect()
    }

    /// For each node, the integral of its basis function times a potential.
    fn integrals(&self, rule: &[Node], values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.size() + 2];
        for element in 0..self.elements {
            for (at, node) in rule.iter().enumerate() {
                let place = self.place(element, node.point);
                // A jump at a node counts with both sides, but at an end with the element's own.
                let sides = [-1e-7, 1e-7].map(|step| (node.point + step).clamp(-INSIDE, INSIDE));
                let side = |near| self.potentials.sample(values, place, self.place(element, near));
                let value = 0.5 * (side(sides[0]) + side(sides[1]));
                sums[element * self.order + at] += self.half_width() * node.weight * value;
            }
        }
        sums
    }

    /// The designed potential at each node, as the elements see it.
    pub fn potential(&self, weights: &[f64]) -> Vec<f64> {
        let (rule, ones) = (lobatto(self.order), vec![1.0; self.potentials.places.len()]);
        let sums = self.integrals(&rule, &self.potentials.blend(weights));
        sums.iter().zip(self.integrals(&rule, &ones)).map(|(sum, mass)| sum / mass).collect()
    }

    /// The weights of the candidates sum to 1, besides meeting `equalities`.
    pub fn discretise(
        self,
        mut equalities: Vec<(Vec<f64>, f64)>,
        solver: MatrixSettings,
    ) -> AffineMatrix {
        let (rule, size) = (lobatto(self.order), self.size());
        let diagonal = |values: &[f64]| -> Vec<Entry> {
            let inner = self.integrals(&rule, values).into_iter().skip(1).take(size).enumerate();
            inner.filter(|entry| entry.1 != 0.0).map(|(at, value)| (at, at, value)).collect()
        };
        let mut kinetic = Vec::new();
        for (i, j) in (0..=self.order).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let product = |at: usize| rule[at].weight * slope(&rule, i, at) * slope(&rule, j, at);
            let value =
                self.kinetic / self.half_width() * (0..rule.len()).map(product).sum::<f64>();
            let firsts = (0..self.elements).map(|element| element * self.order);
            let inner = firsts.filter(|first| first + i > 0 && first + j <= size);
            kinetic.extend(inner.map(|first| (first + i - 1, first + j - 1, value)));
        }
        let mut terms = vec![kinetic];
        terms.extend(self.potentials.candidates.iter().map(|(_, values)| diagonal(values)));
        equalities.push((vec![1.0; terms.len() - 1], 1.0));
        let mass = Some(diagonal(&vec![1.0; self.potentials.places.len()]));
        AffineMatrix { size, terms, mass, equalities, solver, schrodinger: Some(self) }
    }
}

const INSIDE: f64 = 1.0 - 1e-7;

/// A node of the Gauss-Lobatto-Legendre rule on `[-1, 1]`.
struct Node {
    point: f64,
    weight: f64,
    legendre: f64,
}

fn lobatto(order: usize) -> Vec<Node> {
    let degree = order as f64;
    let last_two = |x: f64| {
        (1..order).map(|k| k as f64).fold((1.0, x), |(before, last), k| {
            (last, ((2.0 * k + 1.0) * x * last - k * before) / (k + 1.0))
        })
    };
    let node = |at: usize| {
        // Newton's method on `x P_n - P_(n-1)`, from a Chebyshev point.
        let mut point = -(PI * at as f64 / degree).cos();
        for _ in 0..20 {
            let (before, last) = last_two(point);
            point -= (point * last - before) / ((degree + 1.0) * last);
        }
        let legendre = last_two(point).1;
        Node { point, weight: 2.0 / (degree * (degree + 1.0) * legendre * legendre), legendre }
    };
    (0..=order).map(node).collect()
}

/// The derivative of one node's Lagrange polynomial at another node.
fn slope(rule: &[Node], basis: usize, at: usize) -> f64 {
    if basis != at {
        return rule[at].legendre / rule[basis].legendre / (rule[at].point - rule[basis].point);
    }
    -(0..rule.len()).filter(|&other| other != at).map(|other| slope(rule, other, at)).sum::<f64>()
}
