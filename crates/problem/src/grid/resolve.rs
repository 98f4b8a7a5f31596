//! From a grid problem to a [`Model`].

use osteon_core::grid::Grid;
use osteon_core::limit::Quantity;
use osteon_core::model::{Model, Objective};
use osteon_core::vibration::equivalent_cases;

use super::checks::{self, MemoryBudget};
use super::contact::Contact;
use super::picks::Picks;
use super::regions::Cells;
use super::spec::GridProblem;
use super::{
    gravity, limits, loads, makeable, manufacture, masses, meshes, regions, springs, supports,
    ties, vibration,
};
use crate::material;
use crate::ranges::Checked;

impl GridProblem {
    /// Validates the problem and finds the cells and nodes that its selections pick. Nothing that
    /// grows with the grid is allocated before the memory has been checked.
    pub fn resolve(&self, memory: &MemoryBudget) -> Checked<(Model, Picks)> {
        match self.grid.mesh.as_ref().zip(self.grid.element_size) {
            Some((mesh, side)) if self.format >= 2 => {
                let grid = meshes::covering(meshes::grid(mesh, side)?, mesh, &self.design);
                self.with_true_ends().resolve_on(grid, memory)
            }
            Some((mesh, side)) => self.resolve_on(meshes::grid(mesh, side)?, memory),
            None => self.resolve_on(checks::grid(&self.grid)?, memory),
        }
    }

    /// Whether the natural frequencies are the objective, or limited.
    pub(super) fn vibrates(&self) -> bool {
        matches!(self.objective, Objective::Frequency(_))
            || self.limits.iter().any(|limit| limit.quantity == Quantity::Frequency)
    }

    /// The problem with its selections as they are resolved.
    pub(super) fn with_true_ends(&self) -> Self {
        match self.grid.mesh.as_ref().zip(self.grid.element_size).filter(|_| self.format >= 2) {
            Some((mesh, side)) => meshes::with_ends_of(mesh, side, self.clone()),
            None => self.clone(),
        }
    }

    fn resolve_on(&self, grid: Grid, memory: &MemoryBudget) -> Checked<(Model, Picks)> {
        checks::material(&self.material, &grid, self.vibrates())?;
        let mut design = checks::design(&self.design, &grid)?;
        ties::check_axes(self, &grid)?;
        manufacture::check(self, &grid)?;
        if !self.has_filter {
            manufacture::widen_filter(&mut design, &grid);
        }
        // A frequency alone leaves the loads out. Under limits, the part must carry them too.
        let is_loaded = match self.objective {
            Objective::Compliance | Objective::WorstCompliance => true,
            _ if self.vibrates() => !self.loads.is_empty() && !self.limits.is_empty(),
            _ => true,
        };
        let mut cases = if is_loaded { loads::empty_cases(self)? } else { Vec::new() };
        let modes = match &self.objective {
            Objective::Frequency(settings) => equivalent_cases(settings),
            _ => 0,
        };
        memory.admit(&grid, modes + cases.len(), self.grid.mesh.is_some())?;

        let (grid, Cells { states, budgets }, mut picks) = self.cells(grid)?;
        let contact = Contact::new(self, &grid, &states);
        let supports = supports::resolve(self, &contact, &mut picks)?;
        let mut model = Model {
            grid,
            units: self.units,
            material: self.material,
            design,
            held: Vec::new(),
            guided: Vec::new(),
            supports: Vec::new(),
            springs: Vec::new(),
            inertia_relief: self.inertia_relief,
            states,
            budgets,
            cases: Vec::new(),
            masses: Vec::new(),
            objective: self.objective.clone(),
            limits: Vec::new(),
            solver: self.solver.clone(),
        };
        model.set_supports(supports);
        if self.inertia_relief {
            springs::check_free_body(self, &model)?;
        }
        model.springs = springs::springs(self, &model, &mut picks)?;
        model.masses = match self.vibrates() {
            true => vibration::masses(self, &model, &mut picks)?,
            false => masses::spread(self, &model, &mut picks)?,
        };
        if is_loaded {
            loads::apply(self, &model, &mut cases, &mut picks)?;
        }
        model.cases = cases;
        if self.inertia_relief {
            model.anchor_at_loads();
        }
        model.limits = limits::resolve(self, &model, &mut picks)?;
        makeable::check(&model)?;
        picks.rules = manufacture::describe(&model);
        picks.warnings.extend(material::warnings(&self.material, self.has_modulus, self.units));
        picks.warnings.extend(checks::idle_filter(&model.design));
        picks.warnings.extend(meshes::gaps(self));
        picks.warnings.extend(gravity::nothing_to_carry(&model));
        Ok((model, picks))
    }

    /// Fills the grid with the design space and the regions. If meshes and symmetry are refused
    /// together, it tries again with the grid centred and the meshes' cells made symmetric.
    fn cells(&self, grid: Grid) -> Checked<(Grid, Cells, Picks)> {
        let fill = |grid, mirrored| {
            let mut picks = Picks::default();
            Ok((grid, regions::resolve(self, &grid, mirrored, &mut picks)?, picks))
        };
        let (symmetry, space) = (self.design.symmetry, self.grid.mesh.as_ref());
        let has_mesh = space.is_some() || self.regions.iter().any(|it| it.place.mesh.is_some());
        match fill(grid, [false; 3]) {
            Err(_) if has_mesh && symmetry.contains(&true) => {
                fill(space.map_or(grid, |mesh| meshes::centred(&grid, mesh, symmetry)), symmetry)
            }
            first => first,
        }
    }
}
