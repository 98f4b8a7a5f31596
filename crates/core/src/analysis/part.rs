//! What every analysis of a part begins with: its size, its pieces, and whether it stands.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::backend::Backend;
use crate::design::laws::PART_VOID;
use crate::design::surface;
use crate::error::{Error, Result};
use crate::model::{CellState, Model};
use crate::part_figures::{COUNTS, PartFigures, Performance};
use crate::report::Work;
use crate::sets;
use crate::solver::exact::ExactOperator;
use crate::words::vector;

/// Empty cells prop up a very slender member, so a part that leans on them is solved again with
/// softer ones.
const VOID_STIFFNESS: [f64; 2] = [PART_VOID, 1e-8];
/// A part whose empty cells hold more of the strain energy than this does not stand by itself.
const VOID_ENERGY: f64 = 0.01;
/// The share that covers a load on a wall.
const ON_WALL: f32 = 0.1;
/// A smaller share joins nothing, and may lose its mass.
const SLIVER: f32 = surface::SLIVER as f32;

/// A part's performance or, if it [leans on void](leans_on_void), the words for that.
pub type Solved = std::result::Result<Performance, String>;

/// A body on the grid of a model.
#[derive(Clone, Copy)]
pub struct Shares<'a> {
    pub cells: &'a [f32],
    /// The volume of the design space, less its void regions.
    pub space_volume: f64,
    /// False if it is known to be several solids. Shares alone do not show a narrow gap.
    pub is_whole: bool,
}

/// If the part carries its loads, `solve` gets a model in which stiffness and mass are linear in
/// the density, the shares as that density, and a count of V-cycles to add to.
pub fn assess<B: Backend>(
    backend: &mut B,
    model: &Model,
    Shares { cells: shares, space_volume, is_whole }: Shares,
    mut solve: impl FnMut(&mut B, &Model, &[f32], &mut u64) -> Result<Solved>,
) -> Result<PartFigures> {
    backend.enter("solid part");
    // A free body is anchored where this one has material, which takes a back end of its own.
    let anchored = model.inertia_relief.then(|| anchored(model, shares));
    let mut own = anchored.as_ref().map(|model| backend.sibling(model)).transpose()?;
    let (backend, model) = (own.as_mut().unwrap_or(backend), anchored.as_ref().unwrap_or(model));
    let (grid, before, mut v_cycles) = (&model.grid, backend.work(), 0);
    let counts = |cell: usize| shares[cell] >= COUNTS;
    let (pieces, supported) = rayon::join(
        || sets::bodies(grid.cell_shape(), counts).1,
        || supported(model, shares, is_whole),
    );
    let performance = match supported {
        Ok(shares) => {
            let mut attempt = |void: f64| {
                let mut spent = 0;
                let solved = solve(backend, &linear(model, void), &shares, &mut spent);
                v_cycles += spent;
                match solved {
                    Err(Error::Numerical(_)) => Ok(None),
                    solved => solved.map(Some),
                }
            };
            match attempt(VOID_STIFFNESS[0])? {
                Some(Err(leans)) => attempt(VOID_STIFFNESS[1])?.unwrap_or(Err(leans)),
                Some(solved) => solved,
                None => {
                    Err("its solve did not converge, as happens when it hangs by threads".into())
                }
            }
        }
        Err(cause) => Err(cause),
    };
    let volume = shares.iter().copied().map(f64::from).sum::<f64>() * grid.cell_volume();
    let bare = model.loaded_nodes().find(|&node| is_bare(model, shares, node));
    Ok(PartFigures {
        volume,
        volume_fraction: volume / space_volume,
        mass: model.material.density.map(|density| density * volume),
        pieces,
        bare_load: bare.map(|node| grid.node_position(node)),
        performance,
        limits: vec![],
        rules: vec![],
        work: Work { v_cycles, ..backend.work().since(before) },
    })
}

/// Whether a motion with this strain energy depends on the stiffness of the empty cells, as that of
/// a mechanism does. `model` and `shares` are those that [`assess`] hands on.
pub fn leans_on_void(model: &Model, shares: &[f32], u: &[[f64; 3]], energy: f64) -> bool {
    let void = |cell: usize| model.design.min_stiffness * f64::from(1.0 - shares[cell]);
    let in_void = ExactOperator::elastic(model).energy(u, void);
    !(energy.is_finite() && in_void <= VOID_ENERGY * energy)
}

