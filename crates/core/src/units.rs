//! The solver's own units, in which stiffness, cell size and loads are near 1, so that f32 holds
//! a problem in any units.

use crate::grid::Grid;
use crate::model::{LoadCase, Model};
use crate::report::CaseResult;

/// The length that is 1 to the solver.
pub fn length(grid: &Grid) -> f64 {
    grid.cell_size[..grid.dimension].iter().copied().fold(f64::INFINITY, f64::min)
}

/// The cell's size in the solver's units; a plate's thickness is 1.
pub fn cell_widths(grid: &Grid) -> [f64; 3] {
    std::array::from_fn(|axis| {
        if axis < grid.dimension { grid.cell_size[axis] / length(grid) } else { 1.0 }
    })
}

/// The force per displacement that is 1 to the solver.
pub fn stiffness(model: &Model) -> f64 {
    let grid = &model.grid;
    model.material.youngs_modulus
        * if grid.dimension == 2 { grid.cell_size[2] } else { length(grid) }
}

/// The force that is 1 to the solver in a case.
pub fn force(model: &Model, case: &LoadCase) -> f64 {
    let parts = working_forces(model, case).flat_map(|(_, force)| force);
    let largest = parts.chain(full_cell_weight(model, case)).map(f64::abs).fold(0.0, f64::max);
    if largest > 0.0 { largest } else { 1.0 }
}

/// The compliance that is 1 to the solver in a case.
pub fn compliance(model: &Model, case: &LoadCase) -> f64 {
    force(model, case).powi(2) / stiffness(model)
}

/// A case's displacement in the solver's units.
pub fn displacement(model: &Model, case: &LoadCase, result: &CaseResult) -> Vec<[f64; 3]> {
    let unit = force(model, case) / stiffness(model);
    result.displacement.iter().map(|node| node.map(|part| f64::from(part) / unit)).collect()
}

/// A case's forces in the solver's units, without self-weight.
pub fn loads(model: &Model, case: &LoadCase) -> Vec<(usize, [f64; 3])> {
    let unit = force(model, case);
    working_forces(model, case).map(|(node, force)| (node, force.map(|part| part / unit))).collect()
}

/// The same with the weight of a physical density field.
pub fn loads_on(model: &Model, case: &LoadCase, density: &[f32]) -> Vec<(usize, [f64; 3])> {
    if !case.has_gravity() {
        return loads(model, case);
    }
    let grid = &model.grid;
    let mut masses = vec![0.0; grid.node_count()];
    for (cell, &density) in grid.cell_shape().points().zip(density) {
        let share =
            f64::from(density).powf(model.design.mass_penalty) / f64::from(1 << grid.dimension);
        grid.corners(cell).for_each(|node| masses[node] += share);
    }
    let weight = cell_weight(model, case);
    let forces = masses.iter().zip(&model.held);
    let forces = forces.map(|(mass, &held)| without_held(weight.map(|part| part * mass), held));
    let mut forces: Vec<_> = forces.enumerate().collect();
    for (node, force) in loads(model, case) {
        (0..3).for_each(|axis| forces[node].1[axis] += force[axis]);
    }
    forces
}

/// The weight of a full cell in the solver's units.
pub fn cell_weight(model: &Model, case: &LoadCase) -> [f64; 3] {
    let unit = force(model, case);
    full_cell_weight(model, case).map(|part| part / unit)
}

/// The weight of a full cell in the problem's units.
pub fn full_cell_weight(model: &Model, case: &LoadCase) -> [f64; 3] {
    let mass = model.material.density.unwrap_or(0.0) * model.grid.cell_volume();
    case.gravity.map(|part| part * mass)
}

/// The forces without the parts that supports take.
fn working_forces(model: &Model, case: &LoadCase) -> impl Iterator<Item = (usize, [f64; 3])> {
    case.forces.iter().map(|&(node, force)| (node, without_held(force, model.held[node])))
}

pub fn without_held(vector: [f64; 3], held: u8) -> [f64; 3] {
    std::array::from_fn(|axis| if held >> axis & 1 == 0 { vector[axis] } else { 0.0 })
}
