//! A density field and its lowest modes, as the optimisers see them.

use osteon_core::backend::{Backend, Reduction};
use osteon_core::checkpoint::State;
use osteon_core::design::space::{self, DesignSpace};
use osteon_core::eigen::EigenScheme;
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell, current};
use osteon_core::model::Model;
use osteon_core::vibration::{self, Masses};

use super::accuracy::Accuracy;
use super::{WEIGHTLESS, no_modes, set_design};
use crate::grid_pencil::{GridPencil, Workspace};
use crate::optimise::{Geometry, Move, Need, Spectral};
use crate::solver::{Eigensolver, Goal};

/// An eigenvalue counts until this many smoothings above the lowest.
const WINDOW: f64 = 8.0;
/// Lets material return to void.
const LEAST_MOBILITY: f64 = 0.05;

/// One number per cell: `unit` times `cells`, so that any units fit into f32.
pub struct Field<Array> {
    pub cells: Array,
    unit: f64,
}

impl<Array> Field<Array> {
    pub fn new(cells: Array) -> Self {
        Self { cells, unit: 1.0 }
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }
}

pub struct GridDesign<'a, B: Backend> {
    pub backend: &'a mut B,
    model: &'a Model,
    /// It holds the design that was solved last.
    pub space: DesignSpace<B>,
    masses: Masses,
    /// Its vectors are the next warm start.
    pub solver: Eigensolver<B::Block>,
    pub workspace: Workspace<B>,
    scheme: EigenScheme,
    /// How well a design is solved; the count and the window follow from the need.
    pub goal: Goal,
    /// All that the last solve found, in the solver's units.
    found: Vec<f64>,
    /// Of the eigensolver, since they were last cleared.
    pub steps: usize,
    spare: B::Array,
    sums: [B::Array; 3],
}

impl<'a, B: Backend> GridDesign<'a, B> {
    /// `epsilon` is the back end's rounding unit.
    pub fn new(
        backend: &'a mut B,
        model: &'a Model,
        settings: &osteon_core::eigen::EigenSettings,
        epsilon: f64,
    ) -> Result<Self> {
        let scheme = settings.eigensolver.unwrap_or(EigenScheme::Lobpcg);
        let width = vibration::block_width(settings, model.grid.dimension);
        let solve = Accuracy::Usual.solve(scheme);
        Ok(Self {
            space: DesignSpace::new(backend, model)?,
            masses: Masses::of(model),
            solver: Eigensolver::new(scheme, width),
            workspace: Workspace::new(backend, width, solve, epsilon),
            scheme,
            goal: Goal::new(1, 1e-2, 100),
            found: Vec::new(),
            steps: 0,
            spare: backend.cells(),
            sums: [(); 3].map(|()| backend.scalars(1)),
            backend,
            model,
        })
    }

    /// Lists what one iteration leaves to the next. A design must have been solved.
    pub fn state(&mut self, state: &mut State) -> Result<()> {
        self.space.state(self.backend, state)?;
        if state.has("solver.v_cycles") {
            state.count("solver.v_cycles", &mut self.workspace.v_cycles)?;
        }
        let shape = [self.model.grid.node_count(), self.solver.width()];
        let modes = self.solver.vectors.as_mut().ok_or_else(no_modes)?;
        state.block("modes", self.backend, modes, shape)
    }

    /// Sets how well the next designs are solved.
    pub(super) fn aim(&mut self, accuracy: Accuracy) {
        self.goal = accuracy.goal();
        self.workspace.set_solve(self.backend, accuracy.solve(self.scheme));
    }

    /// Puts a design into the space.
    pub fn load(&mut self, design: &Field<B::Array>) {
        self.backend.assign(&mut self.space.variables, &cell(&design.cells));
        self.space.update_density(self.backend);
    }

    /// All eigenvalues of the last solve, some of them rough.
    pub fn last_eigenvalues(&self) -> Vec<f64> {
        self.found.iter().map(|value| value * self.masses.eigenvalue_unit).collect()
    }

    /// Of the design in the space.
    pub fn volume_fraction(&mut self) -> Result<f64> {
        self.backend.reduce(Reduction::Sum, &cell(&self.space.density), &mut self.sums[0]);
        Ok(self.backend.read_scalars(&[&self.sums[0]])?[0][0] / self.space.counted_cells)
    }

    fn field(&mut self, formula: &Formula<B::Array>) -> Field<B::Array> {
        let mut cells = self.backend.cells();
        self.backend.assign(&mut cells, formula);
        Field::new(cells)
    }
}

/// How readily a variable moves in the natural geometry, whose steps are nearly multiplicative.
fn mobility<A>(variables: &A) -> Formula<'_, A> {
    cell(variables) + LEAST_MOBILITY
}

