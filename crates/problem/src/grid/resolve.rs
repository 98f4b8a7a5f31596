//! From a grid problem to a [`Model`].

use osteon_core::model::{Model, Objective};
use osteon_core::vibration::equivalent_cases;

use super::checks::{self, MemoryBudget};
use super::picks::Picks;
use super::spec::GridProblem;
use super::{gravity, loads, meshes, regions, supports, ties, vibration};
use crate::ranges::Checked;

impl GridProblem {
    /// Validates the problem and finds the cells and nodes that its selections pick. Nothing that
    /// grows with the grid is allocated before the memory has been checked.
    pub fn resolve(&self, memory: &MemoryBudget) -> Checked<(Model, Picks)> {
        let grid = match self.grid.mesh.as_ref().zip(self.grid.element_size) {
            Some((mesh, side)) => meshes::grid(mesh, side)?,
            None => checks::grid(&self.grid)?,
        };
        checks::material(&self.material, &grid, &self.objective)?;
        let design = checks::design(&self.design, &grid)?;
        ties::check_axes(self, &grid)?;
        let (mut cases, columns) = match &self.objective {
            Objective::Frequency(settings) => (Vec::new(), Some(equivalent_cases(settings))),
            _ => (loads::empty_cases(self)?, None),
        };
        memory.admit(&grid, columns.unwrap_or(cases.len()), self.grid.mesh.is_some())?;

        let mut picks = Picks::default();
        let (states, budgets) = regions::resolve(self, &grid, &mut picks)?;
        let mut model = Model {
            grid,
            material: self.material,
            design,
            held: supports::held(&self.supports, &grid, &states, &mut picks)?,
            states,
            budgets,
            cases: Vec::new(),
            masses: Vec::new(),
            objective: self.objective.clone(),
            solver: self.solver.clone(),
        };
        match self.objective {
            Objective::Frequency(_) => model.masses = vibration::masses(self, &model, &mut picks)?,
            _ => loads::apply(&self.loads, &model, &mut cases, &mut picks)?,
        }
        model.cases = cases;
        picks.warnings.extend(checks::idle_filter(&model.design));
        picks.warnings.extend(meshes::gaps(self));
        picks.warnings.extend(gravity::nothing_to_carry(&model));
        Ok((model, picks))
    }
}
