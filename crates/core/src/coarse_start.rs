//! A problem on a grid of half the counts, whose design gives the full grid its first one.

use rayon::prelude::*;

use crate::grid::{Grid, gathered};
use crate::model::{CellState, DesignRules, LoadCase, Method, Model, Objective, SolverSettings};

/// An axis with fewer cells keeps them.
const FEWEST_CELLS: usize = 8;
/// A narrower filter, in coarse cells, would let chequerboards through.
const NARROWEST_FILTER: f64 = 1.3;
/// The share of the material that is spread evenly, so that members can still grow where the
/// coarse design has none.
const EVEN_SHARE: f64 = 0.6;

/// A value for each cell, in proportion to which the material is first placed.
pub fn shape(model: &Model, coarse: &Grid, coarse_density: &[f64]) -> Vec<f64> {
    let even = EVEN_SHARE * model.design.volume_fraction;
    let value = |cell| {
        let cell = model.grid.cell_shape().point(cell);
        even + (1.0 - EVEN_SHARE) * interpolate(coarse_density, coarse, &model.grid, cell)
    };
    (0..model.states.len()).into_par_iter().map(value).collect()
}

/// The same problem without sharpness or the budgets of regions. Supports and loads go to the
/// nearest node.
pub fn halved(model: &Model) -> Model {
    let fine = &model.grid;
    let cells =
        fine.cells.map(|count| if count < FEWEST_CELLS { count } else { count.div_ceil(2) });
    let ratio: [f64; 3] = std::array::from_fn(|axis| cells[axis] as f64 / fine.cells[axis] as f64);
    let cell_size = std::array::from_fn(|axis| fine.cell_size[axis] / ratio[axis]);
    let grid = Grid { cells, cell_size, ..*fine };
    let nearest = |node: usize| {
        let at = fine.node_shape().point(node);
        let rounded = |axis: usize| (at[axis] as f64 * ratio[axis]).round() as usize;
        grid.node_shape().index(std::array::from_fn(rounded))
    };
    let mut held = vec![0; grid.node_count()];
    for (node, mask) in model.held.iter().enumerate().filter(|(_, mask)| **mask != 0) {
        held[nearest(node)] |= mask;
    }
    let moved = |all: &[(usize, [f64; 3])]| gathered(all.iter().map(|it| (nearest(it.0), it.1)));
    let case = |case: &LoadCase| LoadCase {
        forces: moved(&case.forces),
        name: case.name.clone(),
        ..*case
    };
    let masses = moved(&Vec::from_iter(model.masses.iter().map(|it| (it.0, [it.1; 3]))));
    let radius =
        |axis: usize| (model.design.filter_radius[axis] * ratio[axis]).max(NARROWEST_FILTER);
    let design = DesignRules {
        filter_radius: std::array::from_fn(radius),
        sharpness: 0.0,
        robust: false,
        ..model.design.clone()
    };
    let method = if model.objective == Objective::WorstCompliance {
        Method::Minimax
    } else {
        Method::Multigrid
    };
    let max_iterations = model.solver.coarse_iterations;
    let mut coarse = Model {
        material: model.material,
        springs: moved(&model.springs),
        masses: masses.into_iter().map(|(node, [mass, ..])| (node, mass)).collect(),
        inertia_relief: model.inertia_relief,
        objective: model.objective.clone(),
        states: merged_states(model, &grid),
        solver: SolverSettings { max_iterations, tolerance: 0.0, ..SolverSettings::of(method) },
        ..Model::new(grid, design, held, model.cases.iter().map(case).collect())
    };
    if !model.guided.is_empty() {
        coarse.set_supports(model.supports.iter().map(|it| it.moved(&grid, nearest)).collect());
    } else if model.inertia_relief {
        coarse.anchor_at_loads();
    }
    let share = |model: &Model| model.counted_cells() as f64 / model.states.len() as f64;
    coarse.design.volume_fraction *= (share(model) / share(&coarse)).min(1.0);
    coarse
}

/// A coarse cell is free unless all its cells agree, so that no thin load path is lost.
fn merged_states(model: &Model, coarse: &Grid) -> Vec<CellState> {
    let (fine, mut states) = (&model.grid, vec![None; coarse.cell_count()]);
    for (at, &state) in fine.cell_shape().points().zip(&model.states) {
        let parent = |axis: usize| (2 * at[axis] + 1) * coarse.cells[axis] / (2 * fine.cells[axis]);
        let merged = &mut states[coarse.cell_shape().index(std::array::from_fn(parent))];
        *merged = Some(if merged.is_none_or(|it| it == state) { state } else { CellState::Free });
    }
    states.into_iter().map(|state| state.unwrap_or(CellState::Free)).collect()
}

/// Interpolates linearly between the centres of the coarse cells.
fn interpolate(values: &[f64], coarse: &Grid, fine: &Grid, cell: [usize; 3]) -> f64 {
    let sides: [[(usize, f64); 2]; 3] = std::array::from_fn(|axis| {
        let (count, last) = (coarse.cells[axis] as f64, coarse.cells[axis] - 1);
        let at = ((cell[axis] as f64 + 0.5) * count / fine.cells[axis] as f64 - 0.5).max(0.0);
        [(at as usize, 1.0 - at.fract()), ((at as usize + 1).min(last), at.fract())]
    });
    let term = |corner: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| sides[axis][corner >> axis & 1]);
        x.1 * y.1 * z.1 * values[coarse.cell_shape().index([x.0, y.0, z.0])]
    };
    (0..8).map(term).sum()
}
