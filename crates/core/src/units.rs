//! The solver's own units, in which stiffness, cell size, loads and masses are near 1, so that f32
//! holds a problem in any units. A run scales its model once, and scales back only what it reports.

use rayon::prelude::*;

use crate::free_body::FreeBody;
use crate::model::{LoadCase, Model};
use crate::pages;
use crate::rigid::{Field, Frame};

/// A model's loads and masses in the solver's units, and what those units are.
pub struct Scaled {
    pub cases: Vec<ScaledCase>,
    /// The unit of the weighted compliances.
    pub compliance: f64,
    /// The mass of a full cell. With the masses on nodes, the solid design weighs 1 a cell.
    pub cell_mass: f64,
    pub node_masses: Vec<(usize, f64)>,
    /// The unit of the eigenvalues.
    pub eigenvalue: f64,
}

/// Each load case has its own unit of force.
pub struct ScaledCase {
    /// Without self-weight, and without the parts that the supports take.
    pub forces: Vec<(usize, [f64; 3])>,
    /// The weight of a full cell.
    pub cell_weight: Field,
    /// What the case's compliance counts for in the objective; the largest is 1.
    pub weight: f64,
    pub force_unit: f64,
    pub displacement_unit: f64,
    pub stress_unit: f64,
    pub compliance_unit: f64,
}

impl Scaled {
    pub fn new(model: &Model) -> Self {
        let (grid, stiffness) = (&model.grid, model.stiffness_unit());
        let mut cases: Vec<_> =
            model.cases.iter().map(|case| ScaledCase::new(model, case, stiffness)).collect();
        let compliance = cases.iter().map(|case| case.weight).fold(f64::MIN_POSITIVE, f64::max);
        cases.iter_mut().for_each(|case| case.weight /= compliance);

        let nodes = model.masses.iter().filter(|(node, _)| model.can_move(*node));
        let carried: f64 = nodes.clone().map(|(_, mass)| mass).sum();
        let mass = model.cell_mass() + carried / grid.cell_count() as f64;
        Self {
            cases,
            compliance,
            cell_mass: model.cell_mass() / mass,
            node_masses: nodes.map(|&(node, value)| (node, value / mass)).collect(),
            eigenvalue: stiffness / mass,
        }
    }
}

impl ScaledCase {
    fn new(model: &Model, case: &LoadCase, stiffness: f64) -> Self {
        let parts = model.working_forces(case).flat_map(|(_, force)| force);
        let largest =
            parts.chain(model.cell_weight(case).parts()).map(f64::abs).fold(0.0, f64::max);
        let unit = if largest > 0.0 { largest } else { 1.0 };
        let scaled = |vector: [f64; 3]| vector.map(|part| part / unit);
        let compliance_unit = unit.powi(2) / stiffness;
        Self {
            forces: model.working_forces(case).map(|(node, force)| (node, scaled(force))).collect(),
            cell_weight: model.cell_weight(case).map(|part| part / unit),
            weight: case.weight * compliance_unit,
            force_unit: unit,
            displacement_unit: unit / stiffness,
            stress_unit: model.material.youngs_modulus * (unit / stiffness)
                / model.grid.unit_length(),
            compliance_unit,
        }
    }

    /// A reported displacement in the solver's units.
    pub fn displacement(&self, reported: &[[f32; 3]]) -> Vec<[f64; 3]> {
        let scaled = |part| f64::from(part) / self.displacement_unit;
        let mut u = pages::zeros(reported.len());
        u.par_iter_mut().zip(reported).for_each(|(u, node)| *u = node.map(scaled));
        u
    }

    /// The forces together with the weight of a physical density, and a free body's inertia.
    pub fn forces_on(&self, model: &Model, density: &[f32]) -> Vec<(usize, [f64; 3])> {
        if self.cell_weight == Field::default() && !model.inertia_relief {
            return self.forces.clone();
        }
        let (grid, frame) = (&model.grid, Frame::new(&model.grid));
        let varying = Field { at_centre: [0.0; 3], ..self.cell_weight };
        let mut masses = vec![0.0; grid.node_count()];
        let mut forces: Vec<_> = (0..masses.len()).map(|node| (node, [0.0; 3])).collect();
        for (cell, (at, &density)) in grid.cell_shape().points().zip(density).enumerate() {
            let mass =
                f64::from(density).powf(model.design.mass_penalty) / f64::from(1 << grid.dimension);
            grid.corners(at).for_each(|node| masses[node] += mass);
            if !varying.is_even() {
                let more = varying.at(frame.cell(cell));
                grid.corners(at)
                    .for_each(|it| (0..3).for_each(|a| forces[it].1[a] += mass * more[a]));
            }
        }
        for ((node, force), mass) in forces.iter_mut().zip(masses) {
            let weight = std::array::from_fn(|a| force[a] + self.cell_weight.at_centre[a] * mass);
            *force = model.allowed(*node, weight);
        }
        for (node, force) in &self.forces {
            (0..3).for_each(|axis| forces[*node].1[axis] += force[axis]);
        }
        if model.inertia_relief {
            FreeBody::new(model, density).balance(&mut forces);
        }
        forces
    }
}
