//! Least mass, and limits on the part.

use osteon_core::grid::Shape;
use osteon_core::sets;
use serde_json::Value;

use super::devices::has_gpu;
use super::parts::array;
use super::resuming::assert_survives_kills;
use super::{Desk, assert_close};

/// A bar in tension, free to contract, whose stress is 20 where it is full.
const BAR: &str = "[grid]\nelements = [36, 18]\nsize = [3.0, 1.0]\nthickness = 0.5
[material]\nyoungs_modulus = 200\nyield_strength = 50\ndensity = 2
[[support]]\nwhere.x = 'min'\nfix = 'x'\n[[support]]\nwhere = { x = 'min', y = 0.5 }
[[load]]\nwhere.x = 'max'\nforce = [10, 0]\n";
const ARM: &str = "[grid]\nelements = [64, 32]\n[material]\ndensity = 1e-3
[[support]]\nwhere.x = 'min'\n[[load]]\nwhere = { x = 'max', y = [13, 19] }\nforce = [0, -1]\n";
const SIDEWAYS: &str =
    "[[load]]\nwhere = { x = [28, 36], y = 'max' }\nforce = [1, -0.5]\ncase = 'top'\n";
const TIP_MASS: &str = "[[mass]]\nwhere = { x = 'max', y = [13, 19] }\nmass = 1\n";
const LEAST_MASS: &str = "[objective]\nkind = 'mass'\n";

fn limit(response: &str, keys: &str) -> String {
    format!("[[limit]]\nresponse = '{response}'\n{keys}\n")
}

fn number(summary: &Value, path: &str) -> f64 {
    summary.pointer(path).and_then(Value::as_f64).unwrap_or_else(|| panic!("{path}: {summary}"))
}

fn usages(summary: &Value) -> Vec<f64> {
    let usage = |limit: &Value| match limit.get("max") {
        Some(_) => number(limit, "/value") / number(limit, "/max"),
        None => number(limit, "/min") / number(limit, "/value"),
    };
    summary["limits"].as_array().unwrap().iter().map(usage).collect()
}

/// Runs a problem whose limits must hold on a part in one piece. Returns the tightest one's usage.
fn holds(desk: &Desk, problem: &str, flags: &str) -> (Value, f64) {
    desk.write("p.toml", problem);
    desk.expect(0, &format!("run p.toml -o o --device cpu {flags}"));
    let summary = desk.summary("o");
    let usage = usages(&summary).into_iter().fold(0.0, f64::max);
    assert!(summary["status"] == "converged" && usage <= 1.0, "{problem}{summary}");
    assert_eq!(summary["part"]["pieces"], 1, "{problem}");
    (summary, usage)
}

#[test]
fn each_limit_has_its_closed_form_on_a_full_bar() {
    let desk = Desk::new();
    let limits = [
        (limit("stress", "max = 21"), 20.0, true),
        (limit("safety-factor", "min = 3"), 2.5, false),
        (limit("compliance", "max = 4"), 3.0, true),
        (limit("displacement", "max = 1\ndirection = [-2, 0]"), 0.3, true),
        (limit("displacement", "max = 0.01\ndirection = [0, 1]"), 0.3 * 0.1 * 0.5, false),
        (limit("displacement", "max = 1\nwhere = { x = 1, y = 0.5 }"), 0.1, true),
        (limit("displacement", "max = 1\ndirection = [1, 0]\nexcept.x = [2.01, 3]"), 0.2, true),
        (limit("mass", "max = 2.9"), 3.0, false),
    ];
    desk.write(
        "p.toml",
        [BAR, LEAST_MASS].concat() + &String::from_iter(limits.iter().map(|it| &*it.0)),
    );
    let grid = osteon_core::grid::Grid::unit(&[36, 18]);
    let mut ones = vec![];
    osteon_io::npy::write_density(&mut ones, &grid, &[1.0; 36 * 18]).unwrap();
    desk.write("ones.npy", ones);
    let ran = desk.expect(3, "analyze p.toml --density ones.npy -o o");
    assert!(ran.stderr.contains("limit.1 does not hold") && !ran.stderr.contains("limit.0 does"));
    desk.expect(3, "verify o");
    let verified: Value = serde_json::from_slice(&desk.read("o/verify.json")).unwrap();
    for summary in [desk.summary("o"), verified] {
        assert_eq!(summary["status"], "infeasible");
        assert_close(number(&summary, "/part/objective"), 3.0);
        for ((_, value, holds), found) in limits.iter().zip(summary["limits"].as_array().unwrap()) {
            assert!((number(found, "/value") / value - 1.0).abs() < 5e-4, "{found}");
            assert_eq!(found["holds"], *holds, "{found}");
        }
    }
}

