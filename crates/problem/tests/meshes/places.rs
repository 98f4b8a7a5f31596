use std::array::from_fn;
use std::f64::consts::PI;

use fastrand::Rng;
use osteon_core::model::{CellState, Model};
use osteon_problem::file::Document;
use osteon_problem::{MemoryBudget, Picks};

use crate::shapes::*;

pub const HELD: &str = "[design]\nvolume_fraction = 0.9\n[[support]]\nwhere.x = 'min'\n";
pub const PULLED: &str = "[[load]]\nwhere.x = 'max'\nforce = [2, 0, 0]\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub fn document(&self, text: &str) -> Document {
        self.write("problem.toml", text);
        Document::load(&self.0.path().join("problem.toml")).unwrap()
    }

    pub fn check(&self, text: &str) -> Result<(Model, Picks), String> {
        check(&self.document(text))
    }

    pub fn resolve(&self, text: &str) -> Result<Model, String> {
        Ok(self.check(text)?.0)
    }
}

pub fn check(document: &Document) -> Result<(Model, Picks), String> {
    let memory = MemoryBudget { available: 200_000, needed: |grid, _| grid.cell_count() as u64 };
    let problem = document.grid_problem().map_err(|error| error.to_string())?;
    problem.resolve(&memory).map_err(|error| error.to_string())
}

/// The first case's total force, and its moment about the origin.
fn resultant(model: &Model) -> [Point; 2] {
    let mut sums = [[0.0; 3]; 2];
    for (node, force) in &model.cases[0].forces {
        let at = model.grid.position(model.grid.node_shape().point(*node).map(|i| i as f64));
        for axis in 0..3 {
            let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
            sums[0][axis] += force[axis];
            sums[1][axis] += at[u] * force[v] - at[v] * force[u];
        }
    }
    sums
}

#[track_caller]
fn assert_near(actual: Point, expected: Point, tolerance: f64) {
    let near = (0..3).all(|axis| (actual[axis] - expected[axis]).abs() <= tolerance);
    assert!(near, "{actual:?} is not {expected:?}");
}

#[test]
fn a_box_fills_and_selects_exactly_its_cells_wherever_it_lies() {
    let (mut rng, folder) = (Rng::with_seed(7), Folder::new());
    for round in 0..120 {
        let side = [0.1, 0.3, 1.0, 2.5e-4][round % 4];
        let low: Point = from_fn(|_| side * (rng.f64() - 0.5) * [0.0, 7.0, 2e4][round / 4 % 3]);
        let cells: [usize; 3] = from_fn(|_| rng.usize(4..9));
        let at = |steps: Point| -> Point { from_fn(|axis| low[axis] + side * steps[axis]) };
        let high = cells.map(|count| count as f64);
        folder.write("box.stl", binary_stl(&cuboid(low, at(high))));
        folder.write("wall.obj", obj(&cuboid(at([-2.0, 0.0, 0.0]), at([0.0, high[1], high[2]]))));
        folder.write("core.stl", binary_stl(&cuboid(at([1.0, 1.5, 2.0]), at([3.0, 2.5, 4.0]))));
        folder.write("pad.stl", binary_stl(&cuboid(at([high[0], 0.0, 0.0]), at([20.0; 3]))));
        let grid = format!("[grid]\nmesh = 'box.stl'\nelement_size = {side}\n");
        let plain = folder.resolve(&format!("{grid}{HELD}{PULLED}")).unwrap();
        assert_eq!(plain.grid.cells, cells);
        assert_near(plain.grid.origin, low, 2e-3 * side);
        assert!(plain.states.iter().all(|&state| state == CellState::Free));

        let tables = format!("{HELD}{PULLED}[[region]]\nwhere.mesh = 'core.stl'\nstate = 'solid'");
        let tables = tables
            .replace("x = 'min'", "mesh = 'wall.obj'")
            .replace("x = 'max'", "mesh = 'pad.stl'");
        let meshed = folder.resolve(&format!("{grid}{tables}")).unwrap();
        assert_eq!(meshed.held, plain.held);
        assert_eq!(meshed.cases[0].forces.len(), plain.cases[0].forces.len());
        for (a, b) in meshed.cases[0].forces.iter().zip(&plain.cases[0].forces) {
            assert_eq!(a.0, b.0);
            assert_near(a.1, b.1, 1e-12);
        }
        for (at, &state) in meshed.grid.cell_shape().points().zip(&meshed.states) {
            assert_eq!(state == CellState::Solid, matches!(at, [1 | 2, 1 | 2, 2 | 3]));
        }
    }
}

