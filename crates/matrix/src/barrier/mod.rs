//! The barrier method of Angeris, section 2.2, with Newton steps: it follows the maximum of
//! `t / mu + ln det(A(x) - t M) + sum(ln x)` as `mu` falls.

mod block;
mod chain;
mod front;
mod newton;

use std::array::from_fn;

use osteon_core::checkpoint::State;
use osteon_core::error::Result;
use rayon::join;

use crate::certificate::Bracket;
use crate::factor::Factor;
use crate::family::Family;
use crate::method::{Advance, Method};
use crate::vector::{add, dot, largest, plus, quotient, scaled};
use chain::Layout;
use newton::{Inverse, MAX_FULL, Newton};

/// A point is near the path if Newton's step changes no eigenvalue or variable by more than this
/// share.
const NEAR: f64 = 0.7;
/// A step goes at most this share of the way to the boundary.
const REACH: f64 = 0.75;
/// `mu` is multiplied by one of so many cuts, from 0.02 to nearly 1. The mild ones serve where a
/// long chain has many eigenvalues near the lowest.
const CUTS: usize = 26;
/// In an unbounded set this pull keeps variables that do no harm from growing for ever.
const PULL: f64 = 1e-3;
/// The end is near when `t` is expected to rise by less than this share.
const LATE: f64 = 1e-4;
/// Below this share of `t`, rounding may end a run whatever its tolerance.
const ROUNDING: f64 = 1e-7;
/// Rounding has won when so many cuts in a row narrow no gap.
const PATIENCE: usize = 6;

pub struct Barrier<'a> {
    family: Family<'a>,
    layout: Option<Layout>,
    /// The variables, then `t`.
    point: Vec<f64>,
    /// `A(x) - t M` at the point, and its factor.
    matrix: Vec<f64>,
    factor: Factor<'a>,
    /// NaN until the first step.
    mu: f64,
    influence: f64,
    pulls: Vec<f64>,
    /// Whether the end is near, where steps must be accurate.
    is_late: bool,
    /// Once `t` is expected to rise by less than this share, each step is worth a proof.
    last_rise: f64,
    idle_cuts: usize,
    narrowest: f64,
    products: u64,
}

/// A direction of the variables and `t`, with what it does to the matrix and the multipliers.
struct Ray {
    step: Vec<f64>,
    matrix: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Ray {
    fn plus(&self, factor: f64, other: &Self) -> Self {
        Self {
            step: plus(&self.step, factor, &other.step),
            matrix: plus(&self.matrix, factor, &other.matrix),
            multipliers: plus(&self.multipliers, factor, &other.multipliers),
        }
    }
}

/// The memory of Newton's equations, in bytes.
pub fn memory_needed(family: Family) -> f64 {
    let count = family.terms.len() + 1;
    let width = layout(family).map_or(if count <= MAX_FULL { 3 * count } else { 0 }, |it| it.width);
    8.0 * (count + 512) as f64 * (width + 4 * family.feasible.rows.len()) as f64
}

fn layout(family: Family) -> Option<Layout> {
    let layout = Layout::new(family, family.pattern.joints.as_ref()?);
    (layout.width <= MAX_FULL).then_some(layout)
}

/// The least safe factor for `mu`, or 1. Two are tried at a time.
fn deepest_cut(is_safe: impl Fn(f64) -> bool + Sync) -> f64 {
    let cuts: [f64; CUTS] = from_fn(|at| (1.0 + 50.0 * 0.574f64.powi(at as i32)).recip());
    let (mut low, mut high) = (0, CUTS);
    while low < high {
        let [a, b] = [1, 2].map(|thirds| low + (high - low) * thirds / 3);
        (low, high) = match join(|| is_safe(cuts[a]), || a < b && is_safe(cuts[b])) {
            (true, _) => (low, a),
            (false, true) => (a + 1, b),
            (false, false) => (b + 1, high),
        };
    }
    *cuts.get(low).unwrap_or(&1.0)
}

impl<'a> Barrier<'a> {
    /// Starts from the centre, whose smallest eigenvalue is `lowest`.
    pub fn new(family: Family<'a>, lowest: f64, tolerance: f64) -> Option<Self> {
        let centre = &family.feasible.centre;
        let influence = family.influence();
        let (t, factor) = family.below(&family.matrix(centre), lowest, influence)?;
        let pull = if family.feasible.is_bounded() { 0.0 } else { PULL };
        let point: Vec<_> = centre.iter().copied().chain([t]).collect();
        Some(Self {
            family,
            layout: layout(family),
            matrix: family.matrix(&point),
            point,
            factor,
            mu: f64::NAN,
            influence,
            pulls: centre.iter().map(|x| pull / x).collect(),
            is_late: false,
            last_rise: tolerance.max(ROUNDING),
            idle_cuts: 0,
            narrowest: f64::INFINITY,
            products: 0,
        })
    }

