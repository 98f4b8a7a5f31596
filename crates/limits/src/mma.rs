//! The method of moving asymptotes (Svanberg 1987, 2007), on a device.
//!
//! A variable's two asymptotes lie at its *reach* `s` on either side. For a step `d`, a function
//! with the gradient `g` is modelled as `g d s / (s - d)` where `g` is positive and as
//! `g d s / (s + d)` elsewhere. These are Svanberg's terms, written so that nothing cancels in f32.
//! The subproblem is solved through its dual, by Newton's method.

use osteon_core::backend::Backend;
use osteon_core::checkpoint::State;
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, constant, current};
use osteon_core::sums::{dot, over_cells};

/// A step takes at most this share of the reach.
const WITHIN: f64 = 0.9;
/// Keeps a variable still whose gradients are far smaller than this.
const INERTIA: f64 = 1e-5;
const MAX_TRIALS: usize = 24;
/// In one step of Newton's method a multiplier grows by at most this factor, or to the floor.
const GROWTH: (f64, f64) = (4.0, 0.25);
/// With the arrays that it adds to, a formula may bind this many gradients.
const GRADIENTS_PER_PASS: usize = 6;

/// `value + gradient . step` must not be above 0.
pub struct Bound<'a, A> {
    pub value: f64,
    pub gradient: &'a A,
    /// By how much a step may miss it.
    pub tolerance: f64,
    /// The largest multiplier. Past it the constraint gives way, so a subproblem has a solution.
    pub price: f64,
    /// The constraint gives way by this much for each unit of its multiplier, as a penalty does.
    pub softness: f64,
}

pub struct Asymptotes<B: Backend> {
    /// Each variable's reach, with the sign of its last step.
    reach: B::Array,
    pub multipliers: Vec<f64>,
    /// The sums of the rising and of the falling gradients: of the objective, and of all.
    objective: [B::Array; 2],
    lagrangian: [B::Array; 2],
    step: B::Array,
    /// How far a variable follows a change of its gradient.
    give: B::Array,
}

impl<B: Backend> Asymptotes<B> {
    pub fn new(backend: &mut B, constraints: usize, reach: f64) -> Self {
        let mut asymptotes = Self {
            reach: backend.cells(),
            multipliers: vec![1.0; constraints],
            objective: [(); 2].map(|()| backend.cells()),
            lagrangian: [(); 2].map(|()| backend.cells()),
            step: backend.cells(),
            give: backend.cells(),
        };
        asymptotes.reset(backend, reach);
        asymptotes
    }

    pub fn reset(&mut self, backend: &mut B, reach: f64) {
        backend.assign(&mut self.reach, &constant(reach));
    }

    /// Writes the variables after a move to `next`. The objective comes as the gradients of its
    /// terms, which are modelled one by one.
    pub fn plan(
        &mut self,
        backend: &mut B,
        room: &Room<B::Array>,
        terms: &[&B::Array],
        bounds: &[Bound<B::Array>],
        next: &mut B::Array,
    ) -> Result<()> {
        let terms: Vec<_> = terms.iter().map(|&gradient| (1.0, gradient)).collect();
        add_up(backend, &mut self.objective, [INERTIA; 2].map(constant), &terms);
        let mut misses = self.try_out(backend, room, bounds)?;
        let mut trials = 1;
        while trials < MAX_TRIALS {
            let is_free = |&it: &usize| match misses[it] > 0.0 {
                true => self.multipliers[it] < bounds[it].price,
                false => self.multipliers[it] > 0.0,
            };
            let free: Vec<usize> = (0..bounds.len()).filter(is_free).collect();
            if free.iter().all(|&it| misses[it].abs() <= bounds[it].tolerance) {
                break;
            }
            let start = self.multipliers.clone();
            let change = self.newton_step(backend, room, bounds, (&free, &misses))?;
            let (ascent, mut share) = (dot(&misses, &change), 1.0);
            // The dual's slope along the step is known far better than its value.
            loop {
                self.multipliers =
                    start.iter().zip(&change).map(|(at, by)| at + share * by).collect();
                misses = self.try_out(backend, room, bounds)?;
                trials += 1;
                let slope = dot(&misses, &change);
                if slope >= -0.5 * ascent || trials == MAX_TRIALS {
                    break;
                }
                share *= (ascent / (ascent - slope)).max(0.1);
            }
        }
        backend.assign(next, &(cell(room.variables) + cell(&self.step)).max(room.lowest).min(1.0));
        Ok(())
    }

    /// Takes the step that is best for the multipliers. Returns the constraints' models there.
    fn try_out(
        &mut self,
        backend: &mut B,
        room: &Room<B::Array>,
        bounds: &[Bound<B::Array>],
    ) -> Result<Vec<f64>> {
        let priced = self.multipliers.iter().zip(bounds).filter(|it| *it.0 > 0.0);
        let priced: Vec<_> = priced.map(|(&price, bound)| (price, bound.gradient)).collect();
        let mut sums = &self.objective;
        if !bounds.is_empty() {
            add_up(backend, &mut self.lagrangian, self.objective.each_ref().map(cell), &priced);
            sums = &self.lagrangian;
        }
        let ([rise, fall], reach) =
            (sums.each_ref().map(|sum| move || cell(sum)), || size(&self.reach));
        let best = reach() * (fall() - rise()) / (rise().sqrt() + fall().sqrt()).power(2.0);
        let [low, high] = room.ends(reach());
        backend.assign(&mut self.step, &best.max(low).min(high));
        if bounds.is_empty() {
            return Ok(vec![]);
        }
        let changes = bounds
            .iter()
            .map(|it| cell(&self.step) * cell(it.gradient) * self.stretch(it.gradient));
        let changes = over_cells(backend, changes)?.into_iter().zip(bounds).zip(&self.multipliers);
        Ok(changes.map(|((by, it), price)| it.value + by - it.softness * price).collect())
    }

