//! Builds a coarse operator from the finer one.

use osteon_core::element::Lane;
use osteon_core::element::moments::{self, EVEN_SHARE};
use osteon_core::hierarchy::SPRING_SHARE;
use osteon_core::unrolled;

use crate::buffer::Buffer;
use crate::children::Children;
use crate::layout::Layout;
use crate::operator::{Cells, Operator};
use crate::parallel;
use crate::planes::moment_index;
use crate::simd::{Isa, Pack, WIDEST, with_isa_and_dimension};
use crate::transfer::Transfer;

/// What ties a coarse level to the finer one.
pub struct Link {
    pub transfer: Transfer,
    /// Per pair of sides along axes 1 and 2.
    children: Vec<Children>,
    /// Per axis 1 and 2, per side and per cell of a plane: the child's offsets and its scales.
    placements: [[[Buffer; 2]; 2]; 2],
}

impl Link {
    pub fn new(fine: &Operator, coarse: &Operator) -> Self {
        let (level, layout) = (&coarse.level, &coarse.layout);
        let first_plane = || level.cells().points().take_while(|cell| cell[0] == 0);
        let placement = |axis: usize, side| {
            let (mut offsets, mut scales) =
                (Buffer::zeros(layout.span), Buffer::zeros(layout.span));
            for cell in first_plane() {
                let (offset, scale) = level.axes[axis].child_placement(cell[axis], side);
                (offsets[layout.in_plane(cell)], scales[layout.in_plane(cell)]) =
                    (offset as f32, scale as f32);
            }
            [offsets, scales]
        };
        Self {
            transfer: Transfer::new(fine, coarse),
            children: (0..1 << (layout.dimension - 1))
                .map(|sides| Children::new(fine, coarse, sides))
                .collect(),
            placements: [1, 2].map(|axis| [0, 1].map(|side| placement(axis, side))),
        }
    }

    pub fn coarsen(&self, fine: &Operator, operator: &mut Operator) {
        let (layout, Cells::Coarse(coarse)) = (&operator.layout, &mut operator.cells) else {
            return;
        };
        let across = &operator.level.axes[0];
        let size = moment_index(layout.dimension, layout.span);
        parallel::planes(&mut coarse.moments, size, 2 * size, |plane, moments| {
            let sides = [0, 1].map(|side| {
                Some((across.child(plane, side)?, across.child_placement(plane, side)))
            });
            with_isa_and_dimension!(fine.simd, layout.dimension, isa, D => self.merge::<_, D>(isa, fine, sides, moments));
        });
        match &fine.cells {
            Cells::Coarse(finer) => {
                self.transfer.restrict(fine, &finer.springs, &mut coarse.springs);
                if !finer.couplings.is_empty() {
                    self.transfer.restrict(fine, &finer.couplings, &mut coarse.couplings);
                }
            }
            Cells::Fine(finer) => {
                let size = layout.plane();
                parallel::slabs(&mut coarse.springs, size, size, |_, springs| springs.fill(0.0));
                for (plane, held) in finer.held.iter().enumerate() {
                    for index in held.iter().map(|&index| index as usize) {
                        let (component, node) =
                            (index / fine.layout.component, index % fine.layout.component);
                        let (factor, inverse) = fine.inverse_diagonal(plane, component);
                        let spring = if inverse[node] > 0.0 {
                            SPRING_SHARE as f32 / (factor * inverse[node])
                        } else {
                            0.0
                        };
                        let springs = &mut coarse.springs[component * layout.component..];
                        self.transfer.restrict_node(plane, node, spring, springs);
                    }
                }
                self.restrict_tethers(fine, layout, [&mut coarse.springs, &mut coarse.couplings]);
            }
        }
        coarse.find_coupled(layout);
        operator.update_diagonal();
    }

    /// Adds to the springs, and sets the couplings.
    fn restrict_tethers(&self, fine: &Operator, layout: &Layout, mut targets: [&mut [f32]; 2]) {
        targets[1].fill(0.0);
        for plane in 0..fine.layout.planes {
            for tether in fine.tethers(plane) {
                let stand_in = tether.stand_in(fine.diagonal(plane, tether.node));
                for (values, target) in stand_in.into_iter().zip(&mut targets) {
                    for (component, value) in
                        values.into_iter().enumerate().filter(|it| it.1 != 0.0)
                    {
                        let target = &mut target[component * layout.component..];
                        self.transfer.restrict_node(plane, tether.node, value as f32, target);
                    }
                }
            }
        }
    }

    /// Sums the children's moments for one plane. `sides` are the children's planes and placements.
    #[inline(always)]
    fn merge<S: Isa, const D: usize>(
        &self,
        isa: S,
        fine: &Operator,
        sides: [Option<(usize, (f64, f64))>; 2],
        result: &mut [f32],
    ) {
        let (used, zero) = (moments::used(D), Pack::splat(isa, 0.0));
        let volume = zero.constant(fine.level.widths([0; 3]).iter().product());
        let mut across = [[zero; 2]; 2];
        for (placement, side) in across.iter_mut().zip(sides) {
            let (offset, scale) = side.map_or((0.0, 0.0), |side| side.1);
            *placement = [zero.constant(offset), zero.constant(scale)];
        }
        for at in (0..result.len() / used.len()).step_by(Pack::<S>::LANES) {
            let (mut sum, mut placements) = ([zero; 27], [across; 3]);
            unrolled!([0 1] axis < D - 1 => {
                unrolled!([0 1] side < 2 => {
                    let [offset, scale] = &self.placements[axis][side];
                    placements[axis + 1][side] = [Pack::load(isa, offset, at), Pack::load(isa, scale, at)];
                });
            });
            match &fine.cells {
                Cells::Fine(cells) => {
                    let mut totals = [zero; 8];
                    unrolled!(corner child < 1 << D => {
                        if let Some((plane, _)) = sides[child & 1] {
                            let stiffness = &cells.stiffness[plane * fine.layout.span..];
                            totals[child] = volume * self.children[child >> 1].stiffness(isa, stiffness, at);
                        }
                    });
                    sum = moments::of_even_children::<_, D>(totals, placements);
                }
                Cells::Coarse(cells) => {
                    for child in 0..1 << D {
                        let Some((plane, _)) = sides[child & 1] else { continue };
                        let stored = &cells.moments[plane * moment_index(D, fine.layout.span)..];
                        let mut own = self.children[child >> 1].moments::<_, D>(isa, stored, at);
                        let (mut offsets, mut scales) = ([zero; 3], [zero; 3]);
                        unrolled!(axis axis < D => { [offsets[axis], scales[axis]] = placements[axis][child >> axis & 1] });
                        moments::move_to_parent::<_, D>(&mut own, offsets, scales);
                        unrolled!(moment slot < used.len() => { sum[used[slot]] = sum[used[slot]] + own[used[slot]] });
                    }
                }
            }
            let even = sum[0] * zero.constant(EVEN_SHARE);
            moments::add_even::<_, D>(&mut sum, even);
            unrolled!(moment slot < used.len() => { sum[used[slot]].store(result, moment_index(D, at) + slot * WIDEST) });
        }
    }
}
