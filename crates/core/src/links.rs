//! Weighted sums of cells that may lie anywhere in the box.

use crate::grid::Shape;

/// A sparse matrix on the cells of one layer, which serves for every layer along an axis, or else
/// on all cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Links {
    pub repeats_along: Option<usize>,
    /// Where each row starts in `taps`, and where the last ends.
    starts: Vec<u32>,
    taps: Vec<(u32, f32)>,
}

impl Links {
    /// The cells that have rows: the box's, with one layer along the axis.
    pub fn layer(shape: Shape, repeats_along: Option<usize>) -> Shape {
        Shape(std::array::from_fn(|a| if repeats_along == Some(a) { 1 } else { shape.0[a] }))
    }

    pub fn new<R>(repeats_along: Option<usize>, rows: impl Iterator<Item = R>) -> Self
    where
        R: IntoIterator<Item = (usize, f64)>,
    {
        let (mut starts, mut taps) = (vec![0], vec![]);
        for row in rows {
            taps.extend(row.into_iter().map(|(cell, weight)| (cell as u32, weight as f32)));
            starts.push(taps.len() as u32);
        }
        Self { repeats_along, starts, taps }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[(u32, f32)] {
        &self.taps[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.starts.len()];
        self.taps.iter().for_each(|tap| starts[tap.0 as usize + 1] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let (mut next, mut taps) = (starts.clone(), self.taps.clone());
        for row in 0..self.rows() {
            for &(cell, weight) in self.row(row) {
                taps[next[cell as usize] as usize] = (row as u32, weight);
                next[cell as usize] += 1;
            }
        }
        Self { repeats_along: self.repeats_along, starts, taps }
    }
}
