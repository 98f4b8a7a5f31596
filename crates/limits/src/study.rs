//! Any objective under any limits, put together from its parts.

use osteon_core::backend::Backend;
use osteon_core::design::Design;
use osteon_core::design::continuation::Continuation;
use osteon_core::design::projection::Projection;
use osteon_core::error::Result;
use osteon_core::formula::constant;
use osteon_core::formulation::Formulation;
use osteon_core::grid_study::GridStudy;
use osteon_core::limit::Quantity;
use osteon_core::model::{Model, Objective};
use osteon_core::report::Report;
use osteon_core::run::{Control, drive};
use osteon_core::update::budgets::Budgets;
use osteon_geometry::part::Walls;

use crate::analyses::Analyses;
use crate::gauges::Gauges;
use crate::pace::limits_stress;
use crate::update::MovingAsymptotes;

/// The iterations in which the field takes shape, and the most of the cap that they may take.
const LENGTH: f64 = 140.0;
const STRESS_LENGTH: f64 = 180.0;
const FIELD_SHARE: f64 = 0.6;
/// The first density under least mass. From a lighter one, the first hot cells decide the layout.
const START: f64 = 0.65;
/// A sharper field would favour members a cell thick, which the part would have to double.
const FIELD_SHARPNESS: f64 = 8.0;

/// Also hands the back end back.
pub fn optimise<B: Backend>(
    mut backend: B,
    model: &Model,
    walls: &Walls,
    control: Control,
) -> Result<(Report, B)> {
    let monitor = control.monitor.clone();
    let (study, log) = drive(control, model.solver.max_iterations, |_| {
        let mut design = Design::new(&mut backend, model);
        let budgets = if model.limits.is_empty() {
            Budgets::fill(&mut backend, model, &mut design)?
        } else {
            start(&mut backend, model, &mut design);
            Budgets::new(&mut backend, model)
        };
        let (analyses, gauges) =
            (Analyses::new(&mut backend, model), Gauges::new(&mut backend, model));
        let (response, gauge) = gauges.objective(&mut backend);
        let update = MovingAsymptotes::new(
            &mut backend,
            (model, walls),
            (&design, &analyses),
            (&gauges, gauge),
        )?;
        let formulation = Formulation::new(design, analyses, response);
        Ok(GridStudy { model, backend, formulation, budgets, update: Box::new(update) })
    })?;
    study.report((model.solver.method.name(), log), &monitor)
}

/// Gives a design under limits an even density, and a continuation that leaves time for the part.
fn start<B: Backend>(backend: &mut B, model: &Model, design: &mut Design<B>) {
    // A field under a linear law can meet a stress limit in grey, and forms no members.
    let (length, penalty) = if limits_stress(model) { (STRESS_LENGTH, 3.0) } else { (LENGTH, 1.0) };
    let length = length.min(FIELD_SHARE * model.solver.max_iterations as f64);
    let Continuation { rise, penalty: [first, last], sharpness, .. } = &mut design.continuation;
    (*rise, *first) = ([0.25 * length, length], first.max(last.min(penalty)));
    sharpness[1] = sharpness[1].min(FIELD_SHARPNESS);
    design.sharpen(0);
    let full = model.mass_of(design.counted_cells * model.grid.cell_volume());
    let masses = model.limits.iter().filter(|limit| limit.quantity == Quantity::Mass);
    let density = match model.objective {
        Objective::Mass => START,
        _ => masses.map(|limit| limit.bound / full).fold(model.design.volume_fraction, f64::min),
    };
    let level = Projection::new(design.sharpness, design.lowest).undo(density);
    let mut variables = backend.cells();
    backend.assign(&mut variables, &design.on_free(constant(level.clamp(design.lowest, 1.0))));
    design.accept(backend, &mut variables);
}
