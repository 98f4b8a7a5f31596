//! The nodes of a truss that a `where` picks.

use osteon_core::words::{AXES, plural, span};
use osteon_truss::Truss;

use crate::ranges::{Checked, axes, refuse};
use crate::selection::{Ball, Condition, Selection};

/// `reach` is how far a single coordinate snaps along each axis.
pub(super) fn pick(
    key: &str,
    selection: &Selection,
    truss: &Truss,
    reach: [f64; 3],
) -> Checked<Vec<usize>> {
    let [low, high] = truss.corners();
    let axes = axes(truss.dimension);
    let rounding = 1e-6 * axes.iter().map(|&axis| reach[axis]).fold(f64::INFINITY, f64::min);
    let mut picked: Vec<usize> = (0..truss.nodes.len()).collect();
    for (axis, condition) in selection.axes.iter().enumerate() {
        let (Some(condition), key) = (condition, format!("{key}.{}", AXES[axis])) else { continue };
        if axis >= truss.dimension {
            return refuse(&key, "a plane truss has no z", "remove it");
        }
        let [from, to] = match *condition {
            Condition::Min => [low[axis]; 2],
            Condition::Max => [high[axis]; 2],
            Condition::Range(from, to) => [from, to],
            Condition::At(wanted) => {
                let off = |at: &f64| (at - wanted).abs();
                let near = truss.nodes.iter().map(|node| node[axis]);
                let near = near.filter(|at| off(at) <= reach[axis] + rounding);
                [near.min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(wanted); 2]
            }
        };
        picked.retain(|&node| (from - rounding..=to + rounding).contains(&truss.nodes[node][axis]));
    }
    for Ball { center, radius, axes } in selection.balls(key, truss.dimension)? {
        let off = |node: usize, axis: usize| (truss.nodes[node][axis] - center[axis]).powi(2);
        let distance = |node| axes.iter().map(|&axis| off(node, axis)).sum::<f64>().sqrt();
        picked.retain(|&node| distance(node) <= radius + rounding);
    }
    if picked.is_empty() {
        let fix = format!("give the place of one; they lie in {}", span(axes.len(), low, high));
        return refuse(key, "this picks no node", fix);
    }
    Ok(picked)
}

/// `2 nodes at x = 0, y = [0, 1]`.
pub(super) fn name(picked: &[usize], truss: &Truss) -> String {
    let [low, high] = [f64::min, f64::max].map(|pick| {
        let along = |axis: usize| picked.iter().map(|&node| truss.nodes[node][axis]).reduce(pick);
        std::array::from_fn(|axis| along(axis).unwrap_or(0.0))
    });
    format!("{} at {}", plural(picked.len(), "node"), span(truss.dimension, low, high))
}
