//! The pass over all planes of a level, shared among threads.

use crate::band::Band;
use crate::buffer::with_scratch;
use crate::front::Front;
use crate::layout::Layout;
use crate::{parallel, staged};

/// What a sweep costs, against a pass that only updates each number.
pub const SWEEP_COST: usize = 4;

/// Lends a front that has nothing behind it, and `more` numbers of scratch memory.
pub fn with_front<R>(
    layout: &Layout,
    band: &Band,
    more: usize,
    work: impl for<'a> FnOnce(&mut Moving<'a>, &mut [f32]) -> R,
) -> R {
    let pending = staged::scratch_length(layout).max(Front::pending_length(layout));
    with_scratch(2 * layout.plane() + pending + more, |scratch| {
        let (own, more) = scratch.split_at_mut(2 * layout.plane() + pending);
        let (unused, own) = own.split_at_mut(layout.plane());
        own.fill(0.0);
        let (behind, pending) = own.split_at_mut(layout.plane());
        let front =
            Front { layout: *layout, plane: 0, cells: 0, chunks: band.plane(0), behind, pending };
        work(&mut Moving { front, band, unused, has_begun: false }, more)
    })
}

/// A front on its way through consecutive planes.
pub struct Moving<'a> {
    front: Front<'a>,
    band: &'a Band,
    unused: &'a mut [f32],
    has_begun: bool,
}

impl Moving<'_> {
    /// Has `advance` complete the next plane. Before the first it repeats the plane of cells behind
    /// that, so threads share nothing and each node adds its terms in one order.
    pub fn complete(
        &mut self,
        plane: usize,
        result: &mut [f32],
        mut advance: impl FnMut(&mut Front, &mut [f32]) -> f64,
    ) -> f64 {
        let Self { front, band, unused, has_begun } = self;
        let mut at = |plane: usize, result: &mut [f32]| {
            (front.plane, front.cells) = (plane, plane.min(front.layout.planes - 2));
            front.chunks = band.plane(plane);
            advance(front, result)
        };
        if !std::mem::replace(has_begun, true) && plane > 0 {
            at(plane - 1, unused);
        }
        at(plane, result)
    }
}

/// Has `advance` complete each plane of `result` within a band, and returns the sum of what it returns.
pub fn sweep_within(
    layout: &Layout,
    band: &Band,
    result: &mut [f32],
    advance: impl Fn(&mut Front, &mut [f32]) -> f64 + Sync,
) -> f64 {
    in_order(parallel::stretches(result, layout.plane(), SWEEP_COST * layout.plane(), |planes| {
        with_front(layout, band, 0, |front, _| {
            planes.map(|(plane, result)| (plane, front.complete(plane, result, &advance))).collect()
        })
    }))
}

/// The same for all nodes.
pub fn sweep(
    layout: &Layout,
    result: &mut [f32],
    advance: impl Fn(&mut Front, &mut [f32]) -> f64 + Sync,
) -> f64 {
    sweep_within(layout, &Band::full(layout), result, advance)
}

/// The sum of the numbers that the stretches give for their planes.
pub fn in_order(mut sums: Vec<Vec<(usize, f64)>>) -> f64 {
    sums.sort_unstable_by_key(|stretch| stretch.first().map(|it| it.0));
    sums.iter().flatten().map(|(_, sum)| sum).sum()
}