    /// `s / (s - d)` where a gradient is positive, and `s / (s + d)` elsewhere.
    fn stretch<'a>(&'a self, gradient: &'a B::Array) -> Formula<'a, B::Array> {
        let sign = cell(gradient).less(0.0) * 2.0 - 1.0;
        constant(1.0) / (sign * cell(&self.step) / size(&self.reach) + 1.0)
    }

    /// The change of the multipliers, within their bounds, along which the dual rises.
    fn newton_step(
        &mut self,
        backend: &mut B,
        room: &Room<B::Array>,
        bounds: &[Bound<B::Array>],
        (free, misses): (&[usize], &[f64]),
    ) -> Result<Vec<f64>> {
        let (step, reach) = (|| cell(&self.step), || size(&self.reach));
        let [rise, fall] = self.lagrangian.each_ref().map(cell);
        let curvature = rise / (constant(1.0) - step() / reach()).power(3.0)
            + fall / (step() / reach() + 1.0).power(3.0);
        let [low, high] = room.ends(reach());
        let is_inside = (low * 0.999).less(step()) * step().less(high * 0.999);
        backend.assign(&mut self.give, &(is_inside * reach() * 0.5 / curvature));
        let slope =
            |it: usize| cell(bounds[it].gradient) * self.stretch(bounds[it].gradient).power(2.0);
        let pairs = || (0..free.len()).flat_map(|row| (0..=row).map(move |column| (row, column)));
        let products =
            pairs().map(|(row, column)| cell(&self.give) * slope(free[row]) * slope(free[column]));
        let mut hessian = vec![vec![0.0; free.len()]; free.len()];
        for ((row, column), sum) in pairs().zip(over_cells(backend, products)?) {
            (hessian[row][column], hessian[column][row]) = (sum, sum);
        }
        free.iter().enumerate().for_each(|(row, &it)| hessian[row][row] += bounds[it].softness);
        // Gauss and Seidel's sweeps keep the bounds, and need no matrix of full rank.
        let mut change = vec![0.0; free.len()];
        for _ in 0..if free.len() > 1 { 200 } else { 1 } {
            for (row, &it) in free.iter().enumerate() {
                let (at, left) = (self.multipliers[it], misses[it] - dot(&hessian[row], &change));
                let most = (GROWTH.0 * at).max(GROWTH.1).min(bounds[it].price);
                let least = if at > 1e-3 { at / GROWTH.0.powi(2) } else { 0.0 };
                let free = change[row] + left / hessian[row][row].max(1e-30);
                change[row] = free.clamp(least - at, (most - at).max(0.0));
            }
        }
        let mut all = vec![0.0; bounds.len()];
        free.iter().zip(change).for_each(|(&it, by)| all[it] = by);
        Ok(all)
    }

    /// After a move, gives a variable that has turned less reach, and one that has not more.
    pub fn adapt(&mut self, backend: &mut B, [slower, faster]: [f64; 2], [least, most]: [f64; 2]) {
        let step = || cell(&self.step);
        let factor = (step() * current()).less(0.0) * (slower - faster) + faster;
        let reach = (current().max(current() * -1.0) * factor).max(least).min(most);
        backend.assign(&mut self.reach, &(reach * (constant(1.0) - step().less(0.0) * 2.0)));
    }

    /// Evens the reaches out by `blur`, in which the shortest count most.
    pub fn smooth(&mut self, backend: &mut B, most: f64, blur: impl FnOnce(&mut B, &mut B::Array)) {
        backend.assign(&mut self.give, &(constant(1.0) / size(&self.reach)));
        blur(backend, &mut self.give);
        let sign = constant(1.0) - current().less(0.0) * 2.0;
        backend.assign(&mut self.reach, &(sign / cell(&self.give).max(most.recip())));
    }

    pub fn state(&mut self, backend: &mut B, state: &mut State) -> Result<()> {
        state.cells("mma.reach", backend, &mut self.reach)?;
        state.finite("mma.multipliers", &mut self.multipliers)
    }
}

/// Variables stay between `lowest` and 1, and change by at most `limit`.
pub struct Room<'a, A> {
    pub variables: &'a A,
    pub lowest: f64,
    pub limit: f64,
}

impl<A> Room<'_, A> {
    /// The least and the most step.
    fn ends<'a>(&'a self, reach: Formula<'a, A>) -> [Formula<'a, A>; 2] {
        let (x, most) = (|| cell(self.variables), (reach * WITHIN).min(self.limit));
        [(x() - self.lowest).max(0.0).min(most.clone()) * -1.0, (constant(1.0) - x()).min(most)]
    }
}

fn size<A>(signed: &A) -> Formula<'_, A> {
    cell(signed).max(cell(signed) * -1.0)
}

/// Sets two sums to their starts, plus the weighted gradients' positive and negative parts.
fn add_up<B: Backend>(
    backend: &mut B,
    sums: &mut [B::Array; 2],
    starts: [Formula<B::Array>; 2],
    gradients: &[(f64, &B::Array)],
) {
    for ((sum, start), sign) in sums.iter_mut().zip(starts).zip([1.0, -1.0]) {
        let mut formula = start;
        for (index, &(weight, gradient)) in gradients.iter().enumerate() {
            if index > 0 && index % GRADIENTS_PER_PASS == 0 {
                backend.assign(sum, &std::mem::replace(&mut formula, current()));
            }
            formula = formula + (cell(gradient) * (sign * weight)).max(0.0);
        }
        backend.assign(sum, &formula);
    }
}
