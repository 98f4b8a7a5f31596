//! The local maxima of a function of one variable.

/// Shrinks a bracket to 1e-8 of its width, where a smooth peak is flat to rounding.
const GOLDEN_STEPS: usize = 39;

/// The place and height of each peak, ends included. `grid` ascends, and must be fine enough for
/// every peak to show in it as a local maximum; golden sections then locate the peak itself.
pub fn locate(grid: &[f64], function: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let heights: Vec<f64> = grid.iter().map(|&place| function(place)).collect();
    let peaks = (0..grid.len()).filter_map(|i| {
        let (before, after) = (i.saturating_sub(1), (i + 1).min(grid.len() - 1));
        let is_peak = (i == 0 || heights[i] > heights[before]) && heights[i] >= heights[after];
        is_peak.then(|| refine(grid[before], (grid[i], heights[i]), grid[after], &function))
    });
    peaks.collect()
}

fn refine(
    mut low: f64,
    mut best: (f64, f64),
    mut high: f64,
    function: impl Fn(f64) -> f64,
) -> (f64, f64) {
    let section = 0.5 * (3.0 - 5f64.sqrt());
    for _ in 0..GOLDEN_STEPS {
        let far = if high - best.0 > best.0 - low { high } else { low };
        let place = best.0 + section * (far - best.0);
        let mut trial = (place, function(place));
        if trial.1 > best.1 {
            std::mem::swap(&mut trial, &mut best);
        }
        if trial.0 < best.0 {
            low = trial.0;
        } else {
            high = trial.0;
        }
    }
    best
}