#[test]
fn an_unsymmetric_mesh_keeps_its_axes_and_regions_stay_inside_it() {
    let folder = Folder::new();
    let shells = [cuboid([0.0; 3], [9.0, 2.0, 1.0]), cuboid([0.0; 3], [1.0, 6.0, 4.0])];
    folder.write("l.stl", binary_stl(&shells.concat()));
    let region = "[[region]]\nwhere.x = [8, 9]\nstate = 'solid'";
    let text = format!("[grid]\nmesh = 'l.stl'\nelement_size = 1\n{HELD}{PULLED}{region}");
    let model = folder.resolve(&text).unwrap();
    assert_eq!(model.grid.cells, [9, 6, 4]);
    for ([x, y, z], &state) in model.grid.cell_shape().points().zip(&model.states) {
        assert_eq!(state != CellState::Void, x == 0 || y < 2 && z == 0);
    }
    assert_eq!(resultant(&model), [[2.0, 0.0, 0.0], [0.0, 1.0, -2.0]]);
    let mirrored = folder.resolve(&text.replace("[design]", "[design]\nsymmetry = 'y'"));
    assert!(mirrored.unwrap_err().contains("not symmetric in y"));
    let fine = folder.resolve(&text.replace("size = 1", "size = 1e-9"));
    assert!(fine.unwrap_err().starts_with("grid.element_size"));
}

const BORED: &str = "[grid]\nelements = [30, 24, 4]\nsize = [15, 12, 2]\n[[region]]\nstate = 'void'
where.cylinder = { axis = 'z', center = [9, 6], radius = 3 }\n";

#[test]
fn a_bolt_loads_and_holds_the_wall_of_its_hole() {
    let folder = Folder::new();
    for (radius, sides) in [(3.0, 64), (3.0, 17), (3.03, 40), (2.95, 64)] {
        folder.write("bolt.stl", binary_stl(&rod([9.0, 6.0], radius, sides, [-1.0, 3.0])));
        let bolt = "where.mesh = 'bolt.stl'\n";
        let model =
            folder.resolve(&format!("{BORED}{HELD}[[load]]\n{bolt}force = [0, 0, 1]")).unwrap();
        assert_near(resultant(&model)[0], [0.0, 0.0, 1.0], 1e-12);
        assert_near(resultant(&model)[1], [6.0, -9.0, 0.0], 0.2);
        assert!(model.cases[0].forces.len() > 150);

        let held = HELD.replace("where.x = 'min'\n", bolt);
        let model = folder.resolve(&format!("{BORED}{held}{PULLED}")).unwrap();
        let nodes = model.grid.node_shape().points().zip(&model.held).filter(|node| *node.1 != 0);
        let radii: Vec<f64> = nodes
            .map(|([x, y, _], _)| (x as f64 / 2.0 - 9.0).hypot(y as f64 / 2.0 - 6.0))
            .collect();
        assert!(radii.len() > 100 && radii.iter().all(|radius| (radius - 3.0).abs() < 0.4));
    }
}

#[test]
fn pressure_pushes_on_the_surface() {
    let folder = Folder::new();
    let pressed = |grid: &str, place: &str| {
        folder.resolve(&format!("{grid}{HELD}[[load]]\nwhere = {{ {place} }}\npressure = 5"))
    };
    let total = |grid, place| resultant(&pressed(grid, place).unwrap())[0];
    assert_near(total(BORED, "y = 'min'"), [0.0, 5.0 * 30.0, 0.0], 1e-9);
    assert_near(total(BORED, "z = 'max'"), [0.0, 0.0, -5.0 * (180.0 - 9.0 * PI)], 2.0);
    assert_near(total(BORED, ""), [0.0; 3], 1e-9);
    let half_bore = "x = [9, 15], cylinder = { axis = 'z', center = [9, 6], radius = 3 }";
    assert_near(total(BORED, half_bore), [5.0 * 6.0 * 2.0, 0.0, 0.0], 1e-9);
    let plate = "[grid]\nelements = [6, 4]\nsize = [3, 8]\nthickness = 0.1\n";
    assert_near(total(plate, "x = 'max'"), [-5.0 * 8.0 * 0.1, 0.0, 0.0], 1e-12);
    assert!(pressed(BORED, "x = 2").unwrap_err().contains("picks nothing"));
    assert!(pressed(BORED, "x = 'max', y = 'max'").unwrap_err().contains("needs an area"));
}

#[test]
fn a_feature_size_is_a_radius_in_the_units_of_the_problem() {
    let held = HELD.replace("[design]", "[design]\nfeature_size = 0.3");
    let text = format!("[grid]\nelements = [10, 5, 4]\nsize = [1, 1, 0.2]\n{held}{PULLED}");
    assert_eq!(Folder::new().resolve(&text).unwrap().design.filter_radius, [3.0, 1.5, 6.0]);
}
