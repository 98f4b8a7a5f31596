//! Shapes that fill a bore or lie flush with a wall.

use std::collections::BTreeSet;

use fastrand::Rng;
use osteon_core::model::{CellState, Model};
use osteon_io::checkpoint::Archive;
use osteon_problem::file::Document;

use crate::places::{Folder, HELD, PULLED, check};
use crate::shapes::*;

type Nodes = BTreeSet<[usize; 3]>;

const DESIGN: &str = "[design]\nvolume_fraction = 0.9\n";
const FREQUENCY: &str = "[objective]\nkind = 'frequency'\n[material]\ndensity = 1\n";

fn nodes(model: &Model, wanted: impl Fn([usize; 3]) -> bool) -> Nodes {
    model.grid.node_shape().points().filter(|&at| wanted(at)).collect()
}

/// The corners of the cells in a state.
fn corners(model: &Model, wanted: CellState) -> Nodes {
    let cells = model.grid.cell_shape().points().zip(&model.states).filter(|it| *it.1 == wanted);
    let corners = cells.flat_map(|(at, _)| model.grid.corners(at));
    corners.map(|node| model.grid.node_shape().point(node)).collect()
}

fn wall(model: &Model) -> Nodes {
    &corners(model, CellState::Free) & &corners(model, CellState::Void)
}

fn held(model: &Model) -> Nodes {
    let held = nodes(model, |at| model.held[model.grid.node_shape().index(at)] != 0);
    &held & &corners(model, CellState::Free)
}

/// Checks that a support, each kind of force and a mass all take the expected nodes.
#[track_caller]
fn assert_all_take(folder: &Folder, grid: &str, place: &str, expected: impl Fn(&Model) -> Nodes) {
    let resolve = |tables: String| folder.resolve(&format!("{grid}{tables}")).unwrap();
    let down = if grid.contains("thickness") { "[0, -3]" } else { "[0, -3, 0]" };
    let load = format!("[[load]]\nwhere.x = 'min'\nforce = {down}");
    let model = resolve(format!("{DESIGN}[[support]]\nwhere = {{ {place} }}\n{load}"));
    let expected = expected(&model);
    assert_eq!(held(&model), expected, "support at {place}");
    let point = |node: usize| model.grid.node_shape().point(node);
    for key in ["force", "force_per_node"] {
        let loaded = resolve(format!("{HELD}[[load]]\nwhere = {{ {place} }}\n{key} = {down}"));
        let forces = &loaded.cases[0].forces;
        assert_eq!(Nodes::from_iter(forces.iter().map(|it| point(it.0))), expected, "{key}");
        let count = if key == "force" { 1.0 } else { expected.len() as f64 };
        assert!((forces.iter().map(|it| it.1[1]).sum::<f64>() / count + 3.0).abs() < 1e-9);
    }
    let masses =
        resolve(format!("{HELD}{FREQUENCY}[[mass]]\nwhere = {{ {place} }}\nmass = 2")).masses;
    assert_eq!(Nodes::from_iter(masses.iter().map(|it| point(it.0))), expected, "mass");
    assert!((masses.iter().map(|it| it.1).sum::<f64>() - 2.0).abs() < 1e-9);
}

fn bored(elements: &str, bore: &str) -> String {
    format!("[grid]\n{elements}\n[[region]]\nstate = 'void'\nwhere = {{ {bore} }}\n")
}

