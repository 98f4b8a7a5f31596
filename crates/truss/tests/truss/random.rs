//! Small lattices whose bars outweigh what they carry.

use fastrand::Rng;
use osteon_core::eigen::{EigenMethod, EigenSettings};
use osteon_truss::Truss;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

/// Held along its first side. Bars reach up to `reach` cells and pass through no node.
pub fn lattice(counts: [usize; 3], spacing: [f64; 3], reach: f64) -> Truss {
    let cell = |at: usize| [at % counts[0], at / counts[0] % counts[1], at / counts[0] / counts[1]];
    let cells: Vec<_> = (0..counts.iter().product()).map(cell).collect();
    let is_bar = |&[a, b]: &[usize; 2]| {
        let span = [0, 1, 2].map(|axis| cells[a][axis].abs_diff(cells[b][axis]));
        span.iter().map(|it| (it * it) as f64).sum::<f64>() <= reach * reach
            && (2..=span.iter().sum()).all(|n: usize| span.iter().any(|it| it % n != 0))
    };
    Truss {
        dimension: if counts[2] == 1 { 2 } else { 3 },
        nodes: cells.iter().map(|at| [0, 1, 2].map(|i| at[i] as f64 * spacing[i])).collect(),
        bars: (0..cells.len()).flat_map(|b| (0..b).map(move |a| [a, b])).filter(is_bar).collect(),
        held: cells.iter().map(|at| if at[0] == 0 { 7 } else { 0 }).collect(),
        masses: vec![0.0; cells.len()],
        youngs_modulus: 1.0,
        density: 1.0,
        volume: 1.0,
        min_area: 0.0,
        solver: EigenSettings::new(EigenMethod::SApg),
    }
}

/// In random units, with one or two masses of 1e-4 to 1 times that of the bars.
pub fn lightly_loaded(seed: u64) -> Truss {
    let random = &mut Rng::with_seed(seed);
    let counts = match seed % 4 {
        0 => [random.usize(3..5), 2, 2],
        _ => [random.usize(3..6), random.usize(2..5), 1],
    };
    let spacing = [(); 3].map(|()| between(random, 0.5, 2.0));
    let mut truss = lattice(counts, spacing, between(random, 1.8, 4.0));
    truss.youngs_modulus = between(random, 1.0, 1e11);
    truss.density = between(random, 1.0, 1e4);
    truss.volume = between(random, 1e-3, 1.0);
    let mass = between(random, 1e-4, 1.0) * truss.density * truss.volume;
    let free: Vec<_> = (0..truss.nodes.len()).filter(|&node| truss.held[node] == 0).collect();
    for _ in 0..random.usize(1..3) {
        truss.masses[free[random.usize(..free.len())]] = mass;
    }
    truss
}