#[test]
fn the_lightest_tie_is_fully_stressed() {
    let desk = Desk::new();
    let tie = "[grid]\nelements = [60, 20]\n[[support]]\nwhere.x = 'min'
[[load]]\nwhere = { x = 'max', y = [7, 13] }\nforce = [6, 0]\n";
    let (summary, usage) =
        holds(&desk, &[tie, LEAST_MASS, &limit("stress", "max = 1.25")].concat(), "");
    // No part carries the force with less than its length times the force over the stress.
    let over = number(&summary, "/part/volume") / (60.0 * 6.0 / 1.25);
    assert!(usage > 0.97 && (1.0..1.15).contains(&over), "{usage} {over}");
}

#[test]
fn an_inner_corner_is_rounded_and_costs_few_v_cycles() {
    let desk = Desk::new();
    desk.write("l.toml", desk.expect(0, "example l-stress").stdout);
    let problem = String::from_utf8(desk.read("l.toml")).unwrap();
    let (summary, usage) = holds(&desk, &problem, "");
    assert!(usage > 0.97 && number(&summary, "/part/volume_fraction") < 0.35, "{summary}");
    assert!(
        number(&summary, "/work/v_cycles") < 6.0 * number(&summary, "/iterations"),
        "{summary}"
    );
    desk.command("verify o").output().unwrap();
    let finer = usages(&serde_json::from_slice(&desk.read("o/verify.json")).unwrap())[0];
    assert!(finer < 1.25, "{finer}");
}

#[test]
fn the_lightest_part_that_matches_the_best_of_a_volume_has_that_volume() {
    let desk = Desk::new();
    let vibrating = ARM.replace("[[load]]", "[[mass]]").replace("force = [0, -1]", "mass = 1");
    for (problem, kind, path, side) in [
        (ARM, "compliance", "/part/objective", "max"),
        (&*vibrating, "frequency", "/part/frequencies_hz/0", "min"),
    ] {
        let budget = format!("[design]\nvolume_fraction = 0.45\n[objective]\nkind = '{kind}'");
        desk.write("best.toml", format!("format = 2\n{problem}{budget}"));
        desk.expect(0, "run best.toml --device cpu");
        let bound = format!("{side} = {}", number(&desk.summary("best.out"), path));
        let (summary, usage) =
            holds(&desk, &[problem, LEAST_MASS, &limit(kind, &bound)].concat(), "");
        let volume = number(&summary, "/part/volume_fraction");
        assert!(usage > 0.99 && (volume / 0.45 - 1.0).abs() < 0.02, "{kind}: {usage} {volume}");
    }
}

#[test]
fn limits_hold_together_with_cases_gravity_symmetry_and_regions() {
    let desk = Desk::new();
    let more = "[[load]]\ngravity = [0, -0.3]\n[design]\nsymmetry = 'y'
[[region]]\nwhere.sphere = { center = [30, 16], radius = 6 }\nstate = 'void'
[[region]]\nwhere.x = [40, 64]\nvolume_fraction = 0.4\n";
    let limits = [
        limit("stress", "max = 0.6"),
        limit("displacement", "max = 90\ncases = 'main'\ndirection = [0, 1]"),
        limit("compliance", "max = 40\ncases = ['top']"),
        limit("frequency", "min = 0.016"),
    ];
    let (_, usage) = holds(
        &desk,
        &([ARM, SIDEWAYS, TIP_MASS, more, LEAST_MASS].concat() + &limits.concat()),
        "",
    );
    assert!(usage > 0.97, "{usage}");
    let shares = array(&desk, "o/part.npy");
    assert!(shares[40 * 32..].iter().sum::<f64>() <= 0.4 * 24.0 * 32.0);
    let mirrored = |column: &[f64]| (0..16).all(|y| (column[y] - column[31 - y]).abs() < 1e-3);
    assert!(shares.chunks(32).all(mirrored));
}

#[test]
fn every_objective_takes_limits_and_keeps_its_budget() {
    let desk = Desk::new();
    let (budget, stress) = ("[design]\nvolume_fraction = 0.45\n", limit("stress", "max = 0.55"));
    for (kind, more) in [
        ("compliance", limit("mass", &format!("max = {}", 0.45 * 2048e-3))),
        ("worst-compliance", [SIDEWAYS, budget].concat()),
        ("frequency", [TIP_MASS, budget].concat()),
    ] {
        let (summary, _) =
            holds(&desk, &format!("{ARM}{more}{stress}[objective]\nkind = '{kind}'"), "");
        let volume = number(&summary, "/part/volume_fraction");
        assert!((0.44..=0.45).contains(&volume), "{kind}: {volume}");
    }
}

