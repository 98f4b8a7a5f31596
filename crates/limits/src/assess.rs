//! The analysis of any body on a model's grid: its figures, and what it reaches of the limits.

use osteon_core::analysis::part::{self, Shares, Solved};
use osteon_core::analysis::part_statics;
use osteon_core::analysis::verified::Balanced;
use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::limit::{Quantity, Reached};
use osteon_core::model::{Model, Objective};
use osteon_core::outcome::hertz;
use osteon_core::part_figures::PartFigures;
use osteon_core::report::Report;
use osteon_core::units::{Scaled, ScaledCase};
use osteon_eig::grid::buckling::least_factor;

use crate::reach::Loaded;

/// Sees the number and the stresses of each case that has been solved.
type Look<'a> = &'a mut dyn FnMut(usize, &[f32]);

/// `field` is the design that the body was cut from.
pub fn assess<B: Backend>(
    backend: &mut B,
    model: &Model,
    shares: Shares,
    field: Option<&Report>,
    look: Look,
) -> Result<PartFigures> {
    let unknown = vec![Reached::default(); model.limits.len()];
    let mut reached = unknown.clone();
    let mut figures = part::assess(backend, model, shares, |backend, model, shares, spent| {
        reached.fill(Reached::default());
        solve(backend, (model, shares), field, (spent, &mut reached), look)
    })?;
    let mass = model.mass_of(figures.volume);
    figures.limits = if figures.performance.is_ok() { reached } else { unknown };
    for (limit, reached) in model.limits.iter().zip(&mut figures.limits) {
        match (limit.quantity, &figures.performance) {
            (Quantity::Mass, _) => *reached = Reached::of(mass),
            (Quantity::Frequency, Ok(solved)) => {
                *reached = Reached::of(hertz(solved.eigenvalues[0]))
            }
            _ => {}
        }
    }
    if let (Objective::Mass, Ok(solved)) = (&model.objective, &mut figures.performance) {
        solved.objective = mass;
    }
    Ok(figures)
}

fn solve<B: Backend>(
    backend: &mut B,
    body @ (model, shares): (&Model, &[f32]),
    field: Option<&Report>,
    (spent, reached): (&mut u64, &mut [Reached]),
    look: Look,
) -> Result<Solved> {
    if model.cases.is_empty() {
        return osteon_eig::grid::solve_part(backend, body, spent);
    }
    let (limited, mut states) = (model.buckling_cases(), vec![]);
    let mut measure =
        |&Balanced { case, u, compliance, .. }: &Balanced, units: &ScaledCase, stress: &[f32]| {
            Loaded { model, shares, case, units, u, compliance, stress }.worsen(reached);
            look(case, stress);
            if limited.iter().any(|it| it.0 == case) {
                states.push((case, u.to_vec()));
            }
        };
    let mut performance = match part_statics::solve(backend, body, field, spent, &mut measure)? {
        Ok(performance) => performance,
        leans => return Ok(leans),
    };
    performance.buckling_factor = buckle(backend, body, states, (spent, reached))?;
    if model.vibrates() {
        let modes = match osteon_eig::grid::solve_part(backend, body, spent)? {
            Ok(modes) => modes,
            leans => return Ok(leans),
        };
        if model.eigen_settings().is_some() {
            performance.objective = modes.objective;
        }
        performance.eigenvalues = modes.eigenvalues;
    }
    Ok(Ok(performance))
}

/// The least buckling factor of some cases, given their numbers and displacements.
fn buckle<B: Backend>(
    backend: &mut B,
    body @ (model, _): (&Model, &[f32]),
    states: Vec<(usize, Vec<[f64; 3]>)>,
    (spent, reached): (&mut u64, &mut [Reached]),
) -> Result<Option<f64>> {
    let mut least = f64::INFINITY;
    for (case, u) in states {
        let buckled = least_factor(backend, body, (&Scaled::new(model).cases[case], &u), spent)?;
        let (factor, at) = buckled.map_or((f64::INFINITY, None), |it| (it.factor, Some(it.at)));
        least = least.min(factor);
        for (limit, reached) in model.limits.iter().zip(&mut *reached) {
            if limit.quantity == Quantity::Buckling && limit.cases.contains(&case) {
                reached.join(limit, Reached { value: Some(factor), case: Some(case), at });
            }
        }
    }
    Ok(least.is_finite().then_some(least))
}