#[test]
fn a_bores_own_shape_takes_its_whole_wall() {
    let (mut rng, folder) = (Rng::with_seed(8), Folder::new());
    for _ in 0..12 {
        let ([x, y], radius) = ([9.0, 7.0].map(|at| at + rng.f64()), 1.5 + 3.5 * rng.f64());
        folder.write("bolt.stl", binary_stl(&rod([x, y], radius, rng.usize(12..60), [0.0, 4.0])));
        let cylinder =
            format!("cylinder = {{ axis = 'z', center = [{x}, {y}], radius = {radius} }}");
        for bore in ["mesh = 'bolt.stl'", &cylinder] {
            let grid = bored("elements = [18, 15, 4]", bore);
            assert_all_take(&folder, &grid, bore, wall);
            let top = |model: &Model| &wall(model) & &nodes(model, |at| at[2] == 4);
            assert_all_take(&folder, &grid, &format!("z = 'max', {bore}"), top);
            assert_all_take(
                &folder,
                &bored("elements = [18, 15]\nthickness = 1", bore),
                bore,
                wall,
            );
        }
        let ball = format!("sphere = {{ center = [{x}, {y}, 6.3], radius = {radius} }}");
        assert_all_take(&folder, &bored("elements = [18, 15, 13]", &ball), &ball, wall);
    }
}

#[test]
fn facets_and_a_circle_of_one_size_take_each_others_whole_wall() {
    let folder = Folder::new();
    // In each, some cell centres lie between a facet and the circle.
    for (at, radius, sides) in
        [(10.5, 5.0, 48), (10.5, 5.0, 17), (10.0, 3.55, 20), (10.0, 7.52, 24)]
    {
        folder.write("pin.stl", binary_stl(&rod([at, at], radius, sides, [0.0, 2.0])));
        let exact =
            format!("cylinder = {{ axis = 'z', center = [{at}, {at}], radius = {radius} }}");
        for (bore, pin) in [(&*exact, "mesh = 'pin.stl'"), ("mesh = 'pin.stl'", &*exact)] {
            let grid = bored("elements = [20, 20, 2]", bore);
            assert_all_take(&folder, &grid, pin, wall);
            let top = |model: &Model| &wall(model) & &nodes(model, |at| at[2] == 2);
            assert_all_take(&folder, &grid, &format!("z = 'max', {pin}"), top);
            assert_all_take(&folder, &bored("elements = [20, 20]\nthickness = 1", bore), pin, wall);
            let faces = |place: &str| {
                let load = format!("[[load]]\nwhere = {{ {place} }}\nforce = [0, 1, 0]");
                folder.check(&format!("{grid}{HELD}{load}")).unwrap().1.loads.remove(0)
            };
            assert_eq!(faces(pin), faces(bore), "{pin} in {bore}");
        }
    }
}

#[test]
fn a_short_faceted_pin_takes_an_exact_bore_only_up_to_its_end() {
    let folder = Folder::new();
    folder.write("pin.stl", binary_stl(&rod([10.5, 10.5], 5.0, 48, [0.0, 2.45])));
    let bore = "cylinder = { axis = 'z', center = [10.5, 10.5], radius = 5 }";
    let lower = |model: &Model| &wall(model) & &nodes(model, |at| at[2] <= 2);
    assert_all_take(&folder, &bored("elements = [20, 20, 5]", bore), "mesh = 'pin.stl'", lower);
}

#[test]
fn a_short_bolt_takes_the_wall_up_to_its_end() {
    let folder = Folder::new();
    folder.write("bore.stl", binary_stl(&rod([9.2, 7.4], 3.9, 48, [-1.0, 7.0])));
    folder.write("bolt.stl", binary_stl(&rod([9.2, 7.4], 3.9, 48, [0.0, 3.0])));
    let grid = bored("elements = [18, 15, 6]", "mesh = 'bore.stl'");
    let lower = |model: &Model| &wall(model) & &nodes(model, |at| at[2] <= 3);
    assert_all_take(&folder, &grid, "mesh = 'bolt.stl'", lower);
}

#[test]
fn a_body_flush_with_a_wall_takes_it_wherever_the_grid_ends() {
    let folder = Folder::new();
    for length in [10.0, 10.2, 10.4, 10.6, 10.9] {
        folder.write("space.stl", binary_stl(&cuboid([0.0; 3], [length, 4.3, 3.6])));
        let grid = "[grid]\nmesh = 'space.stl'\nelement_size = 1\n";
        let end = |model: &Model| nodes(model, |at| at[0] == model.grid.cells[0]);
        for [from, to] in [[-0.05, 0.0], [0.0, 0.05], [0.0, 3.0]] {
            let body = cuboid([length + from, 0.0, 0.0], [length + to, 4.3, 3.6]);
            folder.write("body.stl", binary_stl(&body));
            assert_all_take(&folder, grid, "mesh = 'body.stl'", end);
            assert_all_take(&folder, grid, "x = 'max', mesh = 'body.stl'", end);
        }
    }
}

