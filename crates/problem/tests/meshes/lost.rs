//! Warnings about what the cells lose of a mesh, and about gaps in it.

use osteon_core::error::InputError;
use osteon_io::mesh_file::parse;

use crate::places::{Folder, HELD, PULLED};
use crate::shapes::*;

const GRAVITY: &str = "[material]\ndensity = 1\n[[load]]\ngravity = [0, 0, 1]\n";

/// The problem is held everywhere but at its top, so that no loose body is an error.
fn warnings(space: &Triangles, side: &str) -> Vec<InputError> {
    let folder = Folder::new();
    folder.write("space.stl", binary_stl(space));
    let held = HELD.replace("x = 'min'", "z = [-9, 1.1]");
    folder
        .check(&format!("[grid]\nmesh = 'space.stl'\nelement_size = {side}\n{held}{GRAVITY}"))
        .unwrap()
        .1
        .warnings
}

/// Checks the warning in cells of 1, and that the size which it names removes it.
#[track_caller]
fn assert_lost(space: &Triangles, words: &str) -> String {
    let found = warnings(space, "1");
    assert!(found.len() == 1 && found[0].message.contains(words), "{found:?}");
    let size = found[0].fix.split(' ').find(|word| word.parse::<f64>().is_ok()).unwrap();
    assert_eq!(warnings(space, size), [], "in cells of {size}");
    size.into()
}

fn flanges() -> Triangles {
    [cuboid([-6.0, -6.0, 0.0], [-4.0, 6.0, 3.0]), cuboid([4.0, -6.0, 0.0], [6.0, 6.0, 3.0])]
        .concat()
}

fn web(low: f64, thickness: f64) -> Triangles {
    cuboid([-5.0, low, 0.0], [5.0, low + thickness, 3.0])
}

#[test]
fn a_lost_wall_is_named_with_the_size_that_keeps_it() {
    let space = [flanges(), web(-0.4, 0.8)].concat();
    assert_eq!(assert_lost(&space, "lose a wall or strut that is 0.8 thick"), "0.8");
    let strut = cuboid([-5.0, 0.6, 0.7], [5.0, 1.3, 1.4]);
    assert_lost(&[flanges(), strut].concat(), "strut that is 0.7 thick");

    let folder = Folder::new();
    folder.write("space.stl", binary_stl(&space));
    let text = format!("[grid]\nmesh = 'space.stl'\nelement_size = 1\n{HELD}{PULLED}");
    let error = folder.resolve(&text).unwrap_err();
    assert!(error.starts_with("grid.element_size") && error.contains("of 0.8 or less"), "{error}");
}

#[test]
fn a_slanted_wall_whose_cells_meet_at_edges_is_a_lost_connection() {
    let wall = turned(&cuboid([-7.0, -0.4, 0.0], [7.0, 0.4, 3.0]), 45.0);
    assert_lost(&[flanges(), wall].concat(), "lose the connection");
}

#[test]
fn a_lost_hole_or_gap_is_named() {
    assert_lost(&drilled([0.0, 0.0], 0.6, 24, [0.0, 3.0]), "lose a hole or gap that is 1.2 wide");
    let halves = [cuboid([0.0; 3], [4.8, 6.0, 3.0]), cuboid([5.3, 0.0, 0.0], [9.0, 6.0, 3.0])];
    assert_lost(&halves.concat(), "lose a hole or gap that is 0.5 wide");
}

#[test]
fn what_the_cells_keep_gives_no_warning() {
    let overlapping = [cuboid([0.0; 3], [5.3, 6.0, 3.0]), cuboid([4.8, 0.0, 0.0], [9.0, 6.0, 3.0])];
    let mut spaces = vec![[flanges(), web(0.1, 0.8)].concat(), overlapping.concat()];
    for step in 0..12 {
        let shift = f64::from(step) / 12.0;
        spaces.push(turned(&cuboid([0.0; 3], [9.0 + shift, 4.0, 3.0]), 45.0 * shift));
        spaces.push(drilled([shift, 0.3], 1.1 + shift, 32, [0.0, 3.0]));
        spaces.push(rod([shift, 0.0], 2.0 + shift, 17, [0.0, 3.0]));
    }
    for (index, space) in spaces.iter().enumerate() {
        assert_eq!(warnings(space, "1"), [], "mesh {index}");
    }
}

