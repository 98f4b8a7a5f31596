//! What must hold before a truss is optimised: it fits in memory, and it is no mechanism.

use crate::model::Truss;
use osteon_algebra::{Matrix, semidefinite};
use osteon_core::eigen::EigenMethod;
use osteon_core::error::InputError;
use osteon_core::words::{AXES, bytes, number};

use crate::bars::Bars;
use crate::handover;
use crate::matrices::Matrices;
use osteon_eig::solver::Pencil;

/// A motion with less than this share of the energy that its nodes' bars could store is free.
const FREE: f64 = 1e-13;

/// Returns an estimate of the memory that a run needs, in bytes.
pub fn admit(truss: &Truss, available: u64) -> Result<u64, InputError> {
    let fit = |needed: f64, key: &str, fix: &str| {
        let (wanted, there) = (bytes(needed), bytes(available as f64));
        let message = format!("this needs {wanted} of memory, and there is {there}");
        if needed <= available as f64 {
            Ok(needed)
        } else {
            Err(InputError::new(key, message, fix))
        }
    };
    let (unknowns, fewer) = (truss.unknowns(), "use fewer nodes, or a shorter truss.max_length");
    let per_bar = if truss.dimension == 2 { 700.0 } else { 1200.0 };
    let mut needed = 2e7 + per_bar * truss.bars.len() as f64 + 4e3 * unknowns as f64;
    fit(needed, "truss", fewer)?;
    if truss.solver.method == EigenMethod::Bisection {
        let with_program = needed + semidefinite::memory_needed(unknowns, truss.bars.len());
        needed = fit(with_program, "solver.method", "use s-apg, or fewer nodes")?;
    } else if handover::is_possible(truss) {
        needed =
            fit(needed + semidefinite::memory_needed(unknowns, truss.bars.len()), "truss", fewer)?;
    }
    let mut matrices = Matrices::new(Bars::new(truss))
        .map_err(|error| InputError::new("truss", error.to_string(), fewer))?;
    needed = fit(needed + 16.0 * matrices.factor.factor_entries() as f64, "truss", fewer)?;

    let Some(unknown) = free_motion(&mut matrices) else { return Ok(needed as u64) };
    let (node, axis) = matrices.bars.places[unknown];
    let place: Vec<_> = truss.nodes[node][..truss.dimension].iter().map(|&at| number(at)).collect();
    let message = format!(
        "this is a mechanism: node {node} at [{}] can move along {} without stretching a bar",
        place.join(", "),
        AXES[axis]
    );
    Err(InputError::new("truss", message, "add supports, or bars that brace it"))
}

/// The unknown that moves most in a motion without strain, found by inverse iteration.
fn free_motion(matrices: &mut Matrices) -> Option<usize> {
    let Bars { bars, unknowns, .. } = &matrices.bars;
    // With these areas every bar has a stiffness of 1, so that only the geometry counts.
    let (areas, size): (Vec<f64>, _) =
        (bars.iter().map(|it| it.stiffness.recip()).collect(), *unknowns);
    matrices.assemble(&areas);
    let scale = matrices.stiffness_diagonal().into_iter().fold(1.0, f64::max);
    let mut shift = 0.1 * FREE * scale;
    while !matrices.factorise(0.0, |_| shift) && shift < scale {
        shift *= 10.0;
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut motion =
        Matrix::from_fn(size + 1, 1, |row, _| if row < size { random.f64() - 0.5 } else { 0.0 });
    for _ in 0..8 {
        matrices.factor.solve(&mut motion);
        let norm = motion.gram(&motion)[(0, 0)].sqrt();
        motion.values.iter_mut().for_each(|value| *value /= norm);
    }
    let mut forces = motion.clone();
    matrices.stiffness(&motion, &mut forces);
    let largest =
        (0..size).max_by(|&a, &b| motion.values[a].abs().total_cmp(&motion.values[b].abs()));
    largest.filter(|_| motion.gram(&forces)[(0, 0)] < FREE * scale)
}
