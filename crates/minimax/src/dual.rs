//! The dual of the search direction problem, Polak's (2.10c), by an active set method.

use nalgebra::{DMatrix, DVector};

/// Relative to the diagonal. It makes the solution unique where gradients depend on each other.
const RIDGE: f64 = 1e-13;

/// Minimises `costs . z + z' G z / 2` over `z >= 0` whose first `functions` entries sum to one.
/// Those are the weights of the functions, and the rest are multipliers of linear inequalities.
/// `gram` gives `G`, the inner products of the gradients in any metric.
pub fn solve(costs: &[f64], functions: usize, gram: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let count = costs.len();
    let gram = DMatrix::from_fn(count, count, |i, j| {
        if i == j { gram(i, i) * (1.0 + RIDGE) + 1e-100 } else { gram(i, j) }
    });
    let alone = |i: usize| costs[i] + 0.5 * gram[(i, i)];
    let first = (0..functions).min_by(|&a, &b| alone(a).total_cmp(&alone(b)));
    let mut weights = vec![0.0; count];
    let Some(first) = first else { return weights };
    weights[first] = 1.0;
    let mut active = vec![first];
    // Each pass lowers the value; the cap only guards against cycles of rounding.
    for _ in 0..10 * count {
        let slope = |i: usize| {
            let terms = active.iter().map(|&j| gram[(i, j)] * weights[j]);
            terms.fold((costs[i], costs[i].abs()), |(sum, size), t| (sum + t, size + t.abs()))
        };
        let in_sum = active.iter().filter(|&&i| i < functions);
        let level: f64 = in_sum.map(|&i| weights[i] * slope(i).0).sum();
        let gains = (0..count).filter(|i| !active.contains(i)).filter_map(|i| {
            let (slope, size) = slope(i);
            let gain = if i < functions { level - slope } else { -slope };
            (gain > 1e-14 * size).then_some((i, gain))
        });
        let Some((entering, _)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        active.push(entering);
        descend(&gram, costs, functions, &mut active, &mut weights);
        if !active.contains(&entering) {
            break;
        }
    }
    weights
}

/// Moves to the minimum over the active entries, dropping those that reach zero on the way.
fn descend(
    gram: &DMatrix<f64>,
    costs: &[f64],
    functions: usize,
    active: &mut Vec<usize>,
    weights: &mut [f64],
) {
    loop {
        let size = active.len();
        let system =
            DMatrix::from_fn(size + 1, size + 1, |i, j| match (active.get(i), active.get(j)) {
                (Some(&i), Some(&j)) => gram[(i, j)],
                (Some(&i), None) | (None, Some(&i)) => f64::from(i < functions),
                (None, None) => 0.0,
            });
        let right = DVector::from_fn(size + 1, |i, _| active.get(i).map_or(1.0, |&i| -costs[i]));
        let target = system.full_piv_lu().solve(&right);
        let Some(target) = target.filter(|target| target.iter().all(|z| z.is_finite())) else {
            return active.retain(|&i| weights[i] > 0.0);
        };
        let blocking = (0..size)
            .filter(|&k| target[k] < 0.0)
            .map(|k| (k, weights[active[k]] / (weights[active[k]] - target[k])))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let share = blocking.map_or(1.0, |(_, share)| share);
        for (k, &i) in active.iter().enumerate() {
            weights[i] = (weights[i] + share * (target[k] - weights[i])).max(0.0);
        }
        let Some((leaving, _)) = blocking else { return };
        weights[active.swap_remove(leaving)] = 0.0;
    }
}
