//! Sharing planes among threads.

use std::iter::from_fn;
use std::mem::take;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

/// With fewer numbers than this, handing work to a thread costs more than it saves.
const LEAST_SHARE: usize = 4096;
/// A thread claims at least so many numbers of its slab at a time.
const CLAIM: usize = 4 * LEAST_SHARE;
/// One that has finished looks at so many other slabs.
const NEIGHBOURS: usize = 3;

pub fn planes_per_slab(planes: usize, cost: usize) -> usize {
    planes.div_ceil((planes * cost / LEAST_SHARE).clamp(1, rayon::current_num_threads()))
}

/// Splits `items` into slabs of whole planes of `plane` items, one slab per thread, and gives
/// `work` each with the index of its first plane. `cost` is the work in a plane, counted in
/// numbers updated.
pub fn slabs<T: Send>(
    items: &mut [T],
    plane: usize,
    cost: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let per_slab = planes_per_slab(items.len().div_ceil(plane), cost);
    if per_slab * plane >= items.len() {
        return work(0, items);
    }
    let slabs = items.par_chunks_mut(per_slab * plane).enumerate();
    slabs.for_each(|(slab, items)| work(slab * per_slab, items));
}

/// Planes that no thread has claimed, after the index of the first. Each has its own cache lines.
#[repr(align(128))]
struct Unclaimed<'a, T>(Mutex<(usize, &'a mut [T])>);

impl<'a, T> Unclaimed<'a, T> {
    fn lock(&self) -> MutexGuard<'_, (usize, &'a mut [T])> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_front(&self, plane: usize, count: usize) -> Option<(usize, &'a mut [T])> {
        let mut own = self.lock();
        let (first, items) = take(&mut *own);
        let (front, rest) = items.split_at_mut(items.len().min(count * plane));
        *own = (first + count, rest);
        (!front.is_empty()).then_some((first, front))
    }

    fn take_half(&self, plane: usize, least: usize) -> Option<(usize, &'a mut [T])> {
        let mut own = self.lock();
        let half = Some(own.1.len() / plane / 2).filter(|&half| half >= least)?;
        Some((own.0 + half, own.1.split_off_mut(half * plane..)?))
    }
}

/// Consecutive planes, with their indices.
pub type Stretch<'a, 'items, T> = &'a mut dyn Iterator<Item = (usize, &'items mut [T])>;

/// Like [`slabs`], but a thread that has finished takes over half of what another has left, as
/// cores differ in speed. Returns the results in any order.
pub fn stretches<T: Send, R: Send>(
    items: &mut [T],
    plane: usize,
    cost: usize,
    work: impl Fn(Stretch<T>) -> R + Sync,
) -> Vec<R> {
    let per_slab = planes_per_slab(items.len().div_ceil(plane), cost);
    if per_slab * plane >= items.len() {
        return vec![work(&mut items.chunks_mut(plane).enumerate())];
    }
    let claim = CLAIM.div_ceil(cost);
    let slabs = items.chunks_mut(per_slab * plane).enumerate();
    let slabs: Vec<_> =
        slabs.map(|(at, slab)| Unclaimed(Mutex::new((at * per_slab, slab)))).collect();
    let finish = |at: usize| {
        let mut results = Vec::new();
        loop {
            let claims = from_fn(|| slabs[at].take_front(plane, claim));
            let mut planes =
                claims.flat_map(|(first, items)| (first..).zip(items.chunks_mut(plane)));
            results.push(work(&mut planes));
            let mut others =
                (1..slabs.len().min(1 + NEIGHBOURS)).map(|step| (at + step) % slabs.len());
            match others.find_map(|other| slabs[other].take_half(plane, claim.max(2))) {
                Some(half) => *slabs[at].lock() = half,
                None => return results,
            }
        }
    };
    (0..slabs.len()).into_par_iter().flat_map_iter(finish).collect()
}

/// Runs `work` on each plane, with its index.
pub fn planes<T: Send>(
    items: &mut [T],
    plane: usize,
    cost: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    stretches(items, plane, cost, |planes| planes.for_each(|(index, items)| work(index, items)));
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

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_waiting_thread_loses_planes_and_each_is_done_once() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let (taken, wait) = channel();
        let wait = Mutex::new(wait);
        let mut items = vec![0; 3 * 40 - 1];
        let work = |planes: Stretch<usize>| {
            let mut indices = Vec::new();
            for (index, items) in planes {
                match index {
                    0 => wait.lock().unwrap().recv_timeout(Duration::from_secs(60)).unwrap(),
                    19 => taken.send(()).unwrap(),
                    _ => {}
                }
                items.iter_mut().for_each(|item| *item += index + 1);
                indices.push(index);
            }
            indices
        };
        let all = pool.install(|| stretches(&mut items, 3, CLAIM, work));
        assert!(all.iter().all(|indices| indices.windows(2).all(|pair| pair[0] + 1 == pair[1])));
        assert!(items.iter().enumerate().all(|(at, &item)| item == at / 3 + 1));
    }
}
