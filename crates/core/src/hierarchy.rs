//! The grids of the multigrid solver, from the full one (level 0) to the one solved directly.
//!
//! Cells merge in pairs. An odd count leaves one cell single, so the faces of the box stay on
//! nodes of every level and any count can be coarsened.

use crate::grid::{Grid, Shape};

/// A coarse level stands in for a held displacement by a spring: this share of the smoother's
/// diagonal at that node, restricted like a force. A support on one node or line so keeps its
/// softness on every level.
pub const SPRING_SHARE: f64 = 0.2;

/// The weight of springs in the smoother's diagonal, which damps them like the cells' stiffest modes.
pub const SPRING_BOUND: f64 = 2.0;

/// An axis waits while its cells are this much wider than the narrowest.
const MAX_STRETCH: f64 = 1.5;

#[derive(Clone, Debug)]
pub struct Hierarchy {
    pub dimension: usize,
    pub levels: Vec<Level>,
}

#[derive(Clone, Debug)]
pub struct Level {
    pub dimension: usize,
    pub axes: [Axis; 3],
}

#[derive(Clone, Debug)]
pub struct Axis {
    /// Of each cell, in the solver's units.
    pub widths: Vec<f64>,
    /// For each node, the node of the finer level at the same place.
    pub finer_node: Vec<usize>,
    /// For each cell, the share of its first child: 1 if it has no second.
    pub split: Vec<f64>,
}

impl Hierarchy {
    /// Coarsens once, and then until `is_direct` accepts a level or a single cell is left.
    pub fn new(grid: &Grid, is_direct: impl Fn(&Level) -> bool) -> Self {
        let mut hierarchy = Self::single(grid);
        loop {
            let coarser = hierarchy.coarsest().coarsened();
            let done = is_direct(&coarser) || coarser.cells().count() == 1;
            hierarchy.levels.push(coarser);
            if done {
                return hierarchy;
            }
        }
    }

    /// The full grid alone.
    pub fn single(grid: &Grid) -> Self {
        let widths = grid.cell_widths();
        let axes = std::array::from_fn(|axis| {
            Axis::unmerged(vec![widths[axis]; grid.cells[axis]], grid.node_shape().0[axis])
        });
        Self { dimension: grid.dimension, levels: vec![Level { dimension: grid.dimension, axes }] }
    }

    pub fn coarsest(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }
}

impl Level {
    pub fn cells(&self) -> Shape {
        Shape(std::array::from_fn(|axis| self.axes[axis].widths.len()))
    }

    pub fn nodes(&self) -> Shape {
        Shape(std::array::from_fn(|axis| self.axes[axis].finer_node.len()))
    }

    pub fn widths(&self, cell: [usize; 3]) -> [f64; 3] {
        std::array::from_fn(|axis| self.axes[axis].widths[cell[axis]])
    }

    fn coarsened(&self) -> Self {
        // Point smoothers only damp errors along the stiff, narrow axes, so only those may merge.
        let mean = |axis: &Axis| axis.widths.iter().sum::<f64>() / axis.widths.len() as f64;
        let divisible = || self.axes.iter().filter(|axis| axis.widths.len() > 1);
        let narrowest = divisible().map(mean).fold(f64::INFINITY, f64::min);
        let axes = self.axes.each_ref().map(|axis| {
            if axis.widths.len() > 1 && mean(axis) <= MAX_STRETCH * narrowest {
                axis.merged()
            } else {
                Axis::unmerged(axis.widths.clone(), axis.finer_node.len())
            }
        });
        Self { dimension: self.dimension, axes }
    }
}

impl Axis {
    fn unmerged(widths: Vec<f64>, nodes: usize) -> Self {
        Self { split: vec![1.0; widths.len()], finer_node: (0..nodes).collect(), widths }
    }

    fn merged(&self) -> Self {
        let count = self.widths.len();
        // Leaving the widest cell single keeps slivers from forming.
        let single = (count % 2 == 1)
            .then(|| {
                (0..count).step_by(2).max_by(|&a, &b| self.widths[a].total_cmp(&self.widths[b]))
            })
            .flatten();
        let mut merged = Self { widths: vec![], finer_node: vec![0], split: vec![] };
        let mut first = 0;
        while first < count {
            let end = first + if single == Some(first) { 1 } else { 2 };
            let width = self.widths[first..end].iter().sum();
            merged.widths.push(width);
            merged.split.push(self.widths[first] / width);
            merged.finer_node.push(end);
            first = end;
        }
        merged
    }

    /// The cell of the finer level on one side of a cell, if there is one.
    pub fn child(&self, cell: usize, side: usize) -> Option<usize> {
        (side == 0 || self.split[cell] < 1.0).then(|| self.finer_node[cell] + side)
    }

    /// The `(offset, scale)` that takes a child's local coordinate to its parent's.
    pub fn child_placement(&self, cell: usize, side: usize) -> (f64, f64) {
        let split = self.split[cell];
        if side == 0 { (split - 1.0, split) } else { (split, 1.0 - split) }
    }

    /// A node's hat function at the finer nodes before, at and after it. Where it is 0, the
    /// node's own place is given.
    pub fn hat(&self, node: usize) -> [(usize, f64); 3] {
        let at = self.finer_node[node];
        let halved = |cell: usize| self.split.get(cell).filter(|&&split| split < 1.0);
        [
            halved(node.wrapping_sub(1)).map_or((at, 0.0), |&split| (at - 1, split)),
            (at, 1.0),
            halved(node).map_or((at, 0.0), |&split| (at + 1, 1.0 - split)),
        ]
    }

    /// The two nodes that a node of the finer level interpolates, with their weights.
    pub fn parents(&self, finer_node: usize) -> [(usize, f64); 2] {
        match self.finer_node.binary_search(&finer_node) {
            Ok(node) => [(node, 1.0), (node, 0.0)],
            Err(after) => {
                [(after - 1, 1.0 - self.split[after - 1]), (after, self.split[after - 1])]
            }
        }
    }
}
