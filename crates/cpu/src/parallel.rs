//! Sharing planes among threads.

use rayon::prelude::*;

/// With fewer numbers than this, handing work to a thread costs more than it saves.
const LEAST_SHARE: usize = 4096;

/// Splits `items` into slabs of whole planes of `plane` items, one slab per thread, and gives
/// `work` each with the index of its first plane. `cost` is the work in a plane, counted in
/// numbers updated. Returns the results in order.
pub fn slabs<T: Send, R: Send>(
    items: &mut [T],
    plane: usize,
    cost: usize,
    work: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let planes = items.len().div_ceil(plane);
    let shares = (planes * cost / LEAST_SHARE).min(rayon::current_num_threads());
    if shares <= 1 {
        return vec![work(0, items)];
    }
    let per_slab = planes.div_ceil(shares);
    let slabs = items.par_chunks_mut(per_slab * plane).enumerate();
    slabs.map(|(slab, items)| work(slab * per_slab, items)).collect()
}

/// Runs `work` on each plane, with its index.
pub fn planes<T: Send>(
    items: &mut [T],
    plane: usize,
    cost: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    slabs(items, plane, cost, |first, slab| {
        slab.chunks_mut(plane).enumerate().for_each(|(index, items)| work(first + index, items));
    });
}

/// One result for each of `count` planes.
pub fn map<R: Send + Clone + Default>(
    count: usize,
    cost: usize,
    work: impl Fn(usize) -> R + Sync,
) -> Vec<R> {
    let mut results = vec![R::default(); count];
    planes(&mut results, 1, cost, |index, result| result[0] = work(index));
    results
}
