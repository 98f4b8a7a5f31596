//! Parts that can be made, and the judging of anyone's part.

use std::f64::consts::PI;
use std::fmt::Write;

use osteon_core::grid::Shape;
use serde_json::Value;

use super::Desk;
use super::devices::has_gpu;
use super::parts::array;
use super::resuming::assert_survives_kills;

/// Twisted between two walls, so that its free optimum is a closed tube with a cavity.
const SHAFT: &str = "[grid]\nelements = [40, 20, 20]\n[[support]]\nwhere.x = 'min'
[[region]]\nwhere.x = [0, 1]\nstate = 'solid'\n[[region]]\nwhere.x = [39, 40]\nstate = 'solid'
[[load]]\nwhere.x = 'max'\nmoment = [100, 0, 0]\n[design]\nvolume_fraction = 0.42\n";
const BEAM: &str = "[grid]\nelements = [150, 50]\n[[support]]\nwhere.x = 'min'\nfix = 'x'
[[support]]\nwhere = { x = 'max', y = 'min' }\nfix = 'y'
[[load]]\nwhere = { x = 'min', y = 'max' }\nforce = [0, -1]\n[design]\nvolume_fraction = 0.5\n";
const ARM: &str = "[grid]\nelements = [32, 12, 16]\nsize = [64, 18, 24]\n[material]\ndensity = 1e-3
[[support]]\nwhere.x = 'min'\n[[load]]\nwhere = { x = 'max', y = [6, 12], z = [9, 15] }\nforce = [0, 0.3, -1]\n";
const BUDGET: &str = "[design]\nvolume_fraction = 0.35\n";

fn number(summary: &Value, path: &str) -> f64 {
    summary.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("{path}: {summary}"))
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() < share, "{value} is not {expected}");
}

/// Runs a problem whose rules must hold on a part in one piece, and returns that part's objective.
fn made(desk: &Desk, problem: &str, rules: &str) -> f64 {
    desk.write("p.toml", format!("format = 2\n{problem}[manufacture]\n{rules}"));
    desk.expect(0, "run p.toml -o o --device cpu");
    let summary = desk.summary("o");
    let kept = summary["rules"].as_object().unwrap();
    assert_eq!(kept.len(), rules.lines().count(), "{summary}");
    assert!(
        kept.values().all(|it| it["holds"] == true && number(it, "/violation") < 0.01),
        "{summary}"
    );
    assert!(
        summary["status"] == "converged" && summary["part"]["pieces"] == 1,
        "{rules}: {summary}"
    );
    number(&summary, "/part/objective")
}

/// What `analyze --mesh` finds of some rules, with its exit status.
fn judged(desk: &Desk, (problem, rules): (&str, &str), mesh: &str, status: i32) -> Value {
    desk.write("j.toml", format!("{problem}[manufacture]\n{rules}"));
    desk.expect(status, &format!("analyze j.toml --mesh {mesh} -o j --device cpu"));
    desk.summary("j")["rules"].clone()
}

/// Adds a prism along y to an OBJ file. Its outline is in x and z, and all in sight of its first point.
fn prism(obj: &mut String, outline: &[[f64; 2]], [front, back]: [f64; 2]) {
    let (first, count) = (obj.matches("v ").count() + 1, outline.len());
    for y in [front, back] {
        outline.iter().for_each(|[x, z]| writeln!(obj, "v {x} {y} {z}").unwrap());
    }
    let mut face = |[a, b, c]: [usize; 3]| {
        writeln!(obj, "f {} {} {}", first + a, first + b, first + c).unwrap()
    };
    for at in 0..count {
        let next = (at + 1) % count;
        face([at, count + at, count + next]);
        face([at, count + next, next]);
        if at > 0 && next > 0 {
            face([0, at, next]);
            face([count, count + next, count + at]);
        }
    }
}

