//! Seeded problems.

use fastrand::Rng;
use osteon_matrix::{AffineMatrix, Entry};

use crate::problem;

fn fill(random: &mut Rng, places: &[(usize, usize)]) -> Vec<Entry> {
    places.iter().map(|&(i, j)| (i, j, 4.0 * random.f64() - 2.0)).collect()
}

/// The upper triangles of blocks that share one row.
pub fn blocks(sizes: impl IntoIterator<Item = usize>) -> Vec<Vec<(usize, usize)>> {
    let mut next = 0;
    let block = |size: usize| {
        let first = next;
        next += size - 1;
        (first..first + size).flat_map(|j| (first..=j).map(move |i| (i, j))).collect()
    };
    sizes.into_iter().map(block).collect()
}

/// The variables sum to 1, and each fills the whole pattern.
pub fn global(random: &mut Rng, places: &[(usize, usize)], count: usize) -> AffineMatrix {
    let size = places.iter().map(|place| place.1 + 1).max().unwrap();
    problem(size, (0..=count).map(|_| fill(random, places)).collect(), &[(&vec![1.0; count], 1.0)])
}

/// Each variable stiffens `span` neighbouring parts of the pattern.
pub fn local(random: &mut Rng, parts: &[Vec<(usize, usize)>], span: usize) -> AffineMatrix {
    let mut problem = global(random, &parts.concat(), 0);
    for places in parts.windows(span) {
        let mut term = fill(random, &places.concat());
        term.iter_mut().for_each(|it| it.2 = 0.2 * it.2 + if it.0 == it.1 { 1.0 } else { 0.0 });
        problem.terms.push(term);
    }
    let count = problem.variables();
    problem.equalities = vec![(vec![1.0; count], count as f64)];
    problem
}

/// A mass on the constant's pattern, definite because its diagonal dominates.
pub fn add_mass(random: &mut Rng, problem: &mut AffineMatrix) {
    let mut mass: Vec<_> = (0..problem.size).map(|at| (at, at, 0.2 + random.f64())).collect();
    for &(i, j, _) in problem.terms[0].iter().filter(|entry| entry.0 != entry.1) {
        let value = 0.4 * random.f64() - 0.2;
        mass.extend([(i, j, value), (i, i, value.abs()), (j, j, value.abs())]);
    }
    problem.mass = Some(mass);
}

/// Equalities of mixed signs that some point of the first one meets.
pub fn add_equalities(random: &mut Rng, problem: &mut AffineMatrix, more: usize) {
    let point: Vec<f64> = (0..problem.variables()).map(|_| random.f64()).collect();
    let scale = problem.equalities[0].1 / point.iter().sum::<f64>();
    for _ in 0..more {
        let row: Vec<f64> = point.iter().map(|_| random.f64() - 0.4).collect();
        let sum = row.iter().zip(&point).map(|(a, x)| scale * a * x).sum();
        problem.equalities.push((row, sum));
    }
}

/// For each node of a square lattice, itself and its links ahead.
pub fn lattice(side: usize) -> Vec<Vec<(usize, usize)>> {
    let links = |at: usize| {
        let ahead =
            [(true, at), (at % side + 1 < side, at + 1), (at + side < side * side, at + side)];
        ahead.into_iter().filter(|link| link.0).map(|link| (at, link.1)).collect()
    };
    (0..side * side).map(links).collect()
}

/// One of many shapes, by the seed.
pub fn any(seed: u64) -> AffineMatrix {
    let random = &mut Rng::with_seed(seed);
    let chain = blocks((0..random.usize(4..12)).map(|_| random.usize(2..7)).collect::<Vec<_>>());
    let count = random.usize(4..10);
    let mut problem = match seed % 5 {
        0 | 1 => global(random, &chain.concat(), count),
        2 => local(random, &chain, 1 + count % 2),
        3 => global(random, &lattice(6).concat(), count),
        _ => local(random, &lattice(6), 3),
    };
    if random.bool() {
        add_mass(random, &mut problem);
    }
    let more = random.usize(0..3);
    add_equalities(random, &mut problem, more);
    problem
}
