//! Ground structures: the nodes, and the bars that a design may use.

use std::array::from_fn;
use std::collections::HashMap;

use osteon_core::error::InputError;
use osteon_core::grid::Shape;
use osteon_core::words::plural;

use crate::ranges::{Checked, components, refuse};

pub(super) const MAX_NODES: usize = 1_000_000;
const MAX_BARS: usize = 5_000_000;
/// A bar that exceeds `max_length` only by rounding is kept.
const SLACK: f64 = 1.0 + 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub enum Ground {
    /// Nodes per axis, and one spacing for all axes or one for each.
    Lattice {
        counts: Vec<usize>,
        spacing: Vec<f64>,
    },
    Own {
        nodes: Vec<Vec<f64>>,
        bars: Vec<Vec<usize>>,
    },
}

pub(super) struct Layout {
    pub dimension: usize,
    pub nodes: Vec<[f64; 3]>,
    pub bars: Vec<[usize; 2]>,
    /// How far along each axis a coordinate snaps to that of a node.
    pub reach: [f64; 3],
}

impl Ground {
    pub(super) fn layout(&self, max_length: Option<f64>) -> Checked<Layout> {
        let longest = max_length.map_or(f64::INFINITY, |length| length * SLACK);
        let layout = match self {
            Self::Lattice { counts, spacing } => lattice(counts, spacing, longest)?,
            Self::Own { nodes, bars } => own(nodes, bars, longest)?,
        };
        match (layout.bars.is_empty(), max_length) {
            (false, _) => Ok(layout),
            (true, Some(_)) => refuse("truss.max_length", "no bar is this short", "raise it"),
            (true, None) => {
                refuse("truss", "there is no bar", "give two nodes or more, joined by a bar")
            }
        }
    }
}

fn axes(key: &str, dimension: usize, what: &str) -> Checked<&'static [usize]> {
    [0, 1, 2].get(..dimension).filter(|_| dimension >= 2).ok_or_else(|| {
        let fix = "give two for a plane truss or three for a space truss";
        InputError::new(key, format!("{} given", plural(dimension, what)), fix)
    })
}

fn norm(vector: [f64; 3]) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

fn lattice(counts: &[usize], spacing: &[f64], longest: f64) -> Checked<Layout> {
    let axes = axes("truss.lattice", counts.len(), "count")?;
    if counts.iter().map(|&count| count as f64).product::<f64>() > MAX_NODES as f64 {
        let message = format!("this is more than {MAX_NODES} nodes");
        return refuse("truss.lattice", message, "use fewer");
    }
    let spacing = match *spacing {
        [all] => [all; 3],
        _ => components("truss.spacing", spacing, axes)?,
    };

    // A bar passes through no other node when its steps have no common divisor.
    let shape = Shape(from_fn(|axis| counts.get(axis).copied().unwrap_or(1)));
    let steps = Shape(shape.0.map(|count| 2 * count - 1)).points();
    let steps: Vec<[isize; 3]> = steps
        .map(|at| from_fn(|axis| at[axis] as isize + 1 - shape.0[axis] as isize))
        .filter(|step: &[isize; 3]| {
            *step > [0; 3]
                && step.iter().map(|part| part.unsigned_abs()).fold(0, common_divisor) == 1
                && norm(from_fn(|axis| step[axis] as f64 * spacing[axis])) <= longest
        })
        .collect();
    let places = |step: &[isize; 3]| -> usize {
        (0..3).map(|axis| shape.0[axis] - step[axis].unsigned_abs()).product()
    };
    let count: usize = steps.iter().map(places).sum();
    if count > MAX_BARS {
        let message = format!("this gives {count} bars, and the limit is {MAX_BARS}");
        let fix = "use fewer nodes, or leave out long bars with truss.max_length";
        return refuse("truss.lattice", message, fix);
    }
    let mut bars = Vec::with_capacity(count);
    for from in shape.points() {
        let ends = steps.iter().filter_map(|&step| shape.shifted(from, step));
        bars.extend(ends.map(|to| [shape.index(from), shape.index(to)]));
    }
    Ok(Layout {
        dimension: counts.len(),
        nodes: shape.points().map(|at| from_fn(|axis| at[axis] as f64 * spacing[axis])).collect(),
        bars,
        reach: spacing.map(|step| 0.5 * step),
    })
}

fn own(nodes: &[Vec<f64>], bars: &[Vec<usize>], longest: f64) -> Checked<Layout> {
    let axes = axes("truss.nodes.0", nodes.first().map_or(0, Vec::len), "coordinate")?;
    let mut layout = Layout { dimension: axes.len(), nodes: vec![], bars: vec![], reach: [0.0; 3] };
    for (index, node) in nodes.iter().enumerate() {
        layout.nodes.push(components(&format!("truss.nodes.{index}"), node, axes)?);
    }
    let (mut seen, mut shortest) = (HashMap::new(), f64::INFINITY);
    for (index, bar) in bars.iter().enumerate() {
        let fault =
            |message: String, fix: &str| refuse(&format!("truss.bars.{index}"), message, fix);
        let &[from, to] = bar.as_slice() else {
            return fault(format!("{} given", plural(bar.len(), "node")), "give its two ends");
        };
        if from.max(to) >= nodes.len() {
            let fix = format!("number the nodes from 0 to {}", nodes.len() - 1);
            return fault(format!("there is no node {}", from.max(to)), &fix);
        }
        let length = norm(from_fn(|axis| layout.nodes[to][axis] - layout.nodes[from][axis]));
        if length < 1e-30 {
            return fault("this bar has no length".into(), "join two nodes at different places");
        }
        if let Some(first) = seen.insert([from.min(to), from.max(to)], index) {
            return fault(format!("this repeats bar {first}"), "remove one of the two");
        }
        shortest = shortest.min(length);
        layout.bars.extend((length <= longest).then_some([from, to]));
    }
    // These nodes lie on no lattice, so a coordinate snaps only far enough to undo its rounding.
    layout.reach = [0.01 * shortest; 3];
    Ok(layout)
}