#[test]
fn a_void_region_that_loses_one_of_its_bolts_is_named() {
    let folder = Folder::new();
    let bolts = [rod([4.0, 4.0], 2.0, 24, [-1.0, 9.0]), rod([9.0, 4.0], 0.4, 24, [-1.0, 9.0])];
    folder.write("bolts.stl", binary_stl(&bolts.concat()));
    let region = "[[region]]\nwhere.mesh = 'bolts.stl'\nstate = 'void'";
    for (elements, force) in [("[12, 8, 1]", "[2, 0, 0]"), ("[12, 8]", "[2, 0]")] {
        let load = PULLED.replace("[2, 0, 0]", force);
        let found = folder.check(&format!("[grid]\nelements = {elements}\n{HELD}{load}{region}"));
        let [warning] = &found.unwrap().1.warnings[..] else { panic!("in {elements}") };
        let expected =
            "region.0.where.mesh: the cells lose a hole or gap that is 0.79 wide, at [9, 4";
        assert!(warning.to_string().starts_with(expected), "{warning}");
    }
}

#[test]
fn only_real_gaps_are_counted() {
    let gaps = |triangles: &Triangles| parse(ascii_stl(triangles).as_bytes()).unwrap().open_edges;
    let whole = cuboid([0.0; 3], [12.0, 6.0, 4.0]);
    let mut rounded = whole.clone();
    rounded[0][0][0] = 1e-16;
    let mut rng = fastrand::Rng::with_seed(9);
    let mut shaken = whole.clone();
    shaken.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|x| *x += 1e-6 * rng.f64());
    let mut t_junction = whole.clone();
    let [a, b, c] = t_junction.remove(0);
    let [near, far] = [0.3, 0.7].map(|share| [0, 1, 2].map(|k| a[k] + share * (b[k] - a[k])));
    t_junction.extend([[a, near, c], [near, far, c], [far, b, c]]);
    for mut closed in [rounded, shaken, t_junction] {
        assert_eq!(gaps(&closed), 0);
        closed.remove(6);
        assert_eq!(gaps(&closed), 3);
    }
}

#[test]
fn what_lies_on_a_lost_wall_is_blamed_on_the_wall() {
    let folder = Folder::new();
    let fin = cuboid([1.0, 2.6, 0.0], [12.0, 3.4, 3.0]);
    folder.write("space.stl", binary_stl(&[cuboid([0.0; 3], [4.0, 6.0, 3.0]), fin].concat()));
    folder.write("clamp.stl", binary_stl(&cuboid([10.0, 2.0, 0.0], [12.0, 4.0, 3.0])));
    let mass = "[objective]\nkind = 'frequency'\n[material]\ndensity = 1\n[[mass]]\nmass = 1";
    let design = "[design]\nvolume_fraction = 0.9\n";
    for place in ["where.x = 'max'", "where.mesh = 'clamp.stl'"] {
        for (table, tables) in [
            ("load", format!("{HELD}[[load]]\nforce = [0, 1, 0]")),
            ("load", format!("{HELD}[[load]]\nforce_per_node = [0, 1, 0]")),
            ("load", format!("{HELD}[[load]]\npressure = 1")),
            ("mass", format!("{HELD}{mass}")),
            ("support", format!("{design}{GRAVITY}[[support]]")),
        ] {
            let text = format!("[grid]\nmesh = 'space.stl'\nelement_size = 1\n{tables}\n{place}");
            let error = folder.resolve(&text).unwrap_err();
            assert!(error.starts_with("grid.element_size: the cells lose a wall"), "{error}");
            assert!(error.contains(&format!("0.8 or less, or move {table}.0.where")), "{error}");
            assert!(folder.resolve(&text.replace("size = 1", "size = 0.8")).is_ok(), "{text}");
        }
    }
}