    fn x(&self) -> &[f64] {
        &self.point[..self.pulls.len()]
    }

    /// The factor at this length along a ray, if the barrier is finite there.
    fn along(&self, ray: &Ray, length: f64) -> Option<Factor<'a>> {
        let positive = self.x().iter().zip(&ray.step).all(|(x, step)| x + length * step > 0.0);
        positive.then(|| Factor::of_sum(self.family.pattern, &self.matrix, length, &ray.matrix))?
    }

    /// The longest of a ladder of steps that keeps its distance from the boundary and gains.
    fn search(&self, ray: &Ray, slope: f64) -> Option<f64> {
        let (&rise, rates) = (ray.step.last()?, quotient(&ray.step, self.x()));
        (0..60).map(|rung| 0.7f64.powi(rung)).find(|&length| {
            let inside = self.along(ray, length / REACH);
            inside.and_then(|_| self.along(ray, length)).is_some_and(|there| {
                let pivots = there.pivots().zip(self.factor.pivots()).map(|(a, b)| (a / b).ln());
                let logs = pivots.chain(rates.iter().map(|rate| (length * rate).ln_1p()));
                let linear = rise / self.mu - dot(&self.pulls, &ray.step);
                length * linear + logs.sum::<f64>() >= 0.1 * length * slope
            })
        })
    }

    /// Newton's step for `cut * mu` yields a dual matrix, which is semidefinite if the opposite
    /// step stays inside (Benson, Ye and Zhang). Returns the gap that it would prove without
    /// rounding and the pull.
    fn prove(
        &self,
        inverse: &Inverse,
        [centring, tangent]: [&Ray; 2],
        bracket: &mut Bracket,
    ) -> f64 {
        let step = |cut: f64| centring.plus(cut.recip() - 1.0, tangent);
        let (mut low, mut high) = (1e-8f64, 1.0f64);
        for _ in 0..4 {
            let middle = (low * high).sqrt();
            let inside = self.along(&step(middle), -1.0).is_some();
            *(if inside { &mut high } else { &mut low }) = middle;
        }
        let mut gaps = Vec::new();
        // An unbounded set needs a margin in each variable's inequality, which a mild cut leaves.
        let milder = (!self.family.feasible.is_bounded()).then_some([high.sqrt(), 1.0]);
        for cut in [high].into_iter().chain(milder.into_iter().flatten()) {
            let ray = step(cut);
            let dual = plus(&inverse.entries, -1.0, &inverse.sandwich(ray.matrix));
            let slacks: f64 = self.x().iter().zip(&ray.step).map(|(x, step)| 1.0 - step / x).sum();
            let gap = dot(&self.family.pattern.doubled(dual.clone()), &self.matrix) + slacks;
            gaps.push(self.mu * (cut * gap.abs() + dot(&self.pulls, self.x())));
            bracket.prove(self.family, dual, Some(&ray.multipliers));
        }
        gaps[0]
    }
}

