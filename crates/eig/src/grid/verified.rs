//! The modes whose numbers are reported.
//!
//! The device finds them from a random start, so nothing that an optimiser believed can hide a
//! lower one. Each eigenvalue is then its vector's Rayleigh quotient in f64 on the host, and is
//! accepted by its residual. Where f32 cannot get there, the reference back end takes over.

use osteon_core::backend::Backend;
use osteon_core::eigen::EigenScheme;
use osteon_core::error::{Error, Result};
use osteon_core::formula::{Formula, cell, current};
use osteon_core::model::Model;
use osteon_core::reference::{self, Reference};
use osteon_core::report::Mode;
use osteon_core::solver::exact::ExactOperator;
use osteon_core::units::Scaled;
use osteon_core::vibration::FINAL_COLUMNS;

use super::material;
use super::quotient::{Quotient, THOROUGH_SOLVE};
use crate::grid_pencil::{GridPencil, Workspace};
use crate::solver::{Eigensolver, Goal};

/// Both devices work in f32.
pub const EPSILON: f64 = f32::EPSILON as f64;
const REPORTED: usize = 4;
/// The largest accepted relative residual in the norm of `K^-1`. An eigenvalue's relative error is
/// of the order of its square.
const RESIDUAL: f64 = 2e-3;
const MAX_STEPS: usize = 40;
/// The reference needs several kilobytes per cell.
const MAX_REFERENCE_CELLS: usize = 500_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// Fewer modes, and never by the reference.
    Limited,
}

/// The lowest modes of a physical density: ascending, and at least one.
pub fn modes<B: Backend>(
    backend: &mut B,
    (model, scaled): (&Model, &Scaled),
    density: &[f32],
    effort: Effort,
    v_cycles: &mut u64,
) -> Result<Vec<Mode>> {
    if scaled.node_masses.is_empty() && density.iter().all(|&value| value == 0.0) {
        return Err(no_modes());
    }
    let mut host = Host {
        model,
        count: if effort == Effort::Full { REPORTED } else { REPORTED - 1 },
        density: on_host(density, &current()),
        mass: on_host(density, &(model.design.inertia(current()) * scaled.cell_mass)),
        scaled,
        operator: ExactOperator::of_density(model, density),
        v_cycles,
    };
    let mut modes = host.attempt(backend, EPSILON)?;
    if modes.is_empty() && effort == Effort::Full && density.len() <= MAX_REFERENCE_CELLS {
        modes = host.attempt(&mut Reference::new(model), f64::EPSILON)?;
    }
    if modes.is_empty() {
        return Err(Error::Numerical(
            "the eigensolver did not converge, so there is no result to trust; \
             the design may hang on void: raise design.min_stiffness"
                .into(),
        ));
    }
    Ok(modes)
}

/// The stress of a mode's shape, taken as a displacement.
pub fn von_mises(model: &Model, density: &[f32], mode: &Mode) -> Result<Vec<f32>> {
    let shape: Vec<_> = mode.shape.iter().map(|node| node.map(f64::from)).collect();
    let unit = model.material.youngs_modulus / model.grid.unit_length();
    let mut stresses = vec![0.0; density.len()];
    ExactOperator::of_density(model, density).raise_to_stress(&shape, unit, &mut stresses);
    if !stresses.iter().all(|stress| stress.is_finite()) {
        let message = "the stresses are too large to store; state the problem in other units";
        return Err(Error::Numerical(message.into()));
    }
    Ok(stresses)
}

pub fn no_modes() -> Error {
    Error::Numerical("the design is massless, so it has no natural frequency".into())
}

pub fn on_host(density: &[f32], law: &Formula<Vec<f64>>) -> Vec<f64> {
    let mut cells: Vec<f64> = density.iter().copied().map(f64::from).collect();
    reference::cells::assign(&mut cells, law);
    cells
}

/// The design in f64, in the solver's units.
struct Host<'a> {
    model: &'a Model,
    /// How many modes are wanted.
    count: usize,
    density: Vec<f64>,
    scaled: &'a Scaled,
    /// Per cell.
    mass: Vec<f64>,
    operator: ExactOperator<'a>,
    v_cycles: &'a mut u64,
}

impl Host<'_> {
    /// The modes up to the first that fails its check.
    fn attempt<B: Backend>(&mut self, backend: &mut B, epsilon: f64) -> Result<Vec<Mode>> {
        match self.find(backend, epsilon) {
            Err(Error::Numerical(_)) => Ok(Vec::new()),
            other => other,
        }
    }

    fn find<B: Backend>(&mut self, backend: &mut B, epsilon: f64) -> Result<Vec<Mode>> {
        let [mut density, mut spare] = [backend.cells(), backend.cells()];
        backend.write_cells(&mut density, &self.density);
        let rules = &self.model.design;
        let material = (rules.stiffness(cell(&density)), &density);
        material::set(backend, (rules, self.scaled), material, &mut spare);
        let width = self.count + FINAL_COLUMNS - REPORTED;
        let mut workspace = Workspace::new(backend, width, Some(THOROUGH_SOLVE), epsilon);
        let mut solver = Eigensolver::new(EigenScheme::Lobpcg, width);
        let pencil = &mut GridPencil { backend, model: self.model, workspace: &mut workspace };
        let found = solver.solve(pencil, Goal::new(self.count, RESIDUAL, MAX_STEPS))?;
        *self.v_cycles += workspace.v_cycles;
        let vectors = solver.vectors.take().ok_or_else(no_modes)?;
        drop((solver, workspace));

        let mut modes = Vec::new();
        let mut vector = vec![[0.0; 3]; self.model.grid.node_count()];
        for column in 0..self.count.min(found.eigenvalues.len()) {
            backend.read_column(&vectors, column, &mut vector)?;
            let Some(mode) = self.check(backend, &vector)? else { break };
            modes.push(mode);
        }
        modes.sort_by(|a, b| a.eigenvalue.total_cmp(&b.eigenvalue));
        Ok(modes)
    }

    fn check<B: Backend>(&mut self, backend: &mut B, vector: &[[f64; 3]]) -> Result<Option<Mode>> {
        let [mut elastic, mut inertial] = [(); 2].map(|()| vec![[0.0; 3]; vector.len()]);
        self.operator.subtract_product(vector, &mut elastic);
        self.operator.subtract_inertia(&self.mass, &self.scaled.node_masses, vector, &mut inertial);
        let quotient = Quotient::new(vector, elastic, &inertial);
        let eigenvalue = quotient.eigenvalue;
        if !(eigenvalue > 0.0 && (eigenvalue * self.scaled.eigenvalue).is_normal()) {
            return Ok(None);
        }
        let residual = quotient.residual(backend, &mut B::apply, self.v_cycles)?;

        let larger = |a: f64, &b: &f64| if b.abs() > a.abs() { b } else { a };
        let largest = vector.as_flattened().iter().fold(0.0, larger);
        Ok(residual.filter(|&residual| residual <= RESIDUAL).map(|residual| Mode {
            eigenvalue: eigenvalue * self.scaled.eigenvalue,
            residual,
            shape: vector.iter().map(|node| node.map(|part| (part / largest) as f32)).collect(),
        }))
    }
}
