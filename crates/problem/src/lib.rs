//! A grid problem as its author states it, and its resolution to a [`Model`].

mod bodies;
mod budgets;
mod contact;
pub mod file;
mod gravity;
mod loads;
mod meshes;
mod picks;
mod ranges;
mod regions;
mod rigid;
pub mod schema;
mod select;
mod spec;
mod supports;
mod surface_loads;
#[cfg(test)]
mod tests;
mod ties;
pub mod truss;
mod vibration;

use osteon_core::words::{self, AXES};
pub use picks::{Pick, Picks};
pub use ranges::MemoryBudget;
pub use spec::*;
pub use vibration::VibrationSpec;

use osteon_core::error::InputError;
use osteon_core::model::{Method, Model, Objective};
use osteon_core::vibration::equivalent_cases;

type Checked<T> = Result<T, InputError>;

impl GridProblem {
    /// Validates the problem and finds the cells and nodes that its selections pick. Nothing that
    /// grows with the grid is allocated before the memory has been checked.
    pub fn resolve(&self, memory: &MemoryBudget) -> Checked<(Model, Picks)> {
        let grid = match &self.grid.mesh {
            Some(mesh) => meshes::grid(&self.grid, mesh)?,
            None => ranges::grid(&self.grid)?,
        };
        let vibration = self.vibration.as_ref();
        let material = vibration.map_or(Ok(self.material), |spec| spec.check(self.material))?;
        ranges::material(&material, &grid)?;
        let design = ranges::design(&self.design, &grid)?;
        ties::check_axes(self, &grid)?;
        ranges::solver(&self.solver)?;
        let mut cases = if vibration.is_some() { Vec::new() } else { loads::empty_cases(self)? };
        let columns = vibration.map_or(cases.len(), |spec| equivalent_cases(&spec.solver));
        memory.admit(&grid, columns).map_err(|fault| match self.grid.mesh {
            Some(_) => meshes::too_fine(fault),
            None => fault,
        })?;

        let mut picks = Picks::default();
        let (states, budgets) = regions::resolve(self, &grid, &mut picks)?;
        let held = supports::held(&self.supports, &grid, &states, &mut picks)?;
        let mut model = Model {
            grid,
            material: self.material,
            design,
            states,
            budgets,
            held,
            cases: Vec::new(),
            solver: self.solver.clone(),
            masses: Vec::new(),
            objective: match (vibration, self.solver.method) {
                (Some(spec), _) => Objective::Frequency(spec.solver.clone()),
                (None, Method::Minimax) => Objective::WorstCompliance,
                (None, _) => Objective::Compliance,
            },
        };
        if let Some(spec) = vibration {
            model.masses = spec.resolve(self, &model, &mut picks)?;
            model.solver.max_iterations = spec.solver.max_iterations;
        } else {
            loads::apply(&self.loads, &model, &mut cases, &mut picks)?;
        }
        model.cases = cases;
        picks.warnings.extend(ranges::idle_filter(&model.design));
        picks.warnings.extend(meshes::gaps(self));
        picks.warnings.extend(gravity::nothing_to_carry(&model));
        Ok((model, picks))
    }
}
