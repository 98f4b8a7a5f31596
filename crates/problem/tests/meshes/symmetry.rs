//! Symmetric meshes under `design.symmetry`.

use crate::places::{Folder, HELD, PULLED};
use crate::shapes::*;

fn problem(side: f64, symmetry: &str, more: &str) -> String {
    let held = HELD.replace("[design]", &format!("[design]\nsymmetry = {symmetry}"));
    format!("[grid]\nmesh = 'space.stl'\nelement_size = {side}\n{held}{PULLED}{more}")
}

#[test]
fn a_symmetric_mesh_is_accepted_at_every_cell_size() {
    let folder = Folder::new();
    // The web's faces run through cell centres at several sizes. The boss and the bolts have odd
    // numbers of sides, so their triangles are not symmetric.
    let web = cuboid([0.0, -1.5, 0.0], [14.0, 1.5, 7.0]);
    let boss = turned(&rod([0.0, -9.0], 3.1, 19, [1.0, 6.0]), 90.0);
    let space = [cuboid([0.0, -5.0, 0.0], [3.0, 5.0, 7.0]), web, boss];
    folder.write("space.stl", binary_stl(&space.concat()));
    let bolts = [-3.0, 3.0].map(|y| rod([y, -1.4], 1.2, 15, [-1.0, 8.0]));
    folder.write("bolts.stl", binary_stl(&turned(&bolts.concat(), 90.0)));
    for side in (0..24).map(|step| f64::from(40 + 5 * step) / 100.0) {
        let region = "[[region]]\nwhere.mesh = 'bolts.stl'\nstate = 'solid'";
        let model = folder.resolve(&problem(side, "['y', 'z']", region));
        let model = model.unwrap_or_else(|error| panic!("in cells of {side}: {error}"));
        let (shape, [_, ny, nz]) = (model.grid.cell_shape(), model.grid.cells);
        for [x, y, z] in shape.points() {
            let state = |at| model.states[shape.index(at)];
            assert_eq!(
                [state([x, ny - 1 - y, z]), state([x, y, nz - 1 - z])],
                [state([x, y, z]); 2]
            );
        }
    }
}

#[test]
fn the_grid_moves_only_if_it_would_be_refused() {
    let folder = Folder::new();
    folder.write("space.stl", binary_stl(&cuboid([0.0; 3], [8.0, 6.4, 3.0])));
    let origin = |more| folder.resolve(&problem(1.0, "'y'", more)).unwrap().grid.origin;
    assert_eq!(origin(""), [0.0; 3]);
    let moved = origin("[[region]]\nwhere = { x = [3, 5], y = [1.6, 4.8] }\nstate = 'void'");
    assert!(moved[0] == 0.0 && (moved[1] - 0.2).abs() < 1e-12 && moved[2] == 0.0, "{moved:?}");
}