#[test]
fn shapes_on_a_flat_wall_hold_no_node_beyond_their_rim() {
    let folder = Folder::new();
    folder.write("pad.stl", binary_stl(&cuboid([2.3, 6.0, 1.3], [5.7, 9.0, 4.7])));
    folder.write("block.stl", binary_stl(&cuboid([-1.0; 3], [2.7, 9.0, 9.0])));
    let grid = bored("elements = [9, 8, 6]", "y = [6, 8]");
    type Expected = fn([usize; 3]) -> bool;
    let cases: [(&str, Expected); 3] = [
        ("mesh = 'pad.stl'", |at| matches!(at, [3..=5, 6, 2..=4])),
        ("mesh = 'block.stl'", |at| matches!(at, [0..=2, 0..=6, _])),
        ("sphere = { center = [4, 7.9, 3], radius = 2.4 }", |at| matches!(at, [3..=5, 6, 2..=4])),
    ];
    for (place, expected) in cases {
        let text = format!("{grid}{DESIGN}[[support]]\nwhere = {{ {place} }}\n{PULLED}");
        let model = folder.resolve(&text).unwrap();
        assert_eq!(held(&model), nodes(&model, expected), "{place}");
    }
}

#[test]
fn a_support_counts_only_nodes_of_material_and_is_blamed_if_it_has_none() {
    let folder = Folder::new();
    let grid = bored("elements = [9, 8, 1]", "x = [0, 3], y = [5, 8]");
    let (_, picks) = folder.check(&format!("{grid}{HELD}{PULLED}")).unwrap();
    let expected = "12 nodes at x = 0, y = [0, 5], z = [0, 1]: held in x, y and z (not counting 6 nodes in void)";
    assert_eq!(picks.supports[0].to_string(), expected);

    let idle = "[[support]]\nwhere = { x = 'min', y = [6, 8] }\n";
    for objective in [PULLED, FREQUENCY] {
        let error = folder.resolve(&format!("{grid}{DESIGN}{idle}{objective}")).unwrap_err();
        assert!(error.starts_with("support.0.where: this support touches only void"), "{error}");
    }
    let (_, picks) = folder.check(&format!("{grid}{HELD}{idle}{PULLED}")).unwrap();
    assert_eq!((picks.supports[1].count, &*picks.warnings[0].key), (0, "support.1.where"));
}

#[test]
fn a_stored_problem_keeps_the_selections_of_its_version() {
    let folder = Folder::new();
    folder.write("bolt.stl", binary_stl(&rod([9.0, 7.0], 3.9, 48, [0.0, 4.0])));
    let grid = bored("elements = [18, 15, 4]", "mesh = 'bolt.stl'");
    let document =
        folder.document(&format!("{grid}{DESIGN}[[support]]\nwhere.mesh = 'bolt.stl'\n{PULLED}"));
    let count = |document: &Document| held(&check(document).unwrap().0).len();
    let stored = |document: &Document| {
        let mut bytes = vec![];
        document.write_archive(&mut bytes).unwrap();
        bytes
    };
    assert_eq!(count(&document), 160);
    let mut bytes = stored(&document);
    assert_eq!(count(&Document::from_archive(&bytes).unwrap()), 160);

    bytes["Osteon problem ".len()] = b'1';
    let (body, sum) = bytes.split_last_chunk_mut().unwrap();
    *sum = crc32fast::hash(body).to_le_bytes();
    let released = Document::from_archive(&bytes).unwrap();
    // This is what the released version holds.
    assert_eq!(count(&released), 88);
    assert!(stored(&released) == bytes);
}
