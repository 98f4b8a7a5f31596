//! Problems on a grid.

use std::fmt;
use std::sync::Arc;

use osteon_core::error::InputError;
use osteon_core::model::CellState;
use osteon_core::words::{counts, extent, number};
use osteon_io::results::{DENSITY, PART, PROBLEM};
use osteon_problem::MemoryBudget;
use osteon_problem::file::{Document, ProblemError};
use osteon_problem::material::describe;
use osteon_report::picture::{self, Image};

use super::kind::{Answered, Kind, Runner};
use super::resolved::Grid;
use crate::memory;

pub(super) fn resolve(document: &Document) -> Result<Box<dyn Kind>, ProblemError> {
    let memory = MemoryBudget { available: memory::limit(), needed: osteon_cpu::least_memory };
    let stated = document.grid_problem()?;
    let (model, picks) = stated.resolve(&memory).map_err(|fault| document.locate(fault))?;
    Ok(Box::new(Grid { walls: stated.walls(), stated, model: Arc::new(model), picks }))
}

impl Grid {
    pub fn chosen_size(&self) -> Option<f64> {
        self.stated.grid.element_size.filter(|_| self.stated.grid.is_size_chosen)
    }
}

impl Kind for Grid {
    fn max_iterations(&self) -> usize {
        self.model.solver.max_iterations
    }

    fn memory_needed(&self) -> u64 {
        osteon_cpu::memory_needed(&self.model)
    }

    fn draw_setup(&self) -> Image {
        picture::draw_setup(&self.model, &self.picks.totals)
    }

    fn optimise(&self, runner: &mut dyn Runner) -> Answered {
        runner.on_grid(self)
    }

    fn result_files(&self) -> Vec<&'static str> {
        let part = if self.model.grid.dimension == 2 { "design.svg" } else { "design.stl" };
        vec!["design.png", "design.vti", part, DENSITY, PART, PROBLEM]
    }

    fn warnings(&self) -> &[InputError] {
        &self.picks.warnings
    }

    fn grid(&self) -> Option<&Grid> {
        Some(self)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stated, model, picks, .. } = self;
        let grid = &model.grid;
        write!(out, "{:<11} {} elements over {}", "grid", counts(grid), extent(grid))?;
        if grid.dimension == 2 {
            write!(out, ", {} thick", number(grid.cell_size[2]))?;
        }
        if let Some(size) = self.chosen_size() {
            write!(out, ", with element_size = {} chosen for the mesh", number(size))?;
        }
        let [free, solid, void] = [CellState::Free, CellState::Solid, CellState::Void]
            .map(|wanted| model.states.iter().filter(|&&state| state == wanted).count());
        writeln!(out, "\n{:<11} {free} to design, {solid} solid, {void} void", "cells")?;
        writeln!(out, "{}", describe(&model.material, stated.material_name, model.units))?;
        let tables = [
            ("region", &picks.regions),
            ("support", &picks.supports),
            ("spring", &picks.springs),
            ("load", &picks.loads),
            ("mass", &picks.masses),
        ];
        for (table, picks) in tables {
            for (index, pick) in picks.iter().enumerate() {
                writeln!(out, "{:<11} {pick}", format!("{table}.{index}"))?;
            }
        }
        for (index, limit) in picks.limits.iter().enumerate() {
            writeln!(out, "{:<11} {limit}", format!("limit.{index}"))?;
        }
        for (rule, meaning) in &picks.rules {
            writeln!(out, "{:<11} {}: {meaning}", "rule", rule.name())?;
        }
        for (index, case) in model.cases.iter().enumerate() {
            write!(out, "{:<11} {:?}, weight {}", "case", case.name, number(case.weight))?;
            if let Some([force, moment]) = picks.totals.get(index) {
                let beside = if case.has_gravity() { ", beside the part's own weight" } else { "" };
                write!(out, ": total {force} and {moment} about the origin{beside}")?;
            }
            let relief = if model.inertia_relief { ", balanced by inertia relief" } else { "" };
            writeln!(out, "{relief}")?;
        }
        Ok(())
    }
}
