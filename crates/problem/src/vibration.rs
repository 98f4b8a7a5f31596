//! What a grid needs in order to have natural frequencies: mass that can move, and a firm hold.

use std::collections::BTreeMap;

use super::bodies::Bodies;
use super::picks::Tally;
use super::select::{Piece, Selector};
use super::{Checked, GridProblem, Pick, Picks, Selection, contact, ranges, surface_loads, words};
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_core::error::InputError;
use osteon_core::model::{CellState, Material, Model};

const MAX_EIGENPAIRS: f64 = 15.0;

/// The part of a problem that only the frequency objective has.
#[derive(Clone, Debug, PartialEq)]
pub struct VibrationSpec {
    /// Each is spread like a force.
    pub masses: Vec<(Selection, f64)>,
    pub solver: EigenSettings,
}

impl VibrationSpec {
    /// The checks that need no grid. Returns the material for those that all problems have.
    pub(super) fn check(&self, material: Material) -> Checked<Material> {
        if self.solver.method == EigenMethod::Bisection {
            let message = "bisection needs matrices that are linear in the design, as a truss has; on a grid the stiffness is penalised";
            let fix = "use s-apg, s-pg, adaptive-smoothing or subgradient";
            return Err(InputError::new("solver.method", message, fix));
        }
        if let Some(count) = self.solver.eigenpairs {
            ranges::within("solver.eigenpairs", count as f64, 1.0, MAX_EIGENPAIRS)?;
        }
        crate::truss::check_solver(&self.solver)?;
        let density = material.density.ok_or_else(|| {
            let fix = "add it under [material], as in density = 7850";
            InputError::new("material.density", "a frequency needs the mass per volume", fix)
        })?;
        Ok(Material { density: Some(density).filter(|&density| density != 0.0), ..material })
    }

    pub(super) fn resolve(
        &self,
        problem: &GridProblem,
        model: &Model,
        picks: &mut Picks,
    ) -> Checked<Vec<(usize, f64)>> {
        Bodies::find(model).check_all_held()?;
        let grid = &model.grid;
        let cells = grid.cell_shape().points().zip(&model.states);
        let material = cells.filter(|(_, state)| **state != CellState::Void);
        if !material.flat_map(|(at, _)| grid.corners(at)).any(|node| model.can_move(node)) {
            let message = "every node is held, so nothing can vibrate";
            return Err(InputError::new("support", message, "hold fewer nodes"));
        }
        let mut masses = BTreeMap::new();
        for (index, mass) in self.masses.iter().enumerate() {
            spread(index, mass, model, &mut masses, picks)?;
        }
        if model.material.density == Some(0.0) && !masses.keys().any(|&node| model.can_move(node)) {
            let message = "the part is massless: it weighs nothing and no [[mass]] can move";
            let fix = "give a density above 0, or put a [[mass]] where nothing holds it";
            return Err(InputError::new("material.density", message, fix));
        }
        if !problem.loads.is_empty() {
            let message = "natural frequencies do not depend on loads, so these are left out";
            let fix = "remove them; what the part carries is a [[mass]]";
            picks.warnings.push(InputError::new("load", message, fix));
        }
        if model.design.mass_penalty != 1.0 {
            let message = "this applies to self-weight, and has no effect on a frequency";
            picks.warnings.push(InputError::new("design.mass_penalty", message, "remove it"));
        }
        Ok(masses.into_iter().collect())
    }
}

fn spread(
    index: usize,
    (place, mass): &(Selection, f64),
    model: &Model,
    masses: &mut BTreeMap<usize, f64>,
    picks: &mut Picks,
) -> Checked<()> {
    let (grid, key) = (&model.grid, format!("mass.{index}.where"));
    let mass = ranges::positive(&format!("mass.{index}.mass"), *mass)?;
    let piece = Piece::of(place, grid);
    // Each with its kind and its relative size.
    let mut pieces: Vec<_> = match contact::resting_faces(&key, place, grid, &model.states)? {
        Some(faces) => faces
            .iter()
            .map(|face| (face.piece, face.at, surface_loads::area(face, grid)))
            .collect(),
        None => {
            let selector = Selector::new(&key, place, grid, piece)?;
            if selector.pieces().next().is_none() {
                return Err(selector.nothing(&key, grid));
            }
            selector.pieces().map(|at| (piece, at, 1.0)).collect()
        }
    };
    pieces.retain(|&(piece, at, _)| {
        piece.cells(grid, at).any(|cell| model.states[cell] != CellState::Void)
    });
    if pieces.is_empty() {
        let message = "this mass lies wholly in void, cut off from every support";
        return Err(InputError::new(key, message, "move it, or shrink the void region around it"));
    }
    let piece = pieces[0].0;
    let whole = pieces.iter().map(|piece| piece.2).sum::<f64>() * piece.corners().count() as f64;
    let (mut tally, mut moves) = (Tally::EMPTY, false);
    for &(piece, at, size) in &pieces {
        for corner in piece.corners().map(|corner| [0, 1, 2].map(|a| at[a] + corner[a])) {
            let node = grid.node_shape().index(corner);
            *masses.entry(node).or_default() += mass * size / whole;
            moves |= model.can_move(node);
            tally.add(corner);
        }
    }
    if !moves {
        let message = "this mass lies only on supports, so it has no effect";
        picks.warnings.push(InputError::new(key, message, "move it off the supports"));
    }
    let pick = tally.pick(grid, Piece::NODE, format!("total mass {}", words::number(mass)));
    picks.masses.push(Pick { count: pieces.len(), piece: piece.name(grid), ..pick });
    Ok(())
}
