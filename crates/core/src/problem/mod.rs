//! A grid problem as its author states it, and its resolution to a [`Model`].

mod bodies;
mod budgets;
mod contact;
mod gravity;
mod loads;
mod meshes;
mod picks;
mod ranges;
mod regions;
mod rigid;
mod select;
mod spec;
mod supports;
mod surface_loads;
#[cfg(test)]
mod tests;
mod ties;
pub mod truss;
mod words;

pub use picks::{Pick, Picks};
pub use ranges::MemoryBudget;
pub use spec::*;
pub use words::{AXES, bytes, counts, extent, list, number, vector};

use crate::error::InputError;
use crate::model::Model;

type Checked<T> = Result<T, InputError>;

impl GridProblem {
    /// Validates the problem and finds the cells and nodes that its selections pick. Nothing that
    /// grows with the grid is allocated before the memory has been checked.
    pub fn resolve(&self, memory: &MemoryBudget) -> Checked<(Model, Picks)> {
        let grid = match &self.grid.mesh {
            Some(mesh) => meshes::grid(&self.grid, mesh)?,
            None => ranges::grid(&self.grid)?,
        };
        ranges::material(&self.material, &grid)?;
        let design = ranges::design(&self.design, &grid)?;
        ties::check_axes(self, &grid)?;
        ranges::solver(&self.solver)?;
        let mut cases = loads::empty_cases(self)?;
        memory.admit(&grid, cases.len()).map_err(|fault| match self.grid.mesh {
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
        };
        loads::apply(&self.loads, &model, &mut cases, &mut picks)?;
        model.cases = cases;
        picks.warnings.extend(ranges::idle_filter(&model.design));
        picks.warnings.extend(meshes::gaps(self));
        picks.warnings.extend(gravity::nothing_to_carry(&model));
        Ok((model, picks))
    }
}
