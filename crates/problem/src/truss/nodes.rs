//! The nodes of a truss that a `where` picks.

use crate::ranges::{components, finite, positive};
use crate::words::{plural, span};
use crate::{AXES, Checked, Condition, Selection};
use osteon_core::error::InputError;
use osteon_truss::Truss;

/// `reach` is how far a single coordinate snaps along each axis.
pub(super) fn pick(
    key: &str,
    selection: &Selection,
    truss: &Truss,
    reach: [f64; 3],
) -> Checked<Vec<usize>> {
    let [low, high] = truss.corners();
    let axes = &[0, 1, 2][..truss.dimension];
    let rounding = 1e-6 * axes.iter().map(|&axis| reach[axis]).fold(f64::INFINITY, f64::min);
    let mut picked: Vec<usize> = (0..truss.nodes.len()).collect();
    for (axis, condition) in selection.axes.iter().enumerate() {
        let (Some(condition), key) = (condition, format!("{key}.{}", AXES[axis])) else { continue };
        if axis >= truss.dimension {
            return Err(InputError::new(key, "a plane truss has no z", "remove it"));
        }
        let [from, to] = match *condition {
            Condition::Min => [low[axis]; 2],
            Condition::Max => [high[axis]; 2],
            Condition::Range(from, to) => [finite(&key, from)?, finite(&key, to)?],
            Condition::At(wanted) => {
                let wanted = finite(&key, wanted)?;
                let off = |at: &f64| (at - wanted).abs();
                let near = truss.nodes.iter().map(|node| node[axis]);
                let near = near.filter(|at| off(at) <= reach[axis] + rounding);
                [near.min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(wanted); 2]
            }
        };
        picked.retain(|&node| (from - rounding..=to + rounding).contains(&truss.nodes[node][axis]));
    }
    let mut keep_ball = |shape: &str, center: &[f64], radius: f64, axes: &[usize]| {
        let center = components(&format!("{key}.{shape}.center"), center, axes)?;
        let radius = positive(&format!("{key}.{shape}.radius"), radius)? + rounding;
        let off = |node: usize, axis: usize| (truss.nodes[node][axis] - center[axis]).powi(2);
        picked.retain(|&node| axes.iter().map(|&at| off(node, at)).sum::<f64>().sqrt() <= radius);
        Checked::Ok(())
    };
    if let Some(sphere) = &selection.sphere {
        keep_ball("sphere", &sphere.center, sphere.radius, axes)?;
    }
    if let Some(cylinder) = &selection.cylinder {
        let across: Vec<usize> = (0..3).filter(|&axis| axis != cylinder.axis).collect();
        keep_ball("cylinder", &cylinder.center, cylinder.radius, &across)?;
    }
    if picked.is_empty() {
        let fix = format!("give the place of one; they lie in {}", span(axes.len(), low, high));
        return Err(InputError::new(key, "this picks no node", fix));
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
