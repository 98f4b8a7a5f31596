//! Formulas on cells, a stretch at a time so that intermediate values stay in the first cache.

use osteon_core::backend::{Ramp, Reduction};
use osteon_core::formula::{Formula, Step};
use osteon_core::multiplier;

use crate::buffer::{Buffer, with_scratch};
use crate::simd::{Simd, WIDEST, with_isa};
use crate::{parallel, vectors};

const STRETCH: usize = 1024;

/// Evaluates a stretch into the start of `stack`. One copy per instruction set serves all callers.
fn evaluate(
    simd: Simd,
    formula: &Formula<Buffer>,
    first: usize,
    count: usize,
    current: &[f32],
    stack: &mut [f32],
) {
    with_isa!(simd, _ => formula.evaluate(first, count, current, stack));
}

pub fn assign(simd: Simd, cells: &mut [f32], formula: &Formula<Buffer>) {
    let depth = formula.depth();
    parallel::planes(cells, STRETCH, STRETCH, |stretch, cells| {
        with_scratch(depth * STRETCH, |stack| {
            evaluate(simd, formula, stretch * STRETCH, cells.len(), cells, stack);
            cells.copy_from_slice(&stack[..cells.len()]);
        });
    });
}

/// Gives `fold` the values of the formulas on each stretch, padded with zeros to whole vectors.
fn per_stretch<const N: usize, R: Send + Clone + Default>(
    simd: Simd,
    count: usize,
    formulas: [&Formula<Buffer>; N],
    fold: impl Fn([&[[f32; WIDEST]]; N]) -> R + Sync,
) -> Vec<R> {
    let depth = formulas.iter().map(|formula| formula.depth()).max().unwrap_or(0);
    parallel::map(count.div_ceil(STRETCH), N * STRETCH, |stretch| {
        let first = stretch * STRETCH;
        let count = STRETCH.min(count - first);
        let padded = count.next_multiple_of(WIDEST);
        with_scratch((N + depth) * STRETCH, |stack| {
            let stored = formulas.map(|formula| match formula.steps() {
                [Step::Cell(array)] if count == padded => Some(&array[first..]),
                _ => None,
            });
            for index in (0..N).filter(|&index| stored[index].is_none()) {
                let stack = &mut stack[index * STRETCH..];
                evaluate(simd, formulas[index], first, count, &[], stack);
                stack[count..padded].fill(0.0);
            }
            let values = |index: usize| stored[index].unwrap_or(&stack[index * STRETCH..]);
            fold(std::array::from_fn(|index| values(index)[..padded].as_chunks().0))
        })
    })
}

pub fn reduce(simd: Simd, count: usize, reduction: Reduction, formula: &Formula<Buffer>) -> f64 {
    let totals = per_stretch(simd, count, [formula], |[values]| match reduction {
        Reduction::Sum => with_isa!(simd, isa => vectors::sum(isa, values.as_flattened())),
        Reduction::Largest => with_isa!(simd, _ => vectors::largest(values.as_flattened()).into()),
    });
    totals.into_iter().fold(0.0, |total, value| reduction.join(total, value))
}

/// `last` is the answer for an earlier ramp, or 0.
pub fn fit(simd: Simd, count: usize, ramp: &Ramp<Buffer>, target: f64, last: f64) -> f64 {
    let guess = if last != 0.0 && last.abs() < 1e15 {
        last
    } else {
        // The answer if there were no bounds.
        let [offset, rate] = ramp_sums(simd, count, ramp, 0.0, f32::INFINITY);
        (target - offset) / rate
    };
    multiplier::solve(target, 1e-6, guess, |t| ramp_sums(simd, count, ramp, t as f32, 0.0))
}

/// The ramp's weighted sum and its slope at `t`, with the bounds moved apart by `slack`.
fn ramp_sums(simd: Simd, count: usize, ramp: &Ramp<Buffer>, t: f32, slack: f32) -> [f64; 2] {
    let sums = per_stretch(simd, count, ramp.parts(), |[start, slope, low, high, weight]| {
        let (mut sums, mut rises) = ([0.0f32; WIDEST], [0.0f32; WIDEST]);
        with_isa!(simd, _ => for ((((start, slope), low), high), weight) in start.iter().zip(slope).zip(low).zip(high).zip(weight) {
            for lane in 0..WIDEST {
                let (unbounded, low, high) = (start[lane] + t * slope[lane], low[lane] - slack, high[lane] + slack);
                let raised = if unbounded < low { low } else { unbounded };
                let value = if raised > high { high } else { raised };
                sums[lane] += weight[lane] * value;
                rises[lane] += weight[lane] * if value == unbounded { slope[lane] } else { 0.0 };
            }
        });
        [sums, rises].map(|lanes| lanes.into_iter().map(f64::from).sum::<f64>())
    });
    sums.into_iter().fold([0.0; 2], |total, sums| [total[0] + sums[0], total[1] + sums[1]])
}
