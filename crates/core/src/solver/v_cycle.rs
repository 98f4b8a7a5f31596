//! The multigrid preconditioner.

use crate::backend::Backend;

/// Per level, the sweeps before and after the coarse correction, and the lower end of the part of
/// the spectrum of `K / D` that they damp. Sweeps on small grids cost little and help thin members.
/// A single one, which the full grid must have, is part of `descend` and `ascend`.
const SMOOTHING: [(usize, f64); 3] = [(1, 0.1), (1, 0.1), (5, 0.03)];

/// Those before the coarse correction, and again after it.
pub fn sweeps(level: usize) -> usize {
    SMOOTHING[level.min(2)].0
}

/// The weights of the Jacobi sweeps whose product is the Chebyshev polynomial from `low` to
/// `1 - low`. It stays within 1 on the whole spectrum, which ends at 1, so the cycle is positive
/// definite for any design.
fn chebyshev_weights((sweeps, low): (usize, f64)) -> Vec<f64> {
    let root = |k: usize| (std::f64::consts::PI * (k as f64 + 0.5) / sweeps as f64).cos();
    (0..sweeps).map(|k| 2.0 / (1.0 + (1.0 - 2.0 * low) * root(k))).collect()
}

struct Coarse<B: Backend> {
    b: B::Block,
    x: B::Block,
    spare: B::Block,
}

pub struct VCycle<B: Backend> {
    coarse: Vec<Coarse<B>>,
    /// Per level.
    weights: Vec<Vec<f64>>,
}

impl<B: Backend> VCycle<B> {
    pub fn new(backend: &mut B, columns: usize) -> Self {
        let coarse = (1..backend.levels())
            .map(|level| Coarse {
                b: backend.block(level, columns),
                x: backend.block(level, columns),
                spare: backend.block(level, columns),
            })
            .collect();
        let weights =
            (0..backend.levels()).map(|level| chebyshev_weights(SMOOTHING[level.min(2)])).collect();
        Self { coarse, weights }
    }

    /// Sets `x` to an approximation of `K^-1 b` that is symmetric in `b`, and `alignment` to `b.x`.
    pub fn run(
        &mut self,
        backend: &mut B,
        b: &B::Block,
        x: &mut B::Block,
        alignment: Option<&mut B::Array>,
    ) {
        let Some((next, rest)) = self.coarse.split_first_mut() else {
            backend.solve_directly(b, x);
            return alignment.into_iter().for_each(|sums| backend.dot(b, x, sums));
        };
        backend.descend(b, self.weights[0][0], x, &mut next.b);
        cycle(backend, &self.weights[1..], rest, &next.b, &mut next.x, &mut next.spare);
        backend.ascend(b, self.weights[0][0], &next.x, x, alignment);
    }
}

fn cycle<B: Backend>(
    backend: &mut B,
    weights: &[Vec<f64>],
    coarser: &mut [Coarse<B>],
    b: &B::Block,
    x: &mut B::Block,
    spare: &mut B::Block,
) {
    let Some((next, rest)) = coarser.split_first_mut() else {
        return backend.solve_directly(b, x);
    };
    if let [weight] = weights[0][..] {
        backend.descend(b, weight, x, &mut next.b);
        cycle(backend, &weights[1..], rest, &next.b, &mut next.x, &mut next.spare);
        return backend.ascend(b, weight, &next.x, x, None);
    }
    // Sweeps alternate between two blocks; there is an even number, so the last lands in `x`.
    let (mut newest, mut other) = (x, spare);
    backend.smooth_twice(b, [weights[0][0], weights[0][1]], other, newest);
    for &weight in &weights[0][2..] {
        backend.smooth(b, Some(newest), weight, other);
        std::mem::swap(&mut newest, &mut other);
    }
    backend.residual(b, newest, other);
    backend.restrict(other, &mut next.b);
    cycle(backend, &weights[1..], rest, &next.b, &mut next.x, &mut next.spare);
    backend.prolong(&next.x, newest);
    for &weight in &weights[0] {
        backend.smooth(b, Some(newest), weight, other);
        std::mem::swap(&mut newest, &mut other);
    }
}
