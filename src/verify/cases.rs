//! A part's analysis, with a look at each case's stresses.

use osteon_core::analysis::part::Shares;
use osteon_core::backend::Backend;
use osteon_core::error::Result;
use osteon_core::model::Model;
use osteon_core::part_figures::PartFigures;
use osteon_cpu::Cpu;
use osteon_limits::assess;

use crate::placement::Placement;

pub(super) struct Solved<T> {
    /// Without the stress of each cell.
    pub figures: PartFigures,
    /// One for each case, or none if the part was not solved.
    pub each: Vec<T>,
}

/// Gets a case's number and its stresses.
type Look<'a, T> = &'a dyn Fn(usize, &[f32]) -> T;

pub(super) fn solve<T>(
    placement: &Placement,
    model: &Model,
    (cells, space_volume): (&[f32], f64),
    look: Look<T>,
) -> Result<Solved<T>> {
    let shares = Shares { cells, space_volume, is_whole: true };
    // The cases are solved one at a time, so a device needs room for only one.
    let first = Model { cases: Vec::from_iter(model.cases.first().cloned()), ..model.clone() };
    match placement.try_gpu(&first, |gpu| solve_on(gpu, model, shares, look))? {
        Some(solved) => Ok(solved),
        None => solve_on(Cpu::new(&first), model, shares, look),
    }
}

fn solve_on<B: Backend, T>(
    mut backend: B,
    model: &Model,
    shares: Shares,
    look: Look<T>,
) -> Result<Solved<T>> {
    let mut each = vec![];
    let mut figures = assess(&mut backend, model, shares, None, &mut |case, stress| {
        // A part may be solved a second time.
        each.truncate(case);
        each.push(look(case, stress));
    })?;
    match &mut figures.performance {
        Ok(solved) => solved.stress = vec![],
        Err(_) => each.clear(),
    }
    Ok(Solved { figures, each })
}
