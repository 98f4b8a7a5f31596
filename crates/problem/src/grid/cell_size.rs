//! Chooses `grid.element_size` for a mesh. It depends on the problem alone, not on the machine.

use std::array::from_fn;

use osteon_core::grid::Grid;
use osteon_geometry::mesh::{Lattice, Mesh};

use super::checks::MemoryBudget;
use super::manufacture;
use super::spec::GridProblem;
use crate::material;
use crate::ranges::SMALLEST;

/// The sizes, in hundredths of a power of ten.
const ROUND: [u32; 10] = [100, 125, 150, 200, 250, 300, 400, 500, 600, 800];
/// Cells in the design space, and in its box: those to aim for, and the most to keep a feature.
const AIM: [f64; 2] = [1e5, 1.5e6];
const MOST: [f64; 2] = [6e5, 4e6];
/// A thin shell fills little of its box, so the box may have more to keep a wall.
const MOST_FOR_A_WALL: [f64; 2] = [MOST[0], 1.6e7];
/// Fewer cells than this across the mesh's box cannot bend, or be hollowed out.
const ACROSS: f64 = 4.0;
const SAMPLES: usize = 64;

/// The coarsest round size, from the aim on, at which the problem has the fewest faults.
pub(super) fn choose(problem: &GridProblem, mesh: &Mesh) -> f64 {
    let lengths: [f64; 3] = from_fn(|axis| mesh.high[axis] - mesh.low[axis]);
    let share = filled_share(mesh, lengths);
    let side_for = |[in_space, in_box]: [f64; 2]| {
        (lengths.iter().product::<f64>() / in_box.min(in_space / share)).cbrt().max(SMALLEST)
    };
    let (aim, finest) = (side_for(AIM), side_for(MOST));
    let aim = aim.min(lengths.into_iter().fold(f64::INFINITY, f64::min) / ACROSS);
    let aim = aim.min(manufacture::longest_side(problem)).max(finest);
    let sizes = round_sizes(side_for(MOST_FOR_A_WALL));
    let off = |at: &usize| (sizes[*at] / aim).ln().abs();
    let start = (0..sizes.len())
        .filter(|&at| sizes[at] >= finest)
        .min_by(|a, b| off(a).total_cmp(&off(b)))
        .unwrap_or(0);
    let mut best = (usize::MAX, sizes[start]);
    let mut loses_wall = false;
    for &size in sizes[..=start].iter().rev() {
        if size < finest && !loses_wall {
            break;
        }
        let faults;
        (faults, loses_wall) = try_size(problem, size);
        if faults < best.0 {
            best = (faults, size);
        }
        if faults == 0 {
            break;
        }
    }
    best.1
}

/// One decade of them, rising from `least`.
fn round_sizes(least: f64) -> Vec<f64> {
    let power = least.log10().floor() as i32 - 2;
    let all = (power..power + 3).flat_map(|power| ROUND.map(|digits| format!("{digits}e{power}")));
    all.filter_map(|size| size.parse().ok())
        .filter(|&size| size >= least)
        .take(ROUND.len())
        .collect()
}

/// Of the mesh's box.
fn filled_share(mesh: &Mesh, lengths: [f64; 3]) -> f64 {
    let step = lengths.map(|length| length / SAMPLES as f64);
    let first = from_fn(|axis| mesh.low[axis] + 0.5 * step[axis]);
    let inside = mesh.inside(&Lattice { first, step, counts: [SAMPLES; 3] });
    inside.iter().filter(|&&is_inside| is_inside).count() as f64 / inside.len() as f64
}

/// Counts the warnings, such as those of lost walls. A fault that no size mends is alike in all.
/// Also tells whether a wall is lost.
fn try_size(problem: &GridProblem, size: f64) -> (usize, bool) {
    let mut trial = problem.clone();
    trial.grid.element_size = Some(size);
    // Only the grid of a mesh that is absurdly thin for its length is refused.
    let needed = |grid: &Grid, _| grid.cell_count() as u64;
    let memory = MemoryBudget { available: 2 * MOST_FOR_A_WALL[1] as u64, needed };
    // Those of the material would only make every size be tried.
    let idle = material::warnings(&problem.material, problem.has_modulus, problem.units).count();
    match trial.resolve(&memory) {
        Ok((_, picks)) => (picks.warnings.len().saturating_sub(idle), picks.lost_wall.is_some()),
        Err(error) => (usize::MAX, error.message.contains("the cells lose")),
    }
}
