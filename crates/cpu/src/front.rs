//! One step of a sweep: from the nodes around a plane of cells to the cells' modes, and from their
//! forces back to the nodes.
#![allow(unsafe_code)]

use osteon_core::element::{Corners, to_corners_along, to_modes};
use osteon_core::unrolled;

use crate::band::Chunks;
use crate::layout::Layout;
use crate::simd::{Isa, Pack, WIDEST};

/// The two planes of a nodal vector that a plane of cells lies between.
#[derive(Clone, Copy)]
pub struct Between<'a> {
    planes: [&'a [f32]; 2],
    pub layout: Layout,
}

impl<'a> Between<'a> {
    #[inline(always)]
    pub fn new(layout: &Layout, field: &'a [f32], plane: usize) -> Self {
        Self::of(layout, [layout.plane_of(field, plane), layout.plane_of(field, plane + 1)])
    }

    #[inline(always)]
    pub fn of(layout: &Layout, [near, far]: [&'a [f32]; 2]) -> Self {
        assert!(last_offset(layout) + layout.span <= layout.component);
        Self { planes: [&near[..layout.plane()], &far[..layout.plane()]], layout: *layout }
    }

    /// With a layout whose numbers the compiler knows to be the front's.
    #[inline(always)]
    pub fn copied(&self, layout: &Layout) -> Self {
        Self::of(layout, self.planes)
    }

    /// The plane of nodes that a front completes.
    #[inline(always)]
    pub fn at(&self, front: &Front) -> &'a [f32] {
        self.planes[front.plane - front.cells]
    }

    /// A component of the first or the second plane of a solid.
    #[inline(always)]
    pub fn component(&self, plane: usize, component: usize) -> &'a [f32] {
        &self.planes[plane][component * self.layout.component..][..self.layout.component]
    }

    /// The modes of the vector of cells from `at`.
    #[cfg_attr(optimised, inline(always))]
    pub fn modes<S: Isa, const D: usize>(&self, isa: S, at: usize) -> Corners<Pack<S>> {
        let layout = &self.layout;
        assert!(at + Pack::<S>::LANES <= layout.span && layout.dimension == D);
        let mut values = [[Pack::splat(isa, 0.0); 8]; 3];
        unrolled!(axis component < D => {
            unrolled!(corner plane < 2 => {
                prefetch::<D>(self.planes[plane], component * layout.component + offset::<D>(layout, 2) + at);
            });
            unrolled!(corner corner < 1 << D => {
                let start = component * layout.component + offset::<D>(layout, corner) + at;
                // SAFETY: the assertions here and in `of` keep the vector inside one of the
                // D components.
                values[component][corner] = unsafe { load(isa, self.planes[corner & 1], start) };
            });
        });
        to_modes::<_, D>(&mut values);
        values
    }
}

/// From a cell to one of its corners, within the corner's plane.
#[inline(always)]
fn offset<const D: usize>(layout: &Layout, corner: usize) -> usize {
    if D == 2 { corner >> 1 } else { (corner >> 1 & 1) * layout.row + (corner >> 2) }
}

#[inline(always)]
fn last_offset(layout: &Layout) -> usize {
    if layout.dimension == 2 { 1 } else { layout.row + 1 }
}

/// What a thread carries from one plane of cells to the next.
pub struct Front<'a> {
    pub layout: Layout,
    /// The plane of nodes that is being completed,
    pub plane: usize,
    /// and the plane of cells after it. The last plane of nodes has none, and ignores this one.
    pub cells: usize,
    /// The nodes to complete. No cell with material has any other.
    pub chunks: Chunks<'a>,
    /// The forces that the cells before have put on those nodes.
    pub behind: &'a mut [f32],
    /// The forces on the next node along the row, and then in rings those on the next row.
    pub pending: &'a mut [f32],
}

/// Four corners of three components. In registers they would push out the cell's own numbers.
const CARRIED: usize = 12 * WIDEST;

/// The numbers after which a ring repeats. Its first vector is stored again after its last, so
/// that any vector can be read in one piece.
#[inline(always)]
fn ring_period(layout: &Layout) -> usize {
    if layout.dimension == 2 { 0 } else { layout.row.next_multiple_of(WIDEST) + WIDEST }
}

/// The components of a plane of a nodal vector.
#[inline(always)]
pub fn components<const D: usize>(plane: &[f32], len: usize) -> [&[f32]; D] {
    let mut parts = [&plane[..len]; D];
    unrolled!(axis component < D => { parts[component] = &plane[component * len..][..len] });
    parts
}