#[test]
fn slack_limits_leave_members_two_cells_thick() {
    let desk = Desk::new();
    let solid = "[grid]\nelements = [24, 12, 10]\n[[support]]\nwhere.x = 'min'
[[load]]\nwhere = { x = 'max', y = 6, z = 5 }\nforce = [0, -1, 0]\n";
    for (problem, counts, keys) in [
        (ARM, [64, 32, 1], limit("compliance", "max = 1e5")),
        (ARM, [64, 32, 1], limit("stress", "max = 50\nwhere.x = [0, 20]")),
        (solid, [24, 12, 10], limit("stress", "max = 30")),
    ] {
        let (summary, _) = holds(&desk, &[problem, LEAST_MASS, &keys].concat(), "");
        assert!(number(&summary, "/part/volume_fraction") < 0.25, "{summary}");
        // The part's blocks of two cells a side, where it fills most of them, are one body.
        let (shares, shape) = (array(&desk, "o/part.npy"), Shape(counts));
        let (block, blocks) =
            (Shape(counts.map(|it| it.min(2))), Shape(counts.map(|it| it.max(2) - 1)));
        let mean = |index: usize| {
            let cells = block.points().map(|by| [0, 1, 2].map(|a| blocks.point(index)[a] + by[a]));
            cells.map(|at| shares[shape.index(at)]).sum::<f64>() / block.count() as f64
        };
        assert_eq!(sets::bodies(blocks, |index| mean(index) > 0.5).1, 1, "{keys}");
    }
}

#[test]
fn mma_alone_matches_the_optimality_criteria() {
    let desk = Desk::new();
    desk.write("p.toml", [ARM, "[design]\nvolume_fraction = 0.4"].concat());
    let [usual, moving] = ["multigrid", "mma"].map(|method| {
        desk.expect(0, &format!("run p.toml --device cpu --method {method}"));
        desk.summary("p.out")
    });
    assert!(number(&moving, "/objective") < 1.01 * number(&usual, "/objective"), "{moving}");
    assert!((number(&moving, "/volume_fraction") - 0.4).abs() < 1e-4, "{moving}");
}

#[test]
fn what_cannot_hold_is_proven_at_once_or_named_with_its_place() {
    let desk = Desk::new();
    let solid = "[[region]]\nwhere.x = [60, 64]\nstate = 'solid'\n";
    for (more, bound) in [
        (limit("compliance", "max = 30"), "full design space"),
        (limit("displacement", "max = 30"), "full design space"),
        ([TIP_MASS, &limit("frequency", "min = 0.03")].concat(), "weighed nothing"),
        (
            [solid, &limit("mass", "max = 0.1"), &limit("stress", "max = 9")].concat(),
            "solid regions",
        ),
    ] {
        desk.write("p.toml", [ARM, LEAST_MASS, &more].concat());
        let ran = desk.expect(3, "run p.toml --device cpu");
        assert!(
            ran.stderr.contains("limit.0 cannot hold") && ran.stderr.contains(bound),
            "{}",
            ran.stderr
        );
        let summary = desk.summary("p.out");
        assert!(summary["status"] == "infeasible" && summary["iterations"] == 0, "{summary}");
    }
    let pointed =
        [&*ARM.replace("[13, 19]", "16"), LEAST_MASS, &limit("stress", "max = 0.5")].concat();
    desk.write("p.toml", &pointed);
    let ran = desk.expect(3, "run p.toml --device cpu");
    assert_eq!(ran.stderr.matches("`except`").count(), 2, "{}", ran.stderr);
    assert!(ran.stderr.contains("at [63.5, 1") && desk.path("p.out/design.svg").exists());
    holds(&desk, &(pointed + "except.sphere = { center = [64, 16], radius = 4 }"), "");
}

#[test]
fn wrong_limits_are_refused_by_their_keys() {
    let desk = Desk::new();
    let stress = limit("stress", "max = 1");
    for (more, key) in [
        (String::new(), "objective.kind"),
        (limit("mass", "max = 1"), "objective.kind"),
        (limit("stress", "min = 1"), "limit.0.min"),
        (limit("stress", "max = 0"), "limit.0.max"),
        (limit("frequency", ""), "limit.0.min"),
        (limit("safety-factor", "min = 2"), "limit.0.response"),
        (limit("compliance", "max = 1\nwhere.x = 3"), "limit.0.where"),
        (limit("displacement", "max = 1\ndirection = [0, 0]"), "limit.0.direction"),
        (format!("{stress}cases = ['wind']"), "limit.0.cases"),
        (format!("{stress}where.x = [70, 80]"), "limit.0.where"),
        (format!("{stress}except = {{}}"), "limit.0.except"),
        (format!("{stress}[design]\nvolume_fraction = 0.3"), "design.volume_fraction"),
        (format!("{stress}[solver]\nmethod = 'oc'"), "solver.method"),
        (format!("{stress}[solver]\ncoarse_iterations = 5"), "solver.coarse_iterations"),
    ] {
        desk.write("p.toml", [ARM, LEAST_MASS, &more].concat());
        let ran = desk.expect(2, "check p.toml");
        assert!(ran.stderr.contains(&format!(" {key}:")), "{key}: {}", ran.stderr);
    }
}