fn voids(places: &[&str]) -> String {
    let region =
        |place| format!("[[region]]\nstate = 'void'\nwhere = {{ x = [2, 28], {place} }}\n");
    places.iter().map(region).collect()
}

fn beam_warnings(grid: &str, regions: &str) -> Vec<InputError> {
    let folder = Folder::new();
    folder.write("space.stl", binary_stl(&cuboid([0.0; 3], [30.0, 10.3, 2.0])));
    let load = PULLED.replace(", 0]", if grid.contains("thickness") { "]" } else { ", 0]" });
    folder.check(&format!("[grid]\n{grid}\n{HELD}{load}{regions}")).unwrap().1.warnings
}

const BEAM: &str = "elements = [30, 10, 2]";
const MESHED_BEAM: &str = "mesh = 'space.stl'\nelement_size = 1";

#[test]
fn a_wall_that_void_ranges_leave_between_cell_centres_is_named() {
    let web = ["y = [2, 4.6]", "y = [5.4, 8]"];
    let blind = "z = [0.3, 2], cylinder = { axis = 'z', center = [9, 5], radius = 2 }";
    for (grid, places, key, size) in [
        (BEAM, &web[..], "region.1.where.y", "0.8"),
        ("elements = [30, 10]\nthickness = 1", &web, "region.1.where.y", "0.8"),
        (MESHED_BEAM, &web, "region.1.where.y", "0.8"),
        (BEAM, &["y = [0.4, 3]"], "region.0.where.y", "0.4"),
        (BEAM, &["y = [7, 9.7]"], "region.0.where.y", "0.3"),
        (MESHED_BEAM, &["y = [7, 9.7]"], "region.0.where.y", "0.6"),
        (BEAM, &[blind], "region.0.where.z", "0.3"),
    ] {
        let found = beam_warnings(grid, &voids(places));
        let [warning] = &found[..] else { panic!("{places:?}: {found:?}") };
        assert_eq!(warning.key, key);
        assert!(warning.message.contains(&format!("that is {size} thick")), "{warning}");
        assert!(warning.fix.ends_with(&format!("under {size}")), "{warning}");
    }
    assert_eq!(beam_warnings("elements = [30, 13, 2]\nsize = [30, 10, 2]", &voids(&web)), []);
}

#[test]
fn void_ranges_that_lose_no_wall_give_no_warning() {
    for places in [
        &["y = [2, 4.6]", "y = [4.6, 8]"][..],
        &["y = [2, 5.4]", "y = [4.6, 8]"],
        &["y = [2, 4.4]", "y = [5.2, 8]"],
        &["y = [4, 6]", "y = [2, 4.6]", "y = [5.4, 8]"],
        &["y = [2, 4.6], z = [0, 1]", "y = [5.4, 8], z = [1, 2]"],
        &["y = [-1, 3]", "y = [7, 10]"],
    ] {
        assert_eq!(beam_warnings(BEAM, &voids(places)), [], "{places:?}");
    }
    let filled = "[[region]]\nstate = 'solid'\nwhere.y = [4, 5]";
    assert_eq!(beam_warnings(BEAM, &(voids(&["y = [2, 4.6]", "y = [5.4, 8]"]) + filled)), []);
}

#[test]
fn a_void_range_between_cell_centres_is_refused() {
    let text = format!("[grid]\n{BEAM}\n{HELD}{PULLED}{}", voids(&["y = [4.6, 5.4]"]));
    let error = Folder::new().resolve(&text).unwrap_err();
    assert!(error.starts_with("region.0.where: this selection picks nothing"), "{error}");
}
