//! Problems with published results.

use osteon_core::grid::Grid;
use osteon_core::model::*;

pub struct Case {
    pub name: &'static str,
    pub model: Model,
    /// The compliance at a uniform density, from an assembled matrix.
    pub uniform: f64,
    /// After the model's iterations of textbook optimality criteria with exact solves.
    pub optimised: f64,
}

/// A model from each node's held axes and force. It runs to its cap.
pub fn model(
    grid: Grid,
    design: DesignRules,
    iterations: usize,
    held: impl Fn([usize; 3]) -> u8,
    force: impl Fn([usize; 3]) -> [f64; 3],
) -> Model {
    let nodes = || grid.node_shape().points();
    let forces = nodes().map(force).enumerate().filter(|(_, force)| *force != [0.0; 3]).collect();
    Model {
        solver: SolverSettings { max_iterations: iterations, tolerance: 0.0, ..Default::default() },
        ..Model::new(grid, design, nodes().map(held).collect(), vec![LoadCase::new("main", forces)])
    }
}

fn cone(volume_fraction: f64, min_stiffness: f64, radius: f64) -> DesignRules {
    DesignRules {
        min_stiffness,
        filter: FilterKind::Cone,
        filter_radius: [radius; 3],
        ..DesignRules::new(volume_fraction)
    }
}

/// Half of a simply supported beam with a load in its middle.
pub fn mbb_of(length: usize, height: usize, iterations: usize) -> Model {
    let held = |[x, y, _]: [usize; 3]| u8::from(x == 0) | u8::from(x == length && y == 0) << 1;
    let force = |[x, y, _]: [usize; 3]| [0.0, -f64::from(x == 0 && y == height), 0.0];
    model(Grid::unit(&[length, height]), cone(0.4, 1e-9, 3.0), iterations, held, force)
}

/// Clamped at one end, with a unit force on each node of the other end's lower edge.
pub fn cantilever_of(cells: [usize; 3], iterations: usize) -> Model {
    let force = |[x, _, z]: [usize; 3]| [0.0, 0.0, -f64::from(x == cells[0] && z == 0)];
    model(
        Grid::unit(&cells),
        cone(0.2, 1e-9, 1.5),
        iterations,
        |[x, ..]| if x == 0 { 7 } else { 0 },
        force,
    )
}

pub fn mbb() -> Case {
    Case { name: "mbb", model: mbb_of(192, 64, 100), uniform: 2030.979, optimised: 259.81 }
}

pub fn plate() -> Case {
    let design = DesignRules { min_density: 0.1, min_stiffness: 0.0, ..DesignRules::new(0.4) };
    let force = |node| [0.0, -f64::from(node == [64, 16, 0]), 0.0];
    let model =
        model(Grid::unit(&[64, 32]), design, 200, |[x, ..]| if x == 0 { 3 } else { 0 }, force);
    Case { name: "plate", model, uniform: 618.5652, optimised: 121.49 }
}

pub fn cantilever() -> Case {
    Case {
        name: "cantilever",
        model: cantilever_of([32, 16, 16], 50),
        uniform: 96475.88,
        optimised: 4920.0,
    }
}

/// The problem of TopOpt-in-OpenMP; the optimised value is that program's own.
pub fn race() -> Case {
    let loaded =
        |x: usize, y: usize| x < 64 && y < 32 && (x as f64 - 64.0).hypot(y as f64 - 15.5) <= 6.6;
    let faces = (0..64 * 32).filter(|face| loaded(face / 32, face % 32)).count() as f64;
    let force = |[x, y, z]: [usize; 3]| {
        let around = (0..4)
            .filter(|face| z == 0 && loaded(x.wrapping_sub(face % 2), y.wrapping_sub(face / 2)));
        [0.0, 0.0, -0.25 * around.count() as f64 / faces]
    };
    let held = |[x, y, _]: [usize; 3]| if x == 0 && (y <= 8 || y >= 24) { 7 } else { 0 };
    let model = model(Grid::unit(&[64, 32, 32]), cone(0.2, 1e-6, 1.5), 50, held, force);
    Case { name: "race", model, uniform: 172.1669, optimised: 5.404 }
}

/// A plate of 48 by 16 cells that begins with slices of a width, each with the design's budget.
pub fn striped(count: usize, width: usize, iterations: usize) -> Model {
    let held = |[x, ..]: [usize; 3]| if x == 0 { 3 } else { 0 };
    let force = |node| [0.0, -f64::from(node == [48, 0, 0]), 0.0];
    let mut model = model(Grid::unit(&[48, 16]), DesignRules::new(0.4), iterations, held, force);
    let first = |slice: usize| (slice * width * 16) as u32;
    let cells = |region: usize| (first(region)..first(region + 1)).collect();
    let budget = |region| RegionBudget { region, volume_fraction: 0.4, cells: cells(region) };
    model.budgets = (0..count).map(budget).collect();
    model
}
