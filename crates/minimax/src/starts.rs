//! Starting points for a problem with several valleys, as descent only finds the nearest.

use crate::problem::Levels;

/// The share of a range by which the sample overshoots each end, so that it covers faces too.
const OVERSHOOT: f64 = 0.04;

/// Points spread evenly over a finite box, its middle first: Roberts's additive sequence.
pub fn sample(bounds: &[[f64; 2]], count: usize) -> Vec<Vec<f64>> {
    let exponent = 1.0 / (bounds.len() + 1) as f64;
    let ratio = (0..60).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(exponent));
    let point = |index: usize| {
        let along = bounds.iter().zip(1..).map(|(&[low, high], axis)| {
            let share = (0.5 + index as f64 * ratio.powi(-axis)).fract();
            low + (high - low) * (share + OVERSHOOT * (2.0 * share - 1.0)).clamp(0.0, 1.0)
        });
        along.collect()
    };
    (0..count).map(point).collect()
}

/// The indices of at most `count` points: those that are better than all their nearest
/// neighbours, best first, and then the best of the rest.
pub fn choose(
    bounds: &[[f64; 2]],
    points: &[Vec<f64>],
    levels: &[Levels],
    count: usize,
) -> Vec<usize> {
    let mut order: Vec<usize> =
        (0..points.len()).filter(|&i| levels[i].objective.is_finite()).collect();
    order.sort_by(|&a, &b| levels[a].rank(&levels[b]));
    let distance = |a: usize, b: usize| -> f64 {
        let along = points[a].iter().zip(&points[b]).zip(bounds).filter(|((a, b), _)| a != b);
        along.map(|((a, b), [low, high])| ((a - b) / (high - low)).powi(2)).sum()
    };
    let neighbours = 2 * bounds.len().min(4);
    let is_valley = |place: usize| {
        let point = order[place];
        let to_better = order[..place].iter().map(|&other| distance(point, other));
        let reach = to_better.fold(f64::INFINITY, f64::min);
        let nearer = order[place + 1..].iter().filter(|&&other| distance(point, other) < reach);
        place == 0 || nearer.count() >= neighbours
    };
    let (valleys, rest): (Vec<_>, Vec<_>) = (0..order.len()).partition(|&place| is_valley(place));
    // A quarter is kept for the very best points, as valleys can be closer than neighbours.
    let valleys = valleys.into_iter().take(count - count / 4);
    valleys.chain(rest).take(count).map(|place| order[place]).collect()
}
