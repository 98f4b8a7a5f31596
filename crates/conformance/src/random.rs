//! Seeded problems on awkward grids.

use fastrand::Rng;
use osteon_core::grid::{Grid, gathered};
use osteon_core::model::*;
use osteon_core::support::combined;

/// Odd, prime, one cell thick and 60:1, with each axis the longest in turn.
pub const GRIDS: &[&[usize]] = &[
    &[1, 1],
    &[7, 5],
    &[13, 37],
    &[1, 9],
    &[120, 2],
    &[1, 1, 1],
    &[7, 5, 3],
    &[3, 11, 5],
    &[4, 2, 35],
    &[9, 7, 1],
    &[1, 6, 17],
    &[60, 1, 1],
    &[120, 2, 2],
];

/// Uneven cells, any Poisson's ratio, the fewest point supports that hold the box, and two cases.
pub fn model(counts: &[usize], rng: &mut Rng) -> Model {
    let mut grid = Grid::unit(counts);
    grid.cell_size = [(); 3].map(|()| 1e-3 * (1.0 + rng.f64()));
    let (nodes, dimension) = (grid.node_shape(), grid.dimension);
    let mut held = vec![0; nodes.count()];
    for axis in 0..dimension {
        let mut corner = [0; 3];
        if axis > 0 {
            corner[axis - 1] = grid.cells[axis - 1];
        }
        held[nodes.index(corner)] |= (1 << dimension) - (1 << axis);
    }
    let mut case = |name: &str, weight| {
        let mut loaded =
            vec![rng.usize(..nodes.count()), rng.usize(..nodes.count()), nodes.count() - 1];
        loaded.sort_unstable();
        loaded.dedup();
        let forces =
            loaded.into_iter().map(|node| (node, vector(dimension, rng).map(|part| 1e4 * part)));
        LoadCase { weight, ..LoadCase::new(name, forces.collect()) }
    };
    let cases = vec![case("first", 1.0), case("second", 0.3)];
    let poisson_ratio = 0.65 * rng.f64() - 0.2;
    let design = DesignRules {
        min_stiffness: 1e-9,
        filter: if rng.bool() { FilterKind::Cone } else { FilterKind::Gaussian },
        filter_radius: [1.2 + 2.0 * rng.f64(); 3],
        ..DesignRules::new(0.4)
    };
    Model {
        material: Material {
            youngs_modulus: 2e11,
            poisson_ratio,
            density: Some(7850.0),
            yield_strength: None,
        },
        ..Model::new(grid, design, held, cases)
    }
}

pub fn vector(dimension: usize, rng: &mut Rng) -> [f64; 3] {
    std::array::from_fn(|axis| if axis < dimension { 2.0 * rng.f64() - 1.0 } else { 0.0 })
}

/// Anything from 0 to 1, with a tenth of the cells at exactly 0.
pub fn density(count: usize, rng: &mut Rng) -> Vec<f32> {
    (0..count).map(|_| if rng.u8(..10) == 0 { 0.0 } else { rng.f32() }).collect()
}

/// Makes a few cells void and a few solid.
pub fn add_passive_cells(model: &mut Model, rng: &mut Rng) {
    for state in &mut model.states {
        *state = match rng.u8(..20) {
            0 => CellState::Void,
            1 => CellState::Solid,
            _ => CellState::Free,
        };
    }
}

/// Adds springs from very soft to very stiff and, if asked, oblique supports. Some share a node.
pub fn tether(model: &mut Model, is_oblique: bool, rng: &mut Rng) {
    let (nodes, dimension) = (model.held.len(), model.grid.dimension);
    let (mut springs, mut normals) = (vec![], std::collections::BTreeMap::<_, Vec<_>>::new());
    for _ in 0..4 + nodes / 20 {
        let (node, size) =
            (rng.usize(..nodes), model.stiffness_unit() * 10f64.powi(rng.i32(-3..2)));
        springs.push((node, vector(dimension, rng).map(|part| size * part.max(0.0))));
        let node = if rng.bool() { node } else { rng.usize(..nodes) };
        for _ in (0..rng.usize(1..dimension)).filter(|_| is_oblique) {
            let normal = vector(dimension, rng);
            let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
            normals.entry(node).or_default().push(normal.map(|part| part / length));
        }
    }
    model.springs = gathered(springs.into_iter());
    for (node, normals) in normals {
        let (axes, normals) = combined(model.held[node], &normals);
        model.held[node] = axes;
        model.guided.extend((normals[0] != [0.0; 3]).then_some((node, normals)));
    }
}
