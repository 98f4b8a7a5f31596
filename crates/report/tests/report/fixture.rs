//! A model and a report to write.

use osteon_core::grid::Grid;
use osteon_core::model::{DesignRules, LoadCase, Model};
use osteon_core::part_figures::PartFigures;
use osteon_core::report::{CaseResult, Device, Iteration, Report, Status, Work};
use osteon_geometry::part::{Walls, cut};
use osteon_report::delivery::Delivery;

/// Held at the lowest x, and pulled along x at the last node.
pub fn model(counts: &[usize]) -> Model {
    let grid = Grid::unit(counts);
    let forces = vec![(grid.node_count() - 1, [1.0, 0.0, 0.0])];
    let held = grid.node_shape().points().map(|node| if node[0] == 0 { 7 } else { 0 }).collect();
    Model::new(grid, DesignRules::new(0.5), held, vec![LoadCase::new("main", forces)])
}

/// A report's part, unsolved.
pub fn delivery(model: &Model, report: &Report) -> Delivery {
    let part = cut(model, &Walls::default(), &report.density, None);
    let figures = PartFigures {
        limits: vec![],
        rules: vec![],
        volume: part.body.volume(),
        volume_fraction: part.body.volume() / part.space_volume,
        mass: None,
        pieces: 1,
        bare_load: None,
        performance: Err("it is a fixture".into()),
        work: Work::default(),
    };
    Delivery::new(part, figures, vec![], vec![])
}

/// Random densities, and each node's indices as its displacement.
pub fn report(grid: &Grid, seed: u64) -> Report {
    let mut random = fastrand::Rng::with_seed(seed);
    let displacement = grid.node_shape().points().map(|node| node.map(|at| at as f32)).collect();
    let iteration = |iteration| Iteration {
        iteration,
        objective: 1e-7 / iteration as f64,
        volume_fraction: Some(0.5),
        change: 0.0,
        seconds: 0.25,
        details: vec![("v_cycles", 3.0)],
    };
    Report {
        status: Status::IterationLimit,
        objective: 12.5,
        volume_fraction: 0.5,
        method: "multigrid",
        device: Device { kind: "cpu", name: "a \"quoted\" name".into() },
        work: Work { v_cycles: 6, ..Work::default() },
        history: vec![iteration(1), iteration(2)],
        modes: vec![],
        cases: vec![CaseResult {
            by_reference: false,
            name: "main".into(),
            compliance: 12.5,
            residual: 1e-8,
            displacement,
        }],
        density: (0..grid.cell_count()).map(|_| random.f32()).collect(),
        von_mises: (0..grid.cell_count()).map(|cell| cell as f32).collect(),
    }
}
