//! How boldly a run moves, and how hard it presses on the stresses, from start to end.

use osteon_core::limit::Quantity;
use osteon_core::model::Model;

/// The settings of one iteration.
pub struct Pace {
    /// The largest change of a variable.
    pub move_limit: f64,
    /// The factors on the reach of a variable that turns, and of one that does not.
    pub adaptation: [f64; 2],
    /// The least reach, as a share of the move limit.
    pub least_reach: f64,
    /// The weight of the design's softness against that of its volume.
    pub softness: f64,
    /// Of the augmented Lagrangian.
    pub penalty: f64,
    /// The share of the way that its multipliers move.
    pub rate: f64,
    /// See [`crate::response::Overstress::hiding`].
    pub hiding: f64,
    /// The share of the way that the variables move to the part's shares. That keeps the level steep
    /// and the surface smooth, where the stresses would shape it cell by cell.
    pub fairing: f64,
}

impl Pace {
    /// While the design is a field, which is this far through its continuation.
    pub fn of_field(model: &Model, progress: f64) -> Self {
        let is_stressed = limits_stress(model);
        Self {
            move_limit: model.solver.move_limit.unwrap_or(if is_stressed { 0.15 } else { 0.2 }),
            // Svanberg's.
            adaptation: [0.7, 1.2],
            least_reach: if is_stressed { 0.1 } else { 0.01 },
            // Stiffness lays the members out better than stress does.
            softness: softness(model, 0.1 + 0.4 * (1.0 - 3.0 * progress).max(0.0)),
            penalty: 20.0 * 7.5f64.powf(progress),
            rate: 0.1,
            hiding: (1.0 - 2.5 * progress).max(0.0),
            fairing: 0.0,
        }
    }

    /// In the iterations since the part was first cut. Its surface may move only a little between
    /// two cuts, and ever less, so that it comes to rest.
    pub fn of_part(model: &Model, age: usize) -> Self {
        let (is_stressed, age) = (limits_stress(model), age as f64);
        let move_limit = (0.05 * 0.98f64.powf(age)).max(0.012);
        Self {
            move_limit: move_limit.min(model.solver.move_limit.unwrap_or(1.0)),
            adaptation: if is_stressed { [0.45, 1.1] } else { [0.7, 1.2] },
            least_reach: if is_stressed { 0.1 } else { 0.01 },
            softness: softness(model, 0.005),
            penalty: (600.0 * 1.03f64.powf(age)).min(4000.0),
            rate: 0.07,
            hiding: 0.0,
            fairing: if is_stressed { 0.35 * move_limit } else { 0.0 },
        }
    }
}

/// A displacement can also be kept small by a mechanism whose motions cancel, which no real part
/// would keep up. Stiffness then counts for more.
fn softness(model: &Model, usual: f64) -> f64 {
    let is_moved = model.limits.iter().any(|it| matches!(it.quantity, Quantity::Displacement(_)));
    if is_moved { (10.0 * usual).min(0.5) } else { usual }
}

pub fn limits_stress(model: &Model) -> bool {
    model.limits.iter().any(|limit| limit.quantity.is_stress())
}
