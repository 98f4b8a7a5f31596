//! The smooth surface of the part that is cut from a design.

use osteon_core::model::Model;
use osteon_core::part::{Cutter, Part};

use crate::surface::Surface;

/// How near the surface's volume should come to that of the part's cells.
const TOLERANCE: f64 = 0.005;
const MAX_TRIALS: usize = 10;
/// The first guess of the secant method: the change of level per relative change of volume.
const LEVEL_PER_VOLUME: f64 = 0.4;

pub fn surface<'a>(
    model: &'a Model,
    part: &'a Part,
) -> Surface<'a, impl Fn(usize) -> f32 + Sync + 'a> {
    Surface::new(&model.grid, |cell| part.field[cell], part.level).keeping(&model.states)
}

/// The part at a given threshold, or the one whose surface encloses the design's volume. Also
/// returns the enclosed volume, in cells.
pub fn cut(model: &Model, density: &[f32], threshold: Option<f32>) -> (Part, f64) {
    let cutter = Cutter::new(model, density);
    let measured = |part: Part| {
        let volume = surface(model, &part).volume();
        (part, volume)
    };
    if let Some(threshold) = threshold {
        return measured(cutter.cut_exactly(threshold));
    }
    // The surface cuts off the cells' corners, so the secant method corrects its level.
    let mut best = measured(cutter.cut_to_volume());
    let target = best.0.cells as f64;
    let excess = |volume: f64| (volume - target) / target.max(1.0);
    let (mut level, mut miss) = (f64::from(best.0.level), excess(best.1));
    let (mut low, mut high, mut slope) = (0.0, 1.0, LEVEL_PER_VOLUME);
    for _ in 0..MAX_TRIALS {
        if miss.abs() <= TOLERANCE {
            break;
        }
        *if miss > 0.0 { &mut low } else { &mut high } = level;
        let secant = level + slope * miss;
        let next = if low < secant && secant < high { secant } else { 0.5 * (low + high) };
        let trial = measured(cutter.cut(cutter.threshold_at(next)));
        slope = (next - level) / (miss - excess(trial.1));
        (level, miss) = (next, excess(trial.1));
        if miss.abs() < excess(best.1).abs() {
            best = trial;
        }
    }
    best
}
