//! Self-weight, ties, budgets per region, and pictures of a run in progress.

use std::process::Stdio;
use std::time::Duration;

use crate::{BAR, Desk};

const GRAVITY: &str = "[[load]]\ngravity = [0, -9.81]\n";

fn region(range: &str, fill: &str) -> String {
    format!("[[region]]\nwhere = {{ {range} }}\n{fill}\n")
}

#[test]
fn what_cannot_be_met_is_refused_with_its_cause() {
    let (left, corner) = ("x = [0, 2]", "x = [1, 2], y = [0, 0.3]");
    let beside_solid = region("x = [1, 1.25]", "state = \"solid\"")
        + &region("x = [1.25, 1.5]", "volume_fraction = 0.01");
    let island = region("x = [1, 2], y = [0.6, 1]", "state = \"void\"")
        + &region("x = [1.25, 1.75], y = [0.8, 1]", "state = \"solid\"");
    let desk = Desk::new();
    for (tables, flags, cause) in [
        (GRAVITY.into(), "", "material.density is not given"),
        (format!("{GRAVITY}where = {{}}"), "", "a [[load]] table of its own"),
        (island + GRAVITY, "--set material.density=1", "void cuts this load off"),
        (region(left, "volume_fraction = 0.9"), "", "take 0.6 of the volume"),
        (region(left, "volume_fraction = 0.1"), "", "leave room for only 0.4"),
        (
            region(left, "volume_fraction = 0.3"),
            "--set design.min_density=0.4",
            "min_density alone",
        ),
        (region(left, "volume_fraction = 0.3\nstate = \"void\""), "", "keep one of the two"),
        (beside_solid, "", "region.1.volume_fraction: the budgets cannot all be met"),
        (
            region(corner, "state = \"void\""),
            "--set design.symmetry=y",
            "contradicts the symmetry in y",
        ),
        (region(left, "volume_fraction = 0.5"), "--set design.symmetry=[\"x\"]", "symmetry in x"),
        (region(corner, "state = \"solid\""), "--set design.extrude=y", "extrusion along y"),
        (region(corner, "state = \"solid\""), "--set design.extrude=y", "] is in no region"),
        (String::new(), "--set design.extrude=z", "a plate has no z axis"),
    ] {
        desk.write("wrong.toml", format!("{BAR}{tables}"));
        for command in ["check", "run"] {
            let error = desk.expect(2, &format!("{command} wrong.toml {flags}")).stderr;
            assert!(error.contains(cause), "{cause}: {error}");
        }
    }
}

#[test]
fn gravity_acts_in_its_own_case_or_in_all_and_analyze_weighs_alike() {
    let desk = Desk::new();
    let side = "[[load]]\nwhere = { x = \"max\" }\nforce = [0, -1]\ncase = \"side\"\n";
    desk.write("plain.toml", format!("{BAR}{side}"));
    desk.write("all.toml", format!("{BAR}{GRAVITY}{side}"));
    desk.write("one.toml", format!("{BAR}{side}{GRAVITY}case = \"side\"\n"));
    desk.expect(0, "run all.toml --set material.density=0.1 --out run");
    let [plain, all, one] = ["plain", "all", "one"].map(|name| {
        desk.expect(
            0,
            &format!("analyze {name}.toml --set material.density=0.1 --density run/density.npy"),
        );
        let cases = &desk.summary(&format!("{name}.out"))["cases"];
        ["main", "side"].map(|case| cases[case].as_f64().unwrap())
    });
    crate::assert_close(all[0] + all[1], desk.summary("run")["objective"].as_f64().unwrap());
    assert_eq!(one, [plain[0], all[1]]);
    assert!(all[0] > 1.01 * plain[0] && all[1] > 1.01 * plain[1]);
}