#[test]
fn the_judge_finds_the_closed_forms_of_simple_bodies() {
    let desk = Desk::new();
    let cube = format!(
        "[grid]\nelements = [20, 20, 20]\n[[support]]\nwhere.z = 'min'
[[load]]\nwhere = {{ z = 'max', x = [1, 3] }}\nforce = [0, 0, -1]\n{BUDGET}"
    );
    // A post of 8 by 18, with a shelf of 2 by 20 on it.
    let mut obj = String::new();
    prism(&mut obj, &[[8., 18.], [20., 18.], [20., 20.], [0., 20.], [0., 0.], [8., 0.]], [0., 20.]);
    desk.write("shelf.obj", obj);
    let (volume, area) = (20.0 * 184.0, 20.0 * 80.0 + 2.0 * 184.0);
    let rules =
        "overhang.build = '+z'\ncast = '+z'\nmill = ['+x', '+z']\nmin_thickness = 5\ndrain = true";
    let found = judged(&desk, (&cube, rules), "shelf.obj", 3);
    assert_near(number(&found, "/overhang/violation"), 240.0 / area, 1e-9);
    assert_near(number(&found, "/cast/violation"), 12.0 * 18.0 * 20.0 / volume, 1e-6);
    assert_near(number(&found, "/min_thickness/violation"), 11.5 * 40.0 / volume, 0.1);
    assert!(found["mill"]["violation"] == 0.0 && found["drain"]["holds"] == true, "{found}");
    let rules = "overhang.build = '+x'\ncast = 'z'\nmax_thickness = 8\nmin_gap = 4";
    judged(&desk, (&cube, rules), "shelf.obj", 0);
    let found = judged(&desk, (&cube, "max_thickness = 6"), "shelf.obj", 3);
    // The post with its edges rounded by a ball of 7, by Steiner's formula.
    let rounded = 169.0 + 7.0 * 195.0 + PI * 3.5f64.powi(2) * (27.0 + 4.0 / 3.0 * 3.5);
    assert_near(number(&found, "/max_thickness/violation"), rounded / volume, 0.12);

    // A block with a slit of 2 by 10 by 10 inside.
    let mut obj = String::new();
    prism(&mut obj, &[[0., 0.], [20., 0.], [20., 20.], [0., 20.]], [0., 20.]);
    prism(&mut obj, &[[12., 5.], [12., 15.], [14., 15.], [14., 5.]], [5., 15.]);
    desk.write("hollow.obj", obj);
    let rules = "drain = true\nmin_gap = 5\nmill = ['x', 'y', 'z']\ntool_diameter = 4";
    let found = judged(&desk, (&cube, rules), "hollow.obj", 3);
    for rule in ["drain", "min_gap", "mill", "tool_diameter"] {
        assert_near(number(&found[rule], "/violation"), 200.0 / 7800.0, 1e-6);
    }
    desk.expect(3, "verify j --refine 1 --device cpu");
    let quarters = "cyclic = { axis = 'z', center = [10, 10], count = 4 }";
    assert!(number(&judged(&desk, (&cube, quarters), "shelf.obj", 3), "/cyclic/violation") > 0.5);
}

#[test]
fn the_judge_sees_slits_between_its_voxels_and_no_undercut_behind_a_mesh() {
    let desk = Desk::new();
    let square = |[a, b]: [f64; 2]| [[a, 0.], [b, 0.], [b, 20.], [a, 20.]];
    let space = |size: f64| {
        format!(
            "[grid]\nmesh = 'block.obj'\nelement_size = {size}\n[[support]]\nwhere.z = 'min'
[[load]]\nwhere = {{ z = 'max', x = [1, 3] }}\nforce = [0, 0, -1]\n{BUDGET}"
        )
    };
    let [mut block, mut leaves] = [String::new(), String::new()];
    prism(&mut block, &square([0., 20.]), [0., 20.]);
    desk.write("block.obj", block);
    // The last layer of cells is void for one size, and sticks out for the other.
    for size in [1.96, 1.7] {
        let rules = "overhang.build = '-z'\ncast = '-y'\nmill = '-x'\ntool_diameter = 8";
        let found = judged(&desk, (&space(size), rules), "block.obj", 0);
        let is_clean = |it: &Value| number(it, "/violation") < 0.005 && it["in_regions"] == 0.0;
        assert!(found.as_object().unwrap().values().all(is_clean), "{found}");
    }
    for ends in [[0., 7.6], [8.4, 20.]] {
        prism(&mut leaves, &square(ends), [0., 20.]);
    }
    desk.write("leaves.obj", leaves);
    let found = judged(&desk, (&space(2.0), "min_gap = 6"), "leaves.obj", 3);
    assert_near(number(&found, "/min_gap/violation"), 0.8 / 19.2, 0.4);
}