impl<B: Backend> Spectral for GridDesign<'_, B> {
    type Vector = Field<B::Array>;

    fn start(&mut self) -> Self::Vector {
        let mut cells = self.backend.cells();
        self.backend.assign(&mut cells, &cell(&self.space.variables));
        Field::new(cells)
    }

    fn eigenvalues(&mut self, design: &Self::Vector, need: Need) -> Result<Vec<f64>> {
        self.load(design);
        let Self { backend, model, space, masses, spare, workspace, solver, .. } = self;
        set_design(*backend, model, masses, &space.density, spare);
        let (count, smoothing) = match need {
            Need::Count(count) => (count, f64::INFINITY),
            Need::Weighty { smoothing } => (solver.width() - 1, smoothing / masses.eigenvalue_unit),
        };
        let pencil = &mut GridPencil { backend: *backend, model, workspace };
        let goal = Goal { count, window: WINDOW * smoothing, smoothing, ..self.goal };
        let found = solver.solve(pencil, goal)?;
        self.goal.stir = 0.0;
        self.steps += found.steps;
        self.found = found.eigenvalues;
        let mut eigenvalues = self.last_eigenvalues();
        if let Need::Count(count) = need {
            eigenvalues.truncate(count);
        }
        if eigenvalues.is_empty() { Err(no_modes()) } else { Ok(eigenvalues) }
    }

    /// `v.(dK - lambda dM).v` for each mode, relative to the lowest eigenvalue and to one cell.
    fn gradient(&mut self, weights: &[f64]) -> Self::Vector {
        let Self { backend, space, masses, spare, solver, found, .. } = self;
        let unit = found[0] / space.counted_cells;
        let mut cells = backend.cells();
        if let Some(modes) = &solver.vectors {
            let columns = |factor: &dyn Fn(usize) -> f64| -> Vec<f64> {
                let weight = |at| weights.get(at).filter(|&&weight| weight > 1e-12);
                let scaled = |at| weight(at).map_or(0.0, |weight| weight * factor(at) / unit);
                (0..solver.width()).map(scaled).collect()
            };
            backend.cell_energy(modes, &columns(&|_| 1.0), &mut cells);
            backend.cell_inertia(modes, &columns(&|at| found[at] * masses.cell), spare);
        }
        let density = || cell(&space.density);
        let stiffening = current() * space.rules.stiffness_slope(density());
        backend.assign(
            &mut cells,
            &(stiffening - cell(&*spare) * vibration::mass_slope(density().max(WEIGHTLESS))),
        );
        space.pull_back(*backend, &mut cells);
        Field { cells, unit: unit * masses.eigenvalue_unit }
    }

    /// The budgets are limits: where material only adds weight, they stay partly unused.
    fn ascend(
        &mut self,
        from: &Self::Vector,
        gradient: &Self::Vector,
        step: f64,
        geometry: Geometry,
    ) -> Result<Self::Vector> {
        let Self { backend, space, spare, .. } = self;
        let length = step * gradient.unit;
        let (x, rise) = (cell(&from.cells), cell(&gradient.cells));
        let volume = cell(&space.volume_slope).max(1e-20);
        let start = match geometry {
            Geometry::Euclidean => x + rise * length.min(1e15),
            Geometry::Natural => {
                x + mobility(&from.cells) * rise * (length * space.counted_cells) / volume
            }
        };
        backend.assign(spare, &start);
        let mut next = backend.cells();
        let start = cell(&*spare);
        space.plan(
            *backend,
            |design| {
                let slope = match geometry {
                    Geometry::Euclidean => cell(design.volume_slope),
                    Geometry::Natural => mobility(&from.cells),
                };
                space::Move { start, slope, limit: 1.0, ceiling: Some(0.0) }
            },
            &mut next,
        );
        Ok(Field::new(next))
    }

    fn blend(&mut self, a: &Self::Vector, b: &Self::Vector, share: f64) -> Self::Vector {
        // In this form, cells that agree keep their bits.
        self.field(&(cell(&a.cells) + (cell(&b.cells) - cell(&a.cells)) * share).max(0.0).min(1.0))
    }

    fn measure(
        &mut self,
        gradient: &Self::Vector,
        [from, to]: [&Self::Vector; 2],
        geometry: Geometry,
    ) -> Result<Move> {
        let Self { backend, space, sums, .. } = self;
        let moved = || cell(&to.cells) - cell(&from.cells);
        let squares = match geometry {
            Geometry::Euclidean => moved() * moved(),
            Geometry::Natural => {
                moved() * moved() * cell(&space.volume_slope)
                    / (mobility(&from.cells) * space.counted_cells)
            }
        };
        backend.reduce(Reduction::Sum, &(moved() * cell(&gradient.cells)), &mut sums[0]);
        backend.reduce(Reduction::Sum, &squares, &mut sums[1]);
        backend.reduce(Reduction::Largest, &moved(), &mut sums[2]);
        let read = backend.read_scalars(&sums.each_ref())?.concat();
        Ok(Move { gain: read[0] * gradient.unit, distance: 0.5 * read[1], change: read[2] })
    }

    fn norm(&mut self, vector: &Self::Vector) -> Result<f64> {
        let squares = cell(&vector.cells) * cell(&vector.cells);
        self.backend.reduce(Reduction::Sum, &squares, &mut self.sums[0]);
        Ok(vector.unit * self.backend.read_scalars(&[&self.sums[0]])?[0][0].sqrt())
    }

    fn is_well_behaved(&self) -> bool {
        false
    }
}
