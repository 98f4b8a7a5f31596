//! The search behind [`fit`](crate::backend::CellOperations::fit) for back ends on the host.

/// Past this, every cell that can move is at a bound.
const FAR: f64 = 1e30;
const MAX_PASSES: usize = 200;

/// The `t` at which a rising, piecewise linear function is `target`, to a relative `tolerance`.
/// `evaluate` gives the value and the slope.
pub fn solve(
    target: f64,
    tolerance: f64,
    guess: f64,
    mut evaluate: impl FnMut(f64) -> [f64; 2],
) -> f64 {
    let (mut low, mut high) = (-FAR, FAR);
    let mut t = if guess.is_finite() { guess.clamp(low, high) } else { 0.0 };
    let mut growth = 2.0;
    for _ in 0..MAX_PASSES {
        let [value, slope] = evaluate(t);
        let missing = target - value;
        if missing.abs() <= tolerance * target.abs() {
            break;
        }
        *if missing > 0.0 { &mut low } else { &mut high } = t;
        let newton = t + missing / slope;
        let next = if newton > low && newton < high {
            newton
        } else if low > -FAR && high < FAR {
            middle(low, high)
        } else {
            growth *= growth;
            let stride = if t == 0.0 { 1.0 } else { t.abs() } * growth;
            (t + stride.copysign(missing)).clamp(low, high)
        };
        if (next - t).abs() <= 0.1 * tolerance * t.abs() {
            break;
        }
        t = next;
    }
    t
}

/// Halves a bracket, by ratio where it has one sign: it may span many powers of ten.
fn middle(low: f64, high: f64) -> f64 {
    if low * high > 0.0 { (low * high).sqrt().copysign(low) } else { 0.5 * (low + high) }
}
