//! Disjoint sets by union-find, and the connected bodies of cells.

use crate::grid::Shape;

/// The label of a cell that is in no body.
pub const EMPTY: u32 = u32::MAX;

/// Each item's parent, which never comes after it.
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The first item of the set.
    #[inline]
    pub fn root(&mut self, mut item: u32) -> u32 {
        let parents = &mut self.0;
        while parents[item as usize] != item {
            parents[item as usize] = parents[parents[item as usize] as usize];
            item = parents[item as usize];
        }
        item
    }

    #[inline]
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// Per item, the number of its set, counted from 0 in the order of their first items; and the
    /// count of sets.
    pub fn into_labels(self) -> (Vec<u32>, usize) {
        let (mut labels, mut count) = (self.0, 0);
        for item in 0..labels.len() {
            if labels[item] as usize == item {
                labels[item] = count;
                count += 1;
            } else if labels[item] != EMPTY {
                labels[item] = labels[labels[item] as usize];
            }
        }
        (labels, count as usize)
    }
}

/// Labels the filled cells that connect through faces, and counts these bodies.
pub fn bodies(shape: Shape, filled: impl Fn(usize) -> bool) -> (Vec<u32>, usize) {
    let ([_, rows, row], mut sets) = (shape.0, Sets(Vec::with_capacity(shape.count())));
    // A plate's rows lie along y.
    let (rows, row) = if row == 1 { (1, rows) } else { (rows, row) };
    for first in (0..shape.count()).step_by(row) {
        let before = [(first >= rows * row, rows * row), (first / row % rows > 0, row)];
        // The start of the run of filled cells, and whether it has just met each row before.
        let (mut start, mut has_met) = (EMPTY, [false; 2]);
        for cell in first..first + row {
            start = if filled(cell) { start.min(cell as u32) } else { EMPTY };
            sets.0.push(start);
            for ((exists, stride), has_met) in before.into_iter().zip(&mut has_met) {
                let meets = start != EMPTY && exists && sets.0[cell - stride] != EMPTY;
                if !std::mem::replace(has_met, meets) && meets {
                    sets.join(start, (cell - stride) as u32);
                }
            }
        }
    }
    sets.into_labels()
}