#[test]
fn a_twisted_part_keeps_each_rule_that_its_free_optimum_breaks() {
    let desk = Desk::new();
    let extruded = made(&desk, &format!("{SHAFT}extrude = 'z'\n"), "");
    let free = made(&desk, SHAFT, "");
    std::fs::rename(desk.path("o"), desk.path("free")).unwrap();
    for (rules, most) in [
        ("overhang = { build = '+z', angle = 45 }", 0.9 * extruded),
        ("overhang = { build = '-z', angle = 60 }", 0.9 * extruded),
        ("cast = 'z'", 0.95 * extruded),
        ("mill = ['+z', '-z']", 0.9 * extruded),
        ("mill = ['+z', '-z']\ntool_diameter = 3", 0.95 * extruded),
        ("min_thickness = 4.5", extruded),
        ("drain = true", 1.05 * free),
    ] {
        let found = judged(&desk, (SHAFT, rules), "free/design.stl", 3);
        assert!(found.as_object().unwrap().values().all(|it| it["holds"] == false), "{found}");
        let objective = made(&desk, SHAFT, rules);
        assert!(objective > free && objective < most, "{rules}: {objective}, {free}, {extruded}");
        judged(&desk, (SHAFT, rules), "o/design.stl", 0);
    }
}

#[test]
fn a_printable_beam_is_nearly_as_stiff_as_the_free_one_in_each_direction() {
    let desk = Desk::new();
    let free = made(&desk, BEAM, "");
    for build in ["+x", "-x", "+y", "-y"] {
        let printed = made(&desk, BEAM, &format!("overhang.build = '{build}'"));
        assert!(printed < 1.15 * free, "{build}: {printed} {free}");
    }
    let flat_cells = BEAM.replace("[150, 50]", "[75, 50]\nsize = [150, 50]");
    made(&desk, &flat_cells, "overhang = { build = '+y', angle = 60 }");
    for rules in ["min_thickness = 7", "min_gap = 10", "max_thickness = 6"] {
        assert!(made(&desk, BEAM, rules) < 1.1 * free, "{rules}");
    }
    let said = desk.expect(0, "export o --to fat.svg --threshold 0.001").stderr;
    assert!(said.contains("manufacture.max_thickness does not hold"), "{said}");
    // A grey web would be stiffer than any beam that a mould can leave.
    assert!(made(&desk, BEAM, "cast = 'y'") < 3.3 * free);
}

#[test]
fn rules_hold_together_on_stretched_cells_and_under_every_objective() {
    let desk = Desk::new();
    let mass = "[[mass]]\nwhere = { x = 'max', y = [6, 12], z = [9, 15] }\nmass = 5\n";
    let limit = "[objective]\nkind = 'mass'\n[[limit]]\nresponse = 'displacement'\nmax = 25\n";
    for (more, rules) in [
        (
            BUDGET.into(),
            "overhang = { build = '-y', angle = 30 }\nmin_thickness = 4.5\ndrain = true",
        ),
        (
            format!("{BUDGET}[objective]\nkind = 'worst-compliance'\n"),
            "cast = '-y'\nmin_thickness = 4\nmin_gap = 5",
        ),
        (format!("{BUDGET}{mass}[objective]\nkind = 'frequency'\n"), "mill = ['+y', '-y']"),
        (format!("{BUDGET}symmetry = 'y'\n"), "overhang.build = '+x'\nmax_thickness = 9"),
        (limit.into(), "overhang.build = '+z'\ncast = 'y'"),
    ] {
        made(&desk, &[ARM, &more].concat(), rules);
    }
    assert!(number(&desk.summary("o"), "/limits/0/value") > 0.97 * 25.0);
}

#[test]
fn a_mould_reaches_a_bore_across_it_and_a_solid_ring_is_only_a_warning() {
    let desk = Desk::new();
    let bore = |radius: f64, state: &str| {
        format!(
            "[[region]]\nwhere.cylinder = {{ axis = 'z', center = [30, 11], radius = {radius} }}\nstate = '{state}'\n"
        )
    };
    made(&desk, &[ARM, &bore(3.0, "void"), BUDGET].concat(), "cast = 'y'");
    assert!(desk.summary("o").get("warnings").is_none());
    made(&desk, &[ARM, &bore(6.0, "solid"), &bore(3.0, "void"), BUDGET].concat(), "cast = 'y'");
    let summary = desk.summary("o");
    assert!(
        summary["warnings"][0].as_str().unwrap().contains("own regions break manufacture.cast")
    );
    let bored = PI * 9.0 * 24.0 / number(&summary, "/part/volume");
    assert_near(number(&summary, "/rules/cast/in_regions"), bored, 0.15);
}