#[test]
fn a_method_has_its_own_cap_and_columns_and_a_given_cap_is_obeyed() {
    let desk = Desk::new();
    desk.expect(0, "run bar.toml --method pgd --set solver.tolerance=0");
    assert_eq!(desk.summary("bar.out")["iterations"], 5000);
    desk.expect(0, "run bar.toml --method cpfbto --set solver.tolerance=0 --iterations 200");
    let history = String::from_utf8(desk.read("bar.out/history.csv")).unwrap();
    assert!(history.lines().next().unwrap().ends_with("seconds,projection_error,residual,step"));
    assert_eq!(history.lines().count(), 201);
}

#[test]
fn a_preview_is_a_whole_picture_while_the_run_goes_on() {
    let desk = Desk::new();
    let endless = "run bar.toml -q --preview 5 --iterations 1000000000 --set solver.tolerance=0";
    let mut child = desk.command(endless).stdout(Stdio::null()).spawn().unwrap();
    let mut seen = std::collections::HashSet::new();
    for _ in 0..6000 {
        seen.extend(std::fs::read(desk.path("bar.out/design.png")));
        if seen.len() == 3 {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(seen.len(), 3);
    assert!(seen.iter().all(|picture| picture.ends_with(b"IEND\xaeB`\x82")));
}

#[test]
fn an_animation_changes_no_result_and_goes_with_its_run() {
    let desk = Desk::new();
    let run = "run bar.toml --iterations 15 --set solver.tolerance=0";
    desk.expect(0, &format!("{run} --animate --preview 1"));
    let [animation, density, picture] = ["design.gif", "density.npy", "design.png"]
        .map(|name| desk.read(&format!("bar.out/{name}")));
    // Iterations 1 to 12 and 14 last a tenth of a second each; the result follows.
    let frames = animation.windows(6).filter(|bytes| matches!(bytes, [0x21, 0xf9, 4, _, 10, 0]));
    assert!(animation.starts_with(b"GIF89a") && frames.count() == 13);
    desk.expect(0, run);
    assert!(
        density == desk.read("bar.out/density.npy") && picture == desk.read("bar.out/design.png")
    );
    assert!(!desk.path("bar.out/design.gif").exists());
    desk.expect(2, "run bar.toml --preview 0");
}

#[test]
fn a_coarse_start_begins_stiffer_and_keeps_every_rule() {
    let desk = Desk::new();
    let tables = region("x = [1, 1.5], y = [0.3, 0.7]", "state = \"void\"")
        + &region("x = [2.5, 3]", "volume_fraction = 0.3");
    desk.write("beam.toml", BAR.replace("[10, 0]", "[0, 1]").replace("fix = \"x\"", "") + &tables);
    let common = "--device cpu --set grid.elements=[61,20] --set design.symmetry=y";
    let coarse = format!("{common} --set solver.coarse_iterations=20");
    desk.expect(0, &format!("run beam.toml {common} --iterations 40 --out even"));
    desk.expect(0, &format!("run beam.toml {coarse} --iterations 40 --out coarse"));
    let first = |folder: &str| -> f64 {
        let table = String::from_utf8(desk.read(&format!("{folder}/history.csv"))).unwrap();
        table.lines().nth(1).unwrap().split(',').nth(1).unwrap().parse().unwrap()
    };
    assert!(first("coarse") < 0.8 * first("even"));
    let [even, started] = ["even", "coarse"].map(|folder| desk.summary(folder));
    assert!(started["objective"].as_f64().unwrap() < 1.03 * even["objective"].as_f64().unwrap());
    assert!((started["volume_fraction"].as_f64().unwrap() - 0.5).abs() < 1e-3);
    let density = desk.read("coarse/density.npy");
    for line in density[density.len() - 4 * 61 * 20..].as_chunks::<4>().0.chunks(20) {
        assert!(line.iter().eq(line.iter().rev()));
    }

    desk.expect(0, &format!("run beam.toml {coarse} --iterations 7 --out parts"));
    desk.expect(0, "resume parts --device cpu --iterations 40");
    assert!(desk.read("parts/density.npy") == density);
}
