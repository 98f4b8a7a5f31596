//! The local maxima of a floor's response within one step of the series.

use crate::Criterion;
use crate::series::Series;

/// A step is searched for a change from rising to falling in this many parts.
const PARTS: usize = 6;
const BISECTIONS: usize = 24;

/// The size of a response and whether it is growing, from its value and slope in each direction.
#[inline]
pub fn combine(parts: impl Iterator<Item = (f64, f64)>) -> (f64, bool) {
    let (square, growth) = parts.fold((0.0, 0.0), |(square, growth), (value, slope)| {
        (square + value * value, growth + value * slope)
    });
    (square.sqrt(), growth >= 0.0)
}

/// The same at a share of the step.
#[inline]
pub fn size(motion: &[Series], criterion: &Criterion, storey: usize, share: f64) -> (f64, bool) {
    combine(criterion.directions.iter().map(|&d| motion[d].at(criterion.response, storey, share)))
}

#[inline]
pub fn may_exceed(motion: &[Series], criterion: &Criterion, storey: usize, height: f64) -> bool {
    let bounds = criterion.directions.iter().map(|&d| motion[d].bound(criterion.response, storey));
    bounds.map(|bound| bound * bound).sum::<f64>().sqrt() > height
}

/// Gives each share of the step at which the size turns from growing to falling.
#[inline]
pub fn crests(
    motion: &[Series],
    criterion: &Criterion,
    storey: usize,
    was_growing: &mut bool,
    mut found: impl FnMut(f64),
) {
    let grows = |share: f64| size(motion, criterion, storey, share).1;
    for part in 1..=PARTS {
        let [mut low, mut high] = [part - 1, part].map(|end| end as f64 / PARTS as f64);
        let is_growing = grows(high);
        if *was_growing && !is_growing {
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (low + high);
                *(if grows(middle) { &mut low } else { &mut high }) = middle;
            }
            found(low);
        }
        *was_growing = is_growing;
    }
}
