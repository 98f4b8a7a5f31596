//! The search direction by Polak's proximity Algorithm 2.4. Its step 3 minimises over the hull of
//! all contact points kept, which holds his segment and ends finitely for finitely many functions.

use nalgebra::{DMatrix, DVector};

use crate::dual;
use crate::problem::{Levels, Linearisation, Part, Piece};

/// Polak's delta: how far the objective may rise per unit of violation.
const EXCHANGE: f64 = 4.0;
const MAX_CONTACTS: usize = 200;
/// The gap between the primal and the dual value at which to stop, relative to the latter.
const GAP: f64 = 1e-6;

/// The function of the method of centers, Polak's (2.17), shifted to be zero at its centre.
#[derive(Clone, Copy)]
pub struct Centre {
    pub levels: Levels,
    /// The factor on all constraints.
    pub weight: f64,
}

impl Centre {
    pub fn factor(&self, part: Part) -> f64 {
        if part == Part::Objective { 1.0 } else { self.weight }
    }

    fn shifted(&self, part: Part, value: f64) -> f64 {
        let violation = self.weight * self.levels.violation();
        match part {
            Part::Objective => value - self.levels.objective - EXCHANGE * violation,
            Part::Constraint => self.weight * value - violation,
        }
    }

    pub fn at(&self, levels: Levels) -> f64 {
        let objective = self.shifted(Part::Objective, levels.objective);
        objective.max(self.shifted(Part::Constraint, levels.constraint))
    }
}

pub struct Direction {
    pub step: DVector<f64>,
    /// The optimality function (2.14a): never positive, and zero at a stationary point.
    pub optimality: f64,
    /// The pieces that decide the step, with weights that sum to one.
    pub active: Vec<(Piece, f64)>,
}

/// `room` is the least and the greatest step of each variable.
pub fn direction(
    functions: &impl Linearisation,
    centre: Centre,
    room: &[[f64; 2]],
    inverse_metric: &DMatrix<f64>,
) -> Direction {
    let size = room.len();
    let mut walls = Vec::new();
    for (variable, &[down, up]) in room.iter().enumerate() {
        for (sign, distance) in [(-1.0, -down), (1.0, up)] {
            let normal = DVector::from_fn(size, |i, _| if i == variable { sign } else { 0.0 });
            walls.extend(distance.is_finite().then_some((distance, normal)));
        }
    }
    let mut best = Direction { step: DVector::zeros(size), optimality: 0.0, active: Vec::new() };
    for _ in 0..MAX_CONTACTS {
        let step = best.step.as_slice();
        let height = |piece: &Piece| centre.shifted(piece.part, piece.after(step));
        let contacts =
            [Part::Objective, Part::Constraint].map(|part| functions.contact(part, step));
        let contact = contacts.into_iter().flatten().max_by(|a, b| height(a).total_cmp(&height(b)));
        let Some(contact) = contact else { break };
        let known = best.active.iter().map(|(piece, _)| height(piece)).reduce(f64::max);
        if known.is_some_and(|known| height(&contact) <= known - GAP * best.optimality) {
            break;
        }

        let pieces: Vec<Piece> =
            best.active.iter().map(|(piece, _)| piece.clone()).chain([contact]).collect();
        let column = |piece: &Piece| {
            let gradient = DVector::from_column_slice(&piece.gradient) * centre.factor(piece.part);
            ((-centre.shifted(piece.part, piece.value)).max(0.0), gradient)
        };
        let (costs, columns): (Vec<_>, Vec<_>) =
            pieces.iter().map(column).chain(walls.iter().cloned()).unzip();
        let gradients = DMatrix::from_columns(&columns);
        let gram = gradients.tr_mul(&(inverse_metric * &gradients));
        let weights = DVector::from_vec(dual::solve(&costs, pieces.len(), |i, j| gram[(i, j)]));
        let combined = gradients * &weights;
        let step = -(inverse_metric * &combined);
        let optimality = 0.5 * step.dot(&combined) - weights.dot(&DVector::from_vec(costs));
        // Short of rounding, every contact point raises the dual value.
        if known.is_some() && optimality <= best.optimality {
            break;
        }
        let weighted = pieces.into_iter().zip(weights.iter().copied());
        let active = weighted.filter(|(_, weight)| *weight > 0.0).collect();
        best = Direction { step, optimality, active };
    }
    best
}
