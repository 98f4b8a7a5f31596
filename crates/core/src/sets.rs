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
    let strides = [shape.0[1] * shape.0[2], shape.0[2], 1];
    let mut sets = Sets(vec![EMPTY; shape.count()]);
    shape.points().enumerate().for_each(|(cell, at)| {
        if !filled(cell) {
            return;
        }
        sets.0[cell] = cell as u32;
        for axis in 0..3 {
            if at[axis] > 0 && sets.0[cell - strides[axis]] != EMPTY {
                sets.join(cell as u32, (cell - strides[axis]) as u32);
            }
        }
    });
    sets.into_labels()
}
