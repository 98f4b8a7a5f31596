//! Reads the finer cells inside a vector of coarse cells.

use osteon_core::element::moments::{self, Moments};
use osteon_core::unrolled;

use crate::operator::{Cells, Operator};
use crate::planes::moment_index;
use crate::simd::{Isa, Pack, WIDEST};

/// One child of each cell in a plane.
pub struct Children {
    /// Where its stiffness or first moment lies in its plane. A missing child is a ghost.
    places: Vec<u32>,
    /// Per vector, whether the children are every other cell of two vectors and need no gather.
    is_regular: Vec<bool>,
    /// Along the row.
    side: usize,
}

impl Children {
    /// Bit 0 of `sides` chooses the child along axis 1, and bit 1 along axis 2.
    pub fn new(fine: &Operator, coarse: &Operator, sides: usize) -> Self {
        let (level, layout, lanes) = (&coarse.level, &coarse.layout, fine.simd.lanes());
        let mut cells = vec![fine.layout.row - 1; layout.span];
        for cell in level.cells().points().take_while(|cell| cell[0] == 0) {
            if let [Some(y), Some(z)] =
                [1, 2].map(|axis| level.axes[axis].child(cell[axis], sides >> (axis - 1) & 1))
            {
                cells[layout.in_plane(cell)] = fine.layout.in_plane([0, y, z]);
            }
        }
        let (side, has_moments) =
            (sides >> (layout.dimension - 2), matches!(fine.cells, Cells::Coarse(_)));
        // Moments lie side by side only in short runs.
        let alignment = if has_moments { 2 * lanes } else { 1 };
        let is_regular = |cells: &[usize]| {
            cells.windows(2).all(|pair| pair[1] == pair[0] + 2)
                && cells[0].checked_sub(side).is_some_and(|start| {
                    start.is_multiple_of(alignment) && start + 2 * lanes <= fine.layout.span
                })
        };
        let place = |&cell: &usize| if has_moments { moment_index(layout.dimension, cell) } else { cell } as u32;
        Self {
            places: cells.iter().map(place).collect(),
            is_regular: cells.chunks(lanes).map(is_regular).collect(),
            side,
        }
    }

    /// For the vector of cells from `at`, out of a plane of the full grid.
    #[inline(always)]
    pub fn stiffness<S: Isa>(&self, isa: S, plane: &[f32], at: usize) -> Pack<S> {
        if self.is_regular[at / Pack::<S>::LANES] {
            return self.every_other(isa, plane, at, Pack::<S>::LANES);
        }
        let mut lanes = [0.0; WIDEST];
        for (lane, &place) in lanes.iter_mut().zip(&self.places[at..at + Pack::<S>::LANES]) {
            *lane = plane[place as usize];
        }
        Pack::load(isa, &lanes, 0)
    }

    /// The same out of a coarse plane.
    #[cfg_attr(optimised, inline(always))]
    pub fn moments<S: Isa, const D: usize>(
        &self,
        isa: S,
        plane: &[f32],
        at: usize,
    ) -> Moments<Pack<S>> {
        let (used, mut values) = (moments::used(D), [Pack::splat(isa, 0.0); 27]);
        if self.is_regular[at / Pack::<S>::LANES] {
            let next = moment_index(D, Pack::<S>::LANES);
            unrolled!(moment slot < used.len() => {
                values[used[slot]] = self.every_other(isa, &plane[slot * WIDEST..], at, next);
            });
            return values;
        }
        let mut lanes = [[0.0; WIDEST]; 23];
        for (lane, &place) in (0..WIDEST).zip(&self.places[at..at + Pack::<S>::LANES]) {
            let stored = &plane[place as usize..][..=(used.len() - 1) * WIDEST];
            unrolled!(moment slot < used.len() => { lanes[slot][lane] = stored[slot * WIDEST] });
        }
        unrolled!(moment slot < used.len() => { values[used[slot]] = Pack::load(isa, &lanes[slot], 0) });
        values
    }

    /// `next` is the step from the first of the two vectors to the second.
    #[inline(always)]
    fn every_other<S: Isa>(&self, isa: S, plane: &[f32], at: usize, next: usize) -> Pack<S> {
        let start = self.places[at] as usize - self.side;
        let (even, odd) =
            Pack::load(isa, plane, start).pairs_with(Pack::load(isa, plane, start + next));
        if self.side == 0 { even } else { odd }
    }
}
