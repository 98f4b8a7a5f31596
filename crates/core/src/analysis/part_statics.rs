//! A part under its loads: compliance, displacement, stress and reactions.

use rayon::prelude::*;

use super::part::{self, Solved};
use super::reactions::reactions;
use super::verified::{self, Balanced, Effort, Start};
use crate::backend::Backend;
use crate::error::Result;
use crate::model::Model;
use crate::part_figures::{COUNTS, PartCase, Performance};
use crate::report::Report;
use crate::sums::dot;
use crate::units::{Scaled, ScaledCase};

/// The V-cycles that a case may take, or as many as the run took if that is more.
const V_CYCLES: u64 = 300;

/// Sees each case that has been solved, with its stresses.
pub type Look<'a> = &'a mut dyn FnMut(&Balanced, &ScaledCase, &[f32]);

/// Takes what [`part::assess`] hands on. The solve starts from the displacements of the `field`
/// that the part was cut from.
pub fn solve<B: Backend>(
    backend: &mut B,
    (model, shares): (&Model, &[f32]),
    field: Option<&Report>,
    spent: &mut u64,
    look: Look,
) -> Result<Solved> {
    let scaled = &Scaled::new(model);
    let start = field.map_or(Start::Rest, |field| Start::Results(&field.cases));
    let of_run = field.map(|field| field.work.v_cycles / model.cases.len() as u64);
    // Without a start, and for a part that nothing has shaped, the solve may take its time.
    let allowed = of_run.map_or(10 * V_CYCLES, |of_run| of_run.max(V_CYCLES));
    let (mut cases, mut largest, mut loose) = (vec![], Vec::<f32>::new(), None);
    let mut measure = |solved: Balanced| {
        let (case, units) = (&model.cases[solved.case], &scaled.cases[solved.case]);
        if part::leans_on_void(model, shares, solved.u, solved.compliance) {
            loose.get_or_insert(&case.name);
        }
        let stress = part::stress(model, shares, solved.u, units.stress_unit);
        look(&solved, units, &stress);
        let higher = |a: usize, b: usize| if stress[b] > stress[a] { b } else { a };
        let peak = (0..stress.len()).fold(0, higher);
        cases.push(PartCase {
            name: case.name.clone(),
            compliance: solved.compliance * units.compliance_unit,
            max_displacement: max_displacement(model, shares, solved.u) * units.displacement_unit,
            max_stress: stress[peak].into(),
            max_stress_at: model.grid.cell_centre(peak),
            reactions: reactions(model, shares, (case, units), solved.u),
        });
        largest.iter_mut().zip(&stress).for_each(|(most, &value)| *most = most.max(value));
        if largest.is_empty() {
            largest = stress;
        }
    };
    let effort = Effort::Limited { allowed, spent };
    verified::solve(backend, (model, scaled), shares, (start, effort), &mut measure)?;
    if let Some(name) = loose {
        return Ok(Err(format!("in case {name:?} it is free to move, or held only by threads")));
    }
    let peak = cases.iter().map(|case| case.max_stress).fold(0.0, f64::max);
    if !peak.is_finite() {
        return Ok(Err("its stresses are too large to store".into()));
    }
    Ok(Ok(Performance {
        objective: model.objective_of(cases.iter().map(|case| case.compliance)),
        eigenvalues: vec![],
        buckling_factor: None,
        safety_factor: model.material.yield_strength.filter(|_| peak > 0.0).map(|it| it / peak),
        cases,
        stress: largest,
    }))
}

fn max_displacement(model: &Model, shares: &[f32], u: &[[f64; 3]]) -> f64 {
    let grid = &model.grid;
    let largest = u.par_iter().enumerate().fold(
        || 0.0,
        |largest: f64, (node, u)| {
            let square = dot(u, u);
            let counts = || grid.cells_at(node).any(|cell| shares[cell] >= COUNTS);
            if square > largest && counts() { square } else { largest }
        },
    );
    largest.reduce(|| 0.0, f64::max).sqrt()
}
