//! Limits that no design can hold, found before a run.
//!
//! More material never raises a compliance under fixed loads, nor lowers a frequency unless by its
//! weight. It can raise a stress, a displacement at one place or a buckling load, so for those the
//! full design space proves nothing by itself.

use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::limit::{Limit, Quantity, Reached};
use osteon_core::model::{CellState, Material, Model, Objective};
use osteon_core::sums::dot;
use osteon_geometry::part::{Walls, cut};

use crate::assess::assess;

pub struct Proof {
    /// Its number in the model.
    pub limit: usize,
    /// No part does better than this.
    pub best: Reached,
    /// The full design space.
    pub density: Vec<f32>,
}

/// The first limit that cannot hold, if that can be shown.
pub fn disprove<B: Backend>(
    backend: &mut B,
    model: &Model,
    walls: &Walls,
) -> Result<Option<Proof>> {
    let filled = |picks: fn(&CellState) -> bool| -> Vec<f32> {
        model.states.iter().map(|state| f32::from(picks(state))).collect()
    };
    let full = || filled(|&state| state != CellState::Void);
    let mut whole = None;
    let mut of_whole = |backend: &mut B, model: &Model| {
        let part = whole.get_or_insert_with(|| cut(model, walls, &full(), None));
        assess(backend, model, part.on_grid(), None, &mut |_, _| {})
    };
    let mut compliances = None;
    for (index, limit) in model.limits.iter().enumerate() {
        let mut best = Reached::default();
        match limit.quantity {
            Quantity::Mass if model.states.contains(&CellState::Solid) => {
                let solids = cut(model, walls, &filled(|&state| state == CellState::Solid), None);
                best = Reached::of(model.mass_of(solids.body.volume()));
            }
            Quantity::Frequency if model.masses.iter().any(|mass| model.can_move(mass.0)) => {
                let material = Material { density: Some(0.0), ..model.material };
                let limits = vec![limit.clone()];
                let weightless = Model { material, limits, cases: vec![], ..model.clone() };
                best = of_whole(backend, &weightless)?.limits[0];
            }
            Quantity::Compliance | Quantity::Displacement(_) if !model.has_gravity() => {
                if compliances.is_none() {
                    let (objective, limits) = (Objective::Compliance, vec![]);
                    let figures = of_whole(backend, &Model { objective, limits, ..model.clone() })?;
                    compliances = Some(figures.performance.map_or(vec![], |solved| solved.cases));
                }
                for (case, solved) in compliances.iter().flatten().enumerate() {
                    let value = least(model, limit, case, solved.compliance);
                    best.join(limit, Reached { value, case: Some(case), at: None });
                }
            }
            _ => {}
        }
        if best.value.is_some() && !limit.holds(&best) {
            return Ok(Some(Proof { limit: index, best, density: full() }));
        }
    }
    Ok(None)
}

/// The least value of a limit that goes with a case's compliance. The forces can do that much work
/// only if one of their nodes moves by the compliance over the sum of their magnitudes.
fn least(model: &Model, limit: &Limit, case: usize, compliance: f64) -> Option<f64> {
    limit.cases.contains(&case).then_some(())?;
    let Quantity::Displacement(direction) = limit.quantity else { return Some(compliance) };
    let mut sum = 0.0;
    for (node, force) in model.working_forces(&model.cases[case]).filter(|it| it.1 != [0.0; 3]) {
        let length = dot(&force, &force).sqrt();
        let is_along = direction.is_none_or(|it| dot(&force, &it).abs() >= (1.0 - 1e-12) * length);
        (limit.covers(node) && is_along).then_some(())?;
        sum += length;
    }
    Some(compliance / sum)
}
