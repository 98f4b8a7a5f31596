//! A validated problem.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use osteon_core::error::Error as EngineError;
use osteon_core::model::{CellState, Model};
use osteon_core::problem::{MemoryBudget, Picks, bytes, counts, extent, number};
use osteon_io::problem_file::Document;

use crate::{Error, ErrorKind, ProblemBuilder, memory};

/// A validated problem, cheap to clone. It displays as a description for people: the grid, what
/// each support, load and region picked, and the memory needed.
#[derive(Clone)]
pub struct Problem(Arc<Resolved>);

struct Resolved {
    document: Document,
    model: Model,
    picks: Picks,
}

impl Problem {
    /// Reads and validates a problem file. To change keys first, use [`ProblemBuilder::load`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        ProblemBuilder::load(path)?.build()
    }

    /// Starts a problem with no keys.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    pub(crate) fn new(document: Document) -> Result<Self, Error> {
        let memory = MemoryBudget { available: memory::limit(), needed: osteon_cpu::memory_needed };
        let resolved = document.grid_problem().map_err(Error::problem)?.resolve(&memory);
        let (model, picks) = resolved.map_err(|fault| Error::problem(document.locate(fault)))?;
        Ok(Self(Arc::new(Resolved { document, model, picks })))
    }

    /// Messages about what is valid but unlikely to be meant.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.0.picks.warnings.iter();
        warnings.map(|warning| self.0.document.locate(warning.clone()).to_string()).collect()
    }

    /// The element counts, two or three, if this is a grid problem.
    pub fn elements(&self) -> Option<&[usize]> {
        let grid = &self.model().grid;
        Some(&grid.cells[..grid.dimension])
    }

    /// The cap on design iterations.
    pub fn max_iterations(&self) -> usize {
        self.model().solver.max_iterations
    }

    /// An estimate of a run's peak memory on the CPU, in bytes.
    pub fn memory_needed(&self) -> u64 {
        osteon_cpu::memory_needed(&self.model().grid, self.model().cases.len())
    }

    /// Reads a density field for [`Solver::analyze`](crate::Solver::analyze) from an `.npy` file.
    pub fn read_density(&self, path: impl AsRef<Path>) -> Result<Vec<f32>, Error> {
        osteon_io::npy::read_density(path.as_ref(), &self.model().grid)
            .map_err(|error| Error::new(ErrorKind::Input, error))
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0.model
    }

    /// Traces what the engine finds wrong with the problem back to its line.
    pub(crate) fn explain(&self, error: EngineError) -> Error {
        match error {
            EngineError::Input(fault) => Error::problem(self.0.document.locate(fault)),
            EngineError::Device(message) => Error::new(ErrorKind::Device, message),
            EngineError::Numerical(message) => Error::new(ErrorKind::Numerical, message),
        }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem").field("elements", &self.elements()).finish_non_exhaustive()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Resolved { model, picks, .. } = &*self.0;
        let grid = &model.grid;
        write!(out, "{:<11} {} elements over {}", "grid", counts(grid), extent(grid))?;
        if grid.dimension == 2 {
            write!(out, ", {} thick", number(grid.cell_size[2]))?;
        }
        let [free, solid, void] = [CellState::Free, CellState::Solid, CellState::Void]
            .map(|wanted| model.states.iter().filter(|&&state| state == wanted).count());
        writeln!(out, "\n{:<11} {free} to design, {solid} solid, {void} void", "cells")?;
        let tables =
            [("region", &picks.regions), ("support", &picks.supports), ("load", &picks.loads)];
        for (table, picks) in tables {
            for (index, pick) in picks.iter().enumerate() {
                writeln!(out, "{:<11} {pick}", format!("{table}.{index}"))?;
            }
        }
        for case in &model.cases {
            writeln!(out, "{:<11} {:?}, weight {}", "case", case.name, number(case.weight))?;
        }
        write!(out, "{:<11} {} needed", "memory", bytes(self.memory_needed() as f64))
    }
}
