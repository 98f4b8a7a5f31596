//! The frequency of the part, as against that of the grey field it is cut from.

use osteon_core::backend::Backend;
use osteon_core::model::Model;
use osteon_core::part::{self, SolidDesign, VOID_ENERGY};
use osteon_core::report::Mode;
use osteon_core::solver::exact::ExactOperator;

use super::verified::{self, Effort, dot};

/// Returns the V-cycles too.
pub fn solve<B: Backend>(backend: &mut B, model: &Model, density: &[f32]) -> (SolidDesign, u64) {
    let (mut design, solvable) = part::prepare(model, density);
    let Some((model, density)) = solvable else { return (design, 0) };
    let mut v_cycles = 0;
    match verified::modes(backend, &model, &density, Effort::Limited, &mut v_cycles) {
        Ok(modes) if share_in_void(&model, &density, &modes[0]) <= VOID_ENERGY => {
            design.objective = Some(modes[0].eigenvalue);
        }
        Ok(_) => design.cases = Err("it is free to move, or held only by threads".into()),
        Err(error) => design.cases = Err(error.to_string()),
    }
    (design, v_cycles)
}

/// Of a mode's strain energy.
fn share_in_void(model: &Model, density: &[f32], mode: &Mode) -> f64 {
    let shape: Vec<_> = mode.shape.iter().map(|node| node.map(f64::from)).collect();
    let [in_void, in_part] = [[model.design.min_stiffness, 0.0], [0.0, 1.0]].map(|stiffness| {
        let cells: Vec<_> = density.iter().map(|&full| stiffness[full as usize]).collect();
        let mut forces = vec![[0.0; 3]; shape.len()];
        ExactOperator::new(model, &cells).subtract_product(&shape, &mut forces);
        -dot(&shape, &forces)
    });
    in_void / (in_void + in_part)
}
