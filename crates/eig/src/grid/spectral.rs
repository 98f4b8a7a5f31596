//! A design on a grid, as the eigenvalue optimisers see it.

use osteon_core::analysis::{Accuracy, Analysis};
use osteon_core::backend::{Backend, Reduction};
use osteon_core::error::Result;
use osteon_core::formula::{Formula, cell};
use osteon_core::formulation::Formulation;
use osteon_core::update::budgets::{Budgets, Move};

use super::modal::Modal;
use crate::optimise::{Geometry, MoveSize, Need, Spectral};

/// Added to each variable's mobility, so that an empty cell can fill again.
const LEAST_MOBILITY: f64 = 0.05;
/// A mode of less weight is left out of the gradient.
const LEAST_WEIGHT: f64 = 1e-12;

/// One number per cell: `unit` times `cells`, so that any units fit into f32.
pub struct Field<Array> {
    pub cells: Array,
    unit: f64,
}

pub struct SpectralGrid<'a, 'm, B: Backend> {
    pub backend: &'a mut B,
    /// It holds the design that was solved last.
    pub formulation: &'a mut Formulation<B, Modal<'m, B>>,
    pub budgets: &'a mut Budgets<B>,
    pub spare: &'a mut B::Array,
    pub sums: &'a mut [B::Array; 3],
    pub accuracy: Accuracy,
    /// The eigensolver's steps so far.
    pub steps: usize,
    /// All that the last solve found, in the problem's units.
    pub found: Vec<f64>,
}

impl<B: Backend> SpectralGrid<'_, '_, B> {
    /// Of the design that was solved last.
    pub fn volume_fraction(&mut self) -> Result<f64> {
        let design = &self.formulation.design;
        self.backend.reduce(Reduction::Sum, &cell(&design.density), &mut self.sums[0]);
        Ok(self.backend.read_scalars(&[&self.sums[0]])?[0][0] / design.counted_cells)
    }
}

fn field<B: Backend>(backend: &mut B, formula: &Formula<B::Array>) -> Field<B::Array> {
    let mut cells = backend.cells();
    backend.assign(&mut cells, formula);
    Field { cells, unit: 1.0 }
}

/// How readily a variable moves in the natural geometry, whose steps are nearly multiplicative.
fn mobility<A>(variables: &A) -> Formula<'_, A> {
    cell(variables) + LEAST_MOBILITY
}

impl<B: Backend> Spectral for SpectralGrid<'_, '_, B> {
    type Vector = Field<B::Array>;

    fn start(&mut self) -> Self::Vector {
        field(self.backend, &cell(&self.formulation.design.variables))
    }

    fn eigenvalues(&mut self, variables: &Self::Vector, need: Need) -> Result<Vec<f64>> {
        let Formulation { design, analysis, .. } = self.formulation;
        self.backend.assign(&mut design.variables, &cell(&variables.cells));
        design.update_density(self.backend);
        self.budgets.follow(self.backend, design);
        analysis.need = need;
        analysis.set_design(self.backend, design, self.spare);
        let (values, solved) = self.formulation.solve(self.backend, self.accuracy)?;
        self.steps += solved.steps;
        self.found = values.iter().map(|value| value * self.formulation.unit()).collect();
        let count = if let Need::Count(count) = need { count } else { usize::MAX };
        Ok(self.found.iter().copied().take(count).collect())
    }

    /// Its unit is the lowest eigenvalue over the number of cells, which makes its values near 1.
    fn gradient(&mut self, weights: &[f64]) -> Result<Self::Vector> {
        let Formulation { design, analysis, .. } = &self.formulation;
        let unit = analysis.eigenvalues[0] / design.counted_cells;
        let scaled = |&weight: &f64| if weight > LEAST_WEIGHT { weight / unit } else { 0.0 };
        let weights: Vec<f64> = weights.iter().map(scaled).collect();
        let mut cells = self.backend.cells();
        self.formulation.gradient(self.backend, &weights, [&mut cells, self.spare])?;
        Ok(Field { cells, unit: unit * self.formulation.unit() })
    }

    /// The budgets are limits: where material only adds weight, they stay partly unused.
    fn ascend(
        &mut self,
        from: &Self::Vector,
        gradient: &Self::Vector,
        step: f64,
        geometry: Geometry,
    ) -> Result<Self::Vector> {
        let Self { backend, budgets, spare, .. } = self;
        let design = &self.formulation.design;
        let length = step * gradient.unit;
        let (x, rise) = (cell(&from.cells), cell(&gradient.cells));
        let volume = cell(&budgets.slope).max(1e-20);
        let start = match geometry {
            Geometry::Euclidean => x + rise * length.min(1e15),
            Geometry::Natural => {
                x + mobility(&from.cells) * rise * (length * design.counted_cells) / volume
            }
        };
        backend.assign(spare, &start);
        let mut next = backend.cells();
        let start = cell(&**spare);
        budgets.plan(
            *backend,
            design,
            |volume_slope| {
                let slope = match geometry {
                    Geometry::Euclidean => cell(volume_slope),
                    Geometry::Natural => mobility(&from.cells),
                };
                Move { start, slope, limit: 1.0, ceiling: Some(0.0) }
            },
            &mut next,
        );
        Ok(Field { cells: next, unit: 1.0 })
    }

    fn blend(&mut self, a: &Self::Vector, b: &Self::Vector, share: f64) -> Self::Vector {
        // In this form, cells that agree keep their bits.
        field(
            self.backend,
            &(cell(&a.cells) + (cell(&b.cells) - cell(&a.cells)) * share).max(0.0).min(1.0),
        )
    }

    fn measure(
        &mut self,
        gradient: &Self::Vector,
        [from, to]: [&Self::Vector; 2],
        geometry: Geometry,
    ) -> Result<MoveSize> {
        let Self { backend, budgets, sums, .. } = self;
        let design = &self.formulation.design;
        let moved = || cell(&to.cells) - cell(&from.cells);
        let squares = match geometry {
            Geometry::Euclidean => moved() * moved(),
            Geometry::Natural => {
                moved() * moved() * cell(&budgets.slope)
                    / (mobility(&from.cells) * design.counted_cells)
            }
        };
        backend.reduce(Reduction::Sum, &(moved() * cell(&gradient.cells)), &mut sums[0]);
        backend.reduce(Reduction::Sum, &squares, &mut sums[1]);
        backend.reduce(Reduction::Largest, &moved(), &mut sums[2]);
        let read = backend.read_scalars(&sums.each_ref())?.concat();
        Ok(MoveSize { gain: read[0] * gradient.unit, distance: 0.5 * read[1], change: read[2] })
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