impl Front<'_> {
    /// The scratch memory that [`Self::advance`] needs in `pending`.
    pub fn pending_length(layout: &Layout) -> usize {
        CARRIED + 6 * (ring_period(layout) + WIDEST)
    }

    /// With its numbers in locals, the compiler can drop checks of bounds from the loops.
    #[inline(always)]
    pub fn copied(&mut self) -> Front<'_> {
        Front { behind: self.behind, pending: self.pending, ..*self }
    }

    /// Sums the modal forces that `cell` gives for each vector of cells on the nodes, and stores
    /// what `finish` makes of each component, place and completed force. `material` is zero where
    /// a cell gives none, as outside a mesh; in 3D such vectors are not computed.
    ///
    /// Neighbours are joined after each stage of the transform, which halves all that follows.
    #[cfg_attr(optimised, inline(always))]
    pub fn advance<S: Isa, const D: usize>(
        &mut self,
        isa: S,
        result: &mut [f32],
        material: impl Fn(usize) -> Pack<S>,
        cell: impl Fn(usize) -> Corners<Pack<S>>,
        mut finish: impl FnMut(usize, usize, Pack<S>) -> Pack<S>,
    ) {
        let (layout, lanes) = (self.layout, Pack::<S>::LANES);
        let (len, period) = (layout.component, ring_period(&layout));
        let (behind, stride) = (&mut *self.behind, period + WIDEST);
        assert!(layout.dimension == D && behind.len() == D * len && result.len() == D * len);
        let pending = &mut self.pending[..CARRIED + 6 * stride];
        pending[..if D == 2 { 8 * WIDEST } else { CARRIED + 6 * stride }].fill(0.0);
        let (carried, rings) = pending.split_at_mut(CARRIED);
        let span = if self.plane == self.cells { layout.span } else { 0 };
        let (mut at, mut written, mut read) = (0, 0, period.saturating_sub(layout.row));
        let none = [[Pack::splat(isa, -0.0); 8]; 3];
        for range in self.chunks.ranges() {
            if range.start > at {
                // The cells that are left out put no force on the next row.
                if D == 3 {
                    for skipped in
                        (at.max(range.start.saturating_sub(period))..range.start).step_by(WIDEST)
                    {
                        let slot = skipped % period;
                        for ring in rings.chunks_exact_mut(stride) {
                            ring[slot..][..WIDEST].fill(0.0);
                            ring[if slot == 0 { period } else { slot }..][..WIDEST].fill(0.0);
                        }
                    }
                    (written, read) =
                        (range.start % period, (range.start + period - layout.row) % period);
                }
                at = range.start;
            }
            let end = range.end.min(len);
            let mut ahead = if D == 2 && at + lanes <= span { cell(at) } else { none };
            while at + lanes <= end {
                macro_rules! join {
                ($forces:expr) => {{
                    let mut all: Corners<Pack<S>> = $forces;
                    to_corners_along::<_, D>(&mut all, D - 1);
                    unrolled!(axis component < D => {
                        let forces = &mut all[component];
                        unrolled!(corner corner < 1 << (D - 1) => {
                            let (far, slot) = (forces[corner + (1 << (D - 1))], (4 * component + corner) * WIDEST);
                            forces[corner] = forces[corner] + far.after(Pack::load(isa, carried, slot));
                            far.store(carried, slot);
                        });
                        unrolled!(axis mode < 2 * (D - 2) => {
                            let ring = (2 * component + mode) * stride;
                            // SAFETY: `written` and `read` stay below `period`, so each vector ends
                            // inside its ring, of which there are six.
                            let this_row = unsafe {
                                let next_row = forces[mode] + forces[mode + 2];
                                store(next_row, rings, ring + written);
                                if written == 0 {
                                    store(next_row, rings, ring + period);
                                }
                                load(isa, rings, ring + read)
                            };
                            forces[mode] = forces[mode] - forces[mode + 2] + this_row;
                        });
                        let place = component * len + at;
                        prefetch::<D>(result, place);
                        // SAFETY: both hold `D` components, and by the loop's condition the vector
                        // ends inside its own.
                        unsafe {
                            let force = forces[0] - forces[1] + load(isa, behind, place);
                            store(forces[0] + forces[1], behind, place);
                            store(finish(component, at, force), result, place);
                        }
                    });
                }};
            }
                if D == 2 {
                    // Two vectors of plate cells fit the registers, so one hides the other's latency.
                    let next = if at + lanes + lanes <= span { cell(at + lanes) } else { none };
                    join!(std::mem::replace(&mut ahead, next));
                } else if at < span && !material(at).is_zero() {
                    join!(cell(at));
                } else {
                    // A copy of the code, so that the common one does not prepare zeros.
                    join!(none);
                }
                at += lanes;
                written = if written + lanes < period { written + lanes } else { 0 };
                read = if read + lanes < period { read + lanes } else { read + lanes - period };
            }
        }
    }
}

/// Asks for the numbers that a sweep will reach soon after `at`. In 3D it has more streams than a
/// processor follows by itself.
#[inline(always)]
pub fn prefetch<const D: usize>(values: &[f32], at: usize) {
    const AHEAD: usize = 8 * WIDEST;
    if D == 2 {
        return;
    }
    let address = values.as_ptr().wrapping_add(at + AHEAD);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Without a check of the bounds, which would crowd out the arithmetic.
///
/// # Safety
/// A whole vector from `at` must lie inside `values`.
#[inline(always)]
pub unsafe fn load<S: Isa>(isa: S, values: &[f32], at: usize) -> Pack<S> {
    // SAFETY: the caller's promise.
    Pack::load(isa, unsafe { values.get_unchecked(at..at + Pack::<S>::LANES) }, 0)
}

/// # Safety
/// As for [`load`].
#[inline(always)]
pub unsafe fn store<S: Isa>(pack: Pack<S>, values: &mut [f32], at: usize) {
    // SAFETY: the caller's promise.
    pack.store(unsafe { values.get_unchecked_mut(at..at + Pack::<S>::LANES) }, 0);
}
