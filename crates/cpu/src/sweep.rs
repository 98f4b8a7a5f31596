//! The pass over all planes of a level, shared among threads.

use crate::buffer::with_scratch;
use crate::front::Front;
use crate::layout::Layout;
use crate::{parallel, staged};

/// What a sweep costs, against a pass that only updates each number.
pub const SWEEP_COST: usize = 4;

/// Has `advance` complete each plane of `result`, and returns the sum of what it returns.
///
/// A stretch repeats the plane of cells before it, so threads share nothing and each node adds its
/// terms in one order.
pub fn sweep(
    layout: &Layout,
    result: &mut [f32],
    advance: impl Fn(&mut Front, &mut [f32]) -> f64 + Sync,
) -> f64 {
    let size = layout.plane();
    let pending = staged::scratch_length(layout).max(Front::pending_length(layout));
    let sums = parallel::stretches(result, size, SWEEP_COST * size, |planes| {
        with_scratch(size + pending, |scratch| {
            let (behind, pending) = scratch.split_at_mut(size);
            behind.fill(0.0);
            let mut front = Front { layout: *layout, plane: 0, cells: 0, behind, pending };
            let mut complete = |plane: usize, result: &mut [f32]| {
                (front.plane, front.cells) = (plane, plane.min(layout.planes - 2));
                advance(&mut front, result)
            };
            let mut sums = Vec::new();
            for (plane, result) in planes {
                if sums.is_empty() && plane > 0 {
                    complete(plane - 1, result);
                }
                sums.push((plane, complete(plane, result)));
            }
            sums
        })
    });
    let mut sums = sums.concat();
    sums.sort_by_key(|&(plane, _)| plane);
    sums.iter().map(|(_, sum)| sum).sum()
}