#[test]
fn a_gpu_holds_limits_too() {
    let desk = Desk::new();
    if !has_gpu(&desk) {
        return;
    }
    let small = ARM.replace("[64, 32]", "[32, 16]\nsize = [64, 32]");
    let limits = limit("stress", "max = 0.6") + &limit("displacement", "max = 90");
    desk.write("p.toml", [&*small, LEAST_MASS, &limits].concat());
    let [cpu, gpu] = ["cpu", "gpu"].map(|device| {
        desk.expect(0, &format!("run p.toml --iterations 110 --device {device}"));
        number(&desk.summary("p.out"), "/part/volume")
    });
    assert!((gpu / cpu - 1.0).abs() < 0.05, "{cpu} {gpu}");
}

#[test]
fn a_run_under_limits_that_is_killed_ends_with_the_same_bytes() {
    let limits = "--set limit.0={response='stress',max=4} --set limit.1={response='displacement',max=900} \
                  --set limit.2={response='frequency',min=0.0005}";
    assert_survives_kills(&format!("beam.toml --set design.volume_fraction=0.7 {limits}"), 60);
}

#[test]
fn a_link_keeps_an_eye_round_its_pin_and_reaches_the_slide_that_stops_it_turning() {
    let desk = Desk::new();
    let bore = |x: usize| format!("where.sphere = {{ center = [{x}, 15], radius = 5 }}");
    let (pin, load) = (bore(12), bore(48));
    let link = format!(
        "[grid]\nelements = [60, 30]\n[[region]]\n{pin}\nstate = 'void'\n[[region]]\n{load}\nstate = 'void'
[[support]]\n{pin}\nkind = 'pin'\n[[support]]\nwhere = {{ x = [50, 56], y = 'max' }}\nkind = 'slide'
[[load]]\n{load}\nbearing = [1, 0]\n{LEAST_MASS}"
    );
    holds(&desk, &(link + &limit("stress", "max = 0.5")), "");
    let shares = array(&desk, "o/part.npy");
    assert!(shares[6 * 30 + 15] > 0.5 && (49..57).any(|x| shares[x * 30 + 29] > 0.0));
}

#[test]
fn a_displacement_limit_holds_under_a_moment_and_fails_on_a_whole_part() {
    let desk = Desk::new();
    let turned = ARM.replace("force = [0, -1]", "moment = 10");
    let (summary, usage) =
        holds(&desk, &[&*turned, LEAST_MASS, &limit("displacement", "max = 25")].concat(), "");
    assert!(usage > 0.9 && number(&summary, "/part/volume_fraction") < 0.35, "{summary}");
    // The full space would hold this, but the budget does not.
    desk.write(
        "p.toml",
        [ARM, "[design]\nvolume_fraction = 0.3\n", &limit("displacement", "max = 60")].concat(),
    );
    let ran = desk.expect(3, "run p.toml --device cpu -o o");
    assert!(
        ran.stderr.contains("limit.0 does not hold") && ran.stderr.contains("raise design"),
        "{}",
        ran.stderr
    );
    let summary = desk.summary("o");
    assert!(
        number(&summary, "/part/volume_fraction") <= 0.3 && usages(&summary)[0] < 2.0,
        "{summary}"
    );
}

#[test]
fn a_region_that_the_members_overfill_is_named() {
    let desk = Desk::new();
    let region = "[[region]]\nwhere.x = [20, 40]\nvolume_fraction = 0.01\n";
    desk.write("p.toml", [ARM, region, LEAST_MASS, &limit("compliance", "max = 1e5")].concat());
    assert!(
        desk.expect(3, "run p.toml --device cpu")
            .stderr
            .contains("region.0.volume_fraction is 0.01")
    );
}

#[test]
fn a_short_run_that_is_resumed_takes_up_its_field_again() {
    let desk = Desk::new();
    let (whole, _) =
        holds(&desk, &[ARM, LEAST_MASS, &limit("compliance", "max = 90")].concat(), "");
    desk.command("run p.toml --device cpu --iterations 8").output().unwrap();
    desk.expect(0, "resume p.out --device cpu --iterations 800");
    let ratio = number(&desk.summary("p.out"), "/part/volume") / number(&whole, "/part/volume");
    assert!(ratio < 1.05, "{ratio}");
}