/// Von Mises times `unit` in the cells that count, with the solid's modulus.
pub fn stress(model: &Model, shares: &[f32], u: &[[f64; 3]], unit: f64) -> Vec<f32> {
    let mut stress = vec![0.0; shares.len()];
    let modulus = |cell: usize| unit * f64::from(shares[cell] >= COUNTS);
    ExactOperator::elastic(model).raise_to_von_mises(u, modulus, &mut stress);
    stress
}

/// Where a true wall cuts through the cells at a node, none of them may be able to count.
fn is_bare(model: &Model, shares: &[f32], node: usize) -> bool {
    let cells = || model.grid.cells_at(node);
    let is_on_wall = cells().any(|cell| model.states[cell] == CellState::Void);
    !cells().any(|cell| shares[cell] >= if is_on_wall { ON_WALL } else { COUNTS })
}

/// A free body's model, with its anchors deep in the largest piece.
fn anchored(model: &Model, shares: &[f32]) -> Model {
    let (grid, mut anchored) = (&model.grid, model.clone());
    let (labels, count) = sets::bodies(grid.cell_shape(), |cell| shares[cell] >= COUNTS);
    let mut sizes = vec![0usize; count];
    labels.iter().filter(|&&it| it != sets::EMPTY).for_each(|&it| sizes[it as usize] += 1);
    let Some(largest) = (0..count).max_by_key(|&piece| sizes[piece]) else { return anchored };
    let mut firmness = vec![0.0; grid.node_count()];
    for (cell, at) in grid.cell_shape().points().enumerate() {
        if labels[cell] as usize == largest {
            grid.corners(at).for_each(|node| firmness[node] += shares[cell]);
        }
    }
    anchored.anchor(&firmness);
    anchored
}

fn linear(model: &Model, void: f64) -> Model {
    Model { design: model.design.of_part(void), ..model.clone() }
}

/// The shares without the bodies that touch no support, which carry nothing and would only slow the
/// solve. Or else what is cut off from the supports, if a load, a mass or some weight is.
fn supported<'a>(
    model: &Model,
    shares: &'a [f32],
    is_whole: bool,
) -> std::result::Result<Cow<'a, [f32]>, String> {
    let grid = &model.grid;
    let is_held = held_cells(model, |cell| shares[cell] > SLIVER);
    let mut cut_off = model.loaded_nodes().find(|&node| !grid.cells_at(node).any(&is_held));
    if !is_whole {
        let counts = |cell: usize| shares[cell] >= COUNTS;
        let is_held = held_cells(model, counts);
        let is_loose =
            |&node: &usize| grid.cells_at(node).any(counts) && !grid.cells_at(node).any(&is_held);
        cut_off = cut_off.or_else(|| model.loaded_nodes().find(is_loose));
    }
    if let Some(node) = cut_off {
        let at = vector(&grid.node_position(node)[..grid.dimension]);
        let carried = if model.cases.is_empty() { "mass" } else { "load" };
        return Err(format!("the {carried} at {at} is cut off from {}", model.ground()));
    }
    let floats = |cell: usize| shares[cell] >= COUNTS && !is_held(cell);
    if model.mass_matters() && (0..shares.len()).any(floats) {
        return Err(format!("some of its weight is cut off from {}", model.ground()));
    }
    let (cells, stays) = (0..shares.len(), |cell: usize| is_held(cell) || shares[cell] <= SLIVER);
    // The solve is a run's peak of memory, and most parts need no copy.
    if !model.mass_matters() && cells.clone().into_par_iter().all(stays) {
        return Ok(shares.into());
    }
    Ok(cells.map(|cell| if is_held(cell) { shares[cell] } else { 0.0 }).collect())
}

/// Tells whether a cell is joined to a support through filled cells.
fn held_cells<F: Fn(usize) -> bool>(model: &Model, filled: F) -> impl Fn(usize) -> bool + use<F> {
    let (labels, count) = sets::bodies(model.grid.cell_shape(), filled);
    let mut held = vec![false; count];
    for cell in model.held_nodes().flat_map(|node| model.grid.cells_at(node)) {
        held.get_mut(labels[cell] as usize).into_iter().for_each(|held| *held = true);
    }
    move |cell| held.get(labels[cell] as usize).is_some_and(|&held| held)
}
