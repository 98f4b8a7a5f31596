//! The reference's supports and springs, as its coarse levels and its direct solver take them.

use std::array::from_fn;
use std::borrow::Cow;

use super::Reference;
use super::matrix::Matrix;
use super::operator::{Column, corners};
use crate::hierarchy::{Level, SPRING_SHARE};
use crate::model::without_held;
use crate::tether::Tether;

/// A spring this many times the diagonal holds a displacement to the last digit.
const RIGID: f64 = 1e30;

impl Reference {
    /// The given multiple of the diagonal where a displacement is held, and for each tether the
    /// springs and couplings that follow from its node's diagonal.
    fn springs(&self, share: f64, of: impl Fn(&Tether, [f64; 3]) -> [[f64; 3]; 2]) -> [Column; 2] {
        let diagonal = &self.operators[0].diagonal;
        let held = |(diagonal, &held): (&[f64; 3], &u8)| {
            without_held(diagonal.map(|value| share * value), !held)
        };
        let mut springs: Column = diagonal.iter().zip(&self.held).map(held).collect();
        let mut couplings = vec![[0.0; 3]; springs.len()];
        for tether in &self.tethers {
            let [along, across] = of(tether, diagonal[tether.node]);
            (0..3).for_each(|axis| springs[tether.node][axis] += along[axis]);
            couplings[tether.node] = across;
        }
        [springs, couplings]
    }

    pub(super) fn stand_ins(&self) -> [Column; 2] {
        self.springs(SPRING_SHARE, Tether::stand_in)
    }

    /// What completes the [`projected`] cells to the full grid's own matrix. Any stiffness along
    /// the normals keeps that from being singular, and changes no solution.
    pub(super) fn exact_springs(&self) -> [Column; 2] {
        self.springs(RIGID, |tether, diagonal| {
            let [along, across] = Tether { spring: [0.0; 3], ..*tether }.stand_in(diagonal);
            let unit = |axis: usize| tether.allowed(from_fn(|other| f64::from(other == axis)));
            let spring = |axis: usize| tether.allowed(tether.force(unit(axis)));
            [from_fn(|a| along[a] + spring(a)[a]), from_fn(|a| across[a] + spring(a)[(a + 1) % 3])]
        })
    }
}

/// `P K P` of a cell, with `P` the projection along its nodes' normals.
pub fn projected<'a>(
    matrix: &'a Matrix,
    tethers: &[Tether],
    level: &Level,
    cell: [usize; 3],
) -> Cow<'a, Matrix> {
    let (mut matrix, dimension) = (Cow::Borrowed(matrix), level.dimension);
    for (corner, node) in corners(level, cell).into_iter().enumerate() {
        let Ok(at) = tethers.binary_search_by_key(&node, |tether| tether.node) else { continue };
        // The rows, and after a transposition the columns.
        for _ in 0..2 {
            for row in matrix.to_mut() {
                let entries = &mut row[corner * dimension..][..dimension];
                let kept = tethers[at].allowed(from_fn(|a| entries.get(a).copied().unwrap_or(0.0)));
                entries.copy_from_slice(&kept[..dimension]);
            }
            let column = |index: usize| matrix.iter().map(|row| row[index]).collect();
            matrix = Cow::Owned((0..matrix.len()).map(column).collect());
        }
    }
    matrix
}