impl Method for Barrier<'_> {
    fn step(&mut self, bracket: &mut Bracket) -> Option<Advance> {
        let (family, count) = (self.family, self.pulls.len());
        let inverse = Inverse { family, factor: &self.factor, entries: self.factor.inverse() };
        let mut gradient = family.traces(inverse.entries.clone());
        if self.mu.is_nan() {
            self.mu = -gradient[count].recip();
        }
        (0..count).for_each(|at| gradient[at] += self.point[at].recip() - self.pulls[at]);
        let mut rise = vec![0.0; count + 1];
        rise[count] = self.mu.recip();
        add(&mut gradient, 1.0, &rise);

        let newton = Newton::new(&inverse, self.layout.as_ref(), self.x());
        let solve = |sides: &[f64]| {
            let (step, multipliers, products) = newton.solve(sides, self.is_late);
            (Ray { matrix: family.linear(&step), step, multipliers }, products)
        };
        // The path's tangent, which at length 1 reaches `mu = 0`, is nearly always needed.
        let ((centring, first), (tangent, second)) = join(|| solve(&gradient), || solve(&rise));
        let products = newton.products + first + second;
        let is_inside = |side: f64| self.along(&centring, side / NEAR).is_some();
        let is_near = join(|| is_inside(-1.0), || is_inside(1.0)) == (true, true);
        let (mut estimate, mut cut, mut left) = (None, 1.0, f64::INFINITY);
        let step = if is_near {
            let ahead = |cut: f64| centring.plus(1.0 - cut, &tangent);
            cut = deepest_cut(|cut| self.along(&ahead(cut), 1.0 / (1.0 - 0.5 * cut)).is_some());
            left = tangent.step[count];
            let may_end = left < self.last_rise * self.point[count].abs().max(self.influence);
            if may_end || !(0.3..1.0).contains(&cut) || bracket.bound.is_infinite() {
                let gap = self.prove(&inverse, [&centring, &tangent], bracket);
                estimate = Some(self.point[count] + 10.0 * gap);
            }
            Some(ahead(cut).step)
        } else {
            let length = self.search(&centring, dot(&gradient, &centring.step));
            length.map(|length| scaled(length, &centring.step))
        };
        self.products += products;
        self.mu *= cut;
        self.is_late |= left < LATE * self.point[count].abs().max(self.influence);

        let moved = step.and_then(|step| {
            let mut point = plus(&self.point, 1.0, &step);
            family.feasible.restore(&mut point[..count]);
            let matrix = family.matrix(&point);
            let factor = Factor::new(family.pattern, matrix.clone()).ok()?;
            (self.point, self.matrix, self.factor) = (point, matrix, factor);
            Some(largest(&step[..count]))
        });
        bracket.offer(family, self.x(), self.point[count]);
        // A mild cut is not expected to narrow the gap.
        if let Some(estimate) = estimate.filter(|_| !(0.8..1.0).contains(&cut)) {
            let limit = if family.feasible.is_bounded() { bracket.bound } else { estimate };
            let gap = limit - bracket.reached;
            self.idle_cuts = if gap < 0.99 * self.narrowest { 0 } else { self.idle_cuts + 1 };
            self.narrowest = self.narrowest.min(gap);
        }
        Some(Advance {
            objective: self.point[count],
            change: moved.unwrap_or(0.0),
            estimate: estimate.filter(|_| !family.feasible.is_bounded()),
            is_stuck: moved.is_none() || self.idle_cuts >= PATIENCE,
        })
    }

    fn state(&mut self, state: &mut State) -> Result<()> {
        state.finite("point", &mut self.point)?;
        state.number("mu", &mut self.mu)?;
        state.number("narrowest", &mut self.narrowest)?;
        state.count("idle_cuts", &mut self.idle_cuts)?;
        let mut is_late = u8::from(self.is_late);
        state.count("is_late", &mut is_late)?;
        if state.is_restoring() {
            self.is_late = is_late > 0;
            self.matrix = self.family.matrix(&self.point);
            let factor = Factor::new(self.family.pattern, self.matrix.clone());
            self.factor = factor.map_err(|_| State::unfit("point"))?;
        }
        Ok(())
    }

    fn products(&self) -> u64 {
        self.products
    }
}
