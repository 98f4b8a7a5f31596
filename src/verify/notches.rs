//! The places whose stress grows with refinement.
//!
//! Growth alone does not make a notch: in bending, finer cells have their centres further out. But
//! there the stress is the same a little further along, while at a notch it falls away. A clamp
//! has only one side, so there the growth is compared with that a little further along.

use std::collections::BTreeMap;

use osteon_core::grid::{Grid, Shape};
use osteon_core::model::Model;
use osteon_core::part_figures::COUNTS;
use rayon::prelude::*;

use super::seat::around;

/// The stress must grow faster than this power of the refinement. At a square corner it is 0.46.
const GROWTH: f32 = 0.2;
/// How far a notch stands above the stress two of the run's cells away, on both sides.
const ABOVE_BOTH_SIDES: f32 = 1.25;
/// How far one at a support or load stands above all that is a cell or more from these.
const ABOVE_THE_REST: f32 = 1.5;

/// A place whose stress grows with refinement, such as a sharp inner corner or a point load.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Notch {
    /// The centre of the finer cell with the most stress.
    pub at: [f64; 3],
    /// The load case that stresses it most.
    pub case: String,
    /// The largest stress in the cells of the run's grid there.
    pub coarse_stress: f64,
    /// The stress on the finer grid.
    pub fine_stress: f64,
    /// Whether a support is within a cell of the run's grid.
    pub at_support: bool,
    /// Whether a force of this case is.
    pub at_load: bool,
}

/// Each cell at a notch, with the coarse cell that it is in.
pub(super) fn find(
    (coarse, before): (&Grid, &[f32]),
    (model, case, stress): (&Model, usize, &[f32]),
    shares: &[f32],
) -> Vec<(usize, Notch)> {
    let (grid, case) = (&model.grid, &model.cases[case]);
    let (shape, parents, factor) =
        (grid.cell_shape(), coarse.cell_shape(), grid.cells[0] / coarse.cells[0]);
    let parent_of = |cell: usize| parents.index(shape.point(cell).map(|index| index / factor));
    let touched = |nodes: &mut dyn Iterator<Item = usize>| {
        let mut marks = vec![false; parents.count()];
        nodes.flat_map(|node| grid.cells_at(node)).for_each(|cell| marks[parent_of(cell)] = true);
        marks
    };
    let held = touched(&mut model.held_nodes());
    let loaded = touched(&mut case.forces.iter().map(|force| force.0));
    let is_touched = |parent: usize| held[parent] || loaded[parent];

    // What stays under the part's mean stress harms nothing.
    let stressed = before.iter().filter(|&&it| it > 0.0).map(|&it| f64::from(it));
    let mean = (stressed.clone().sum::<f64>() / stressed.count().max(1) as f64) as f32;
    let growth = (factor as f32).powf(GROWTH);
    let most_near = |at, reach| around(shape, at, reach).map(|it| stress[it.0]).fold(0.0, f32::max);
    let most = stress.iter().copied().fold(0.0, f32::max);
    // A field that is linear across two cells or more grows by no more than this.
    let steepest = 2.0 - 1.0 / factor as f32;
    let steps = || Shape([3; 3]).points().map(|steps| steps.map(|step| step as isize - 1));
    let notch = |cell: usize| {
        let (at, parent, value) = (shape.point(cell), parent_of(cell), stress[cell]);
        if value <= mean || value <= growth * before[parent] {
            return None;
        }
        let near = around(parents, parents.point(parent), 1).map(|(parent, _)| parent);
        let coarse_stress = near.clone().map(|parent| before[parent]).fold(0.0, f32::max);
        let towards = |step: [isize; 3]| {
            let side = shape.shifted(at, step.map(|step| step * 2 * factor as isize));
            side.filter(|&side| shares[shape.index(side)] >= COUNTS)
        };
        let falls_towards =
            |step| towards(step).is_some_and(|side| value > ABOVE_BOTH_SIDES * most_near(side, 1));
        let falls_on_both_sides = || {
            steps().take(13).any(|step| falls_towards(step) && falls_towards(step.map(|it| -it)))
        };
        let stands_alone = || {
            let rest = around(shape, at, 3 * factor).filter(|it| !is_touched(parent_of(it.0)));
            let rest = rest.map(|(cell, _)| stress[cell]).fold(0.0, f32::max);
            rest > 0.0 && value > ABOVE_THE_REST * rest
        };
        let outgrows_its_member = || {
            // These lie in their coarse cells as this one does, and the most stressed is in its fibre.
            let along = steps().filter_map(towards).map(|side| shape.index(side));
            let along = along.filter(|&it| it != cell && !is_touched(parent_of(it)));
            let along = along.max_by(|&a, &b| stress[a].total_cmp(&stress[b]));
            let smooth = along.map_or(steepest, |it| stress[it] / before[parent_of(it)]);
            value > growth * smooth.min(steepest) * coarse_stress
        };
        let is_notch = value > growth * coarse_stress
            && (falls_on_both_sides()
                || is_touched(parent) && stands_alone()
                || (is_touched(parent) || value == most) && outgrows_its_member());
        is_notch.then(|| {
            let notch = Notch {
                at: grid.cell_centre(cell),
                case: case.name.clone(),
                coarse_stress: coarse_stress.into(),
                fine_stress: value.into(),
                at_support: held[parent],
                at_load: loaded[parent],
            };
            (parent, notch)
        })
    };
    (0..stress.len()).into_par_iter().filter_map(notch).collect()
}

/// Cells that lie together, as along an edge, are one notch. Its worst cell stands for it.
pub(super) fn gather(coarse: &Grid, mut cells: Vec<(usize, Notch)>) -> Vec<Notch> {
    const GAP: usize = 2;
    let shape = coarse.cell_shape();
    cells.sort_by(|a, b| b.1.fine_stress.total_cmp(&a.1.fine_stress));
    let mut is_taken: BTreeMap<usize, bool> = cells.iter().map(|cell| (cell.0, false)).collect();
    let mut notches = vec![];
    for (first, notch) in cells {
        if is_taken[&first] {
            continue;
        }
        let mut front = vec![first];
        while let Some(cell) = front.pop() {
            for (next, _) in around(shape, shape.point(cell), GAP) {
                if let Some(taken @ false) = is_taken.get_mut(&next) {
                    *taken = true;
                    front.push(next);
                }
            }
        }
        notches.push(notch);
    }
    notches
}