#[test]
fn a_cyclic_part_under_a_lopsided_load_is_balanced() {
    let desk = Desk::new();
    let disc = "where.sphere = { center = [0, 0], radius = 6 }";
    let wheel = format!(
        "[grid]\nelements = [72, 64]\nsize = [80, 80]\norigin = [-40, -40]\n[[region]]\n{disc}\nstate = 'solid'
[[support]]\n{disc}\n[[load]]\nwhere = {{ x = [30, 33], y = [-2, 2] }}\nforce = [0.3, 1]\n[design]\nvolume_fraction = 0.3\n"
    );
    for count in [3, 5] {
        made(
            &desk,
            &wheel,
            &format!("cyclic = {{ axis = 'z', center = [0, 0], count = {count} }}"),
        );
        let (shares, shape) = (array(&desk, "o/part.npy"), Shape([72, 64, 1]));
        for (axis, middle) in [35.5, 31.5].into_iter().enumerate() {
            let moment: f64 =
                shape.points().zip(&shares).map(|(at, it)| it * (at[axis] as f64 - middle)).sum();
            assert!((moment / shares.iter().sum::<f64>()).abs() < 0.1, "{count}: {moment}");
        }
    }
}

#[test]
fn what_the_grid_or_another_rule_forbids_is_refused_with_a_fix() {
    let desk = Desk::new();
    let under = "[[region]]\nwhere = { x = [30, 64], z = [0, 8] }\nstate = 'void'\n";
    let hole = "[[region]]\nwhere.sphere = { center = [20, 9, 12], radius = 4 }\nstate = 'solid'\n";
    let around = "cyclic = { axis = 'x', center = [9, 12], count = 3 }";
    for (more, rules, words) in [
        ("", "min_thickness = 3", "use elements = [43, 12, 16], or raise it to 4"),
        ("", "min_thickness = 19", "lower it to 18"),
        ("", "min_thickness = 6\nmax_thickness = 8", "raise it to 10"),
        ("", "tool_diameter = 6", "add mill"),
        ("", "mill = []", "no side"),
        ("", "cast = '+z'\nmill = '-z'", "design.extrude = \"z\""),
        ("sharpness = 0\n", "cast = 'z'", "raise it to 4"),
        ("", "overhang = { build = 'up' }", "manufacture.overhang.build"),
        ("", "overhang = { build = '+z', angle = 90 }", "manufacture.overhang.angle"),
        ("symmetry = 'z'\n", "cast = '+z'", "write cast = \"z\""),
        ("symmetry = 'z'\n", "overhang.build = '+z'", "build along another axis"),
        ("min_density = 0.1\n", "drain = true", "design.min_density"),
        ("[solver]\ncoarse_iterations = 9\n", "drain = true", "solver.coarse_iterations"),
        ("[solver]\nmethod = 'oc'\n", "max_thickness = 9", "solver.method"),
        (under, "overhang.build = '+z'", "where a load needs some"),
        ("", "cyclic = { axis = 'x', center = [0, 0], count = 3 }", "write center = [9, 12]"),
        ("", &format!("{around}\ncast = 'y'"), "only directions along x"),
        (
            hole,
            "cyclic = { axis = 'y', center = [32, 12], count = 2 }",
            "not there in the next sector",
        ),
    ] {
        desk.write("p.toml", format!("{ARM}{BUDGET}{more}[manufacture]\n{rules}"));
        let message = desk.expect(2, "check p.toml").stderr;
        assert!(message.contains(words) && message.contains("p.toml:"), "{rules}: {message}");
    }
    desk.write("p.toml", format!("{ARM}{BUDGET}[manufacture]\n{around}\ncast = 'x'"));
    assert!(desk.expect(0, "check p.toml").stdout.contains("cyclic: 3 equal sectors around x"));
}

#[test]
fn a_gpu_keeps_the_rules_as_the_cpu_does() {
    let desk = Desk::new();
    if !has_gpu(&desk) {
        return;
    }
    let rules = "overhang.build = '+x'\nmin_thickness = 4\nmill = ['+x', '-x']\ntool_diameter = 5
max_thickness = 9\ncyclic = { axis = 'x', center = [9, 12], count = 2 }";
    desk.write("p.toml", format!("{ARM}{BUDGET}[manufacture]\n{rules}"));
    let [cpu, gpu] = ["cpu", "gpu"].map(|device| {
        desk.command(&format!("run p.toml --iterations 4 --device {device}")).output().unwrap();
        let history = std::fs::read_to_string(desk.path("p.out/history.csv")).unwrap();
        history.lines().last().unwrap().split(',').nth(1).unwrap().parse().unwrap()
    });
    assert_near(gpu, cpu, 0.02);
}

#[test]
fn a_run_under_rules_that_is_killed_ends_with_the_same_bytes() {
    let rules = "--set manufacture.overhang.build='+y' --set manufacture.max_thickness=12";
    assert_survives_kills(&format!("beam.toml {rules}"), 60);
}
