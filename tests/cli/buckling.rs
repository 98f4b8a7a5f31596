//! Buckling limits.

use std::f64::consts::PI;

use serde_json::Value;

use crate::Desk;
use crate::devices::has_gpu;
use crate::resuming::{assert_same, start};

/// A steel column of 600 by 12 by 20 mm, with a free end.
const SLENDER: &str = r#"units = "mm"
[grid]
elements = [200, 2, 2]
size = [600, 12, 20]
[material]
youngs_modulus = "200 GPa"
poisson_ratio = 0
[objective]
kind = "mass"
[[support]]
where = { x = "min" }
[[load]]
where = { x = "max" }
force = [-1000, 0, 0]
case = "push"
[[load]]
where = { x = "max" }
force = [1000, 0, 0]
case = "pull"
[[limit]]
response = "buckling"
min = 3
[[limit]]
response = "buckling"
min = 1000
cases = ["pull"]
"#;

/// Its stiffness alone asks for a thin strut.
const STRUT: &str = r#"[grid]
elements = [56, 24]
[material]
youngs_modulus = 1000
[objective]
kind = "mass"
[[support]]
where = { x = "min" }
[[load]]
where = { x = "max", y = [10, 14] }
force = [-1, 0]
[[limit]]
response = "compliance"
max = 0.016
[[limit]]
response = "buckling"
min = 50
"#;

/// An array of ones, as NumPy stores it.
fn full(shape: [usize; 3]) -> Vec<u8> {
    let [x, y, z] = shape;
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({x}, {y}, {z}), }}");
    let header = format!("\u{1}\0\u{76}\0{header:<117}\n");
    [b"\x93NUMPY", header.as_bytes(), &1f32.to_le_bytes().repeat(x * y * z)].concat()
}

fn factor(summary: &Value) -> f64 {
    summary["part"]["buckling_factor"].as_f64().unwrap()
}

#[track_caller]
fn assert_used(summary: &Value, least: f64) {
    let limits = &summary["limits"];
    assert!((least..least / 0.97).contains(&factor(summary)), "{limits}");
    assert!(limits.as_array().unwrap().iter().all(|limit| limit["holds"] == true), "{limits}");
    assert_eq!(summary["part"]["pieces"], 1);
}

#[test]
fn a_slender_column_has_eulers_factor_in_the_case_that_pushes_it() {
    let desk = Desk::new();
    desk.write("column.toml", SLENDER);
    desk.write("full.npy", full([200, 2, 2]));
    let euler = (PI / 1200.0).powi(2) * 200e3 * 20.0 * 12f64.powi(3) / 12.0 / 1000.0;
    let analyze = "analyze column.toml --density full.npy --device cpu";
    desk.expect(0, &format!("{analyze} --out free"));
    let summary = desk.summary("free");
    // Cells that are a quarter as long as the column is thick make it 1/32 too stiff.
    let expected = euler * (1.0 + 1.0 / 32.0);
    assert!((factor(&summary) / expected - 1.0).abs() < 2e-3, "{summary} for {euler}");
    let [both, pulled] = [0, 1].map(|limit| &summary["limits"][limit]);
    assert_eq!(both["value"], summary["part"]["buckling_factor"]);
    assert!(both["case"] == "push" && both["at"][0] == 600.0, "{both}");
    assert!(pulled["value"].is_null() && pulled["holds"] == true, "{pulled}");

    let pushed = r#"--set limit.0.cases=["push"] --set limit.1.cases=["push"]"#;
    let said = desk.expect(3, &format!("{analyze} --out over {pushed}")).stderr;
    assert!(said.contains("limit.1 does not hold") && said.contains("[600, "), "{said}");
    assert_eq!(desk.summary("over")["status"], "infeasible");
    desk.expect(3, "verify over --device cpu");
    let finer: Value = serde_json::from_slice(&desk.read("over/verify.json")).unwrap();
    assert!((factor(&finer) / euler - 1.0 - 1.0 / 128.0).abs() < 2e-3, "{finer} for {euler}");
}

#[test]
fn a_limit_changes_a_design_that_buckles_without_it() {
    let desk = Desk::new();
    desk.write("strut.toml", STRUT);
    desk.write("loose.toml", &STRUT[..STRUT.rfind("[[limit]]").unwrap()]);
    desk.expect(0, "run loose.toml --device cpu --threads 1");
    desk.expect(3, "analyze strut.toml --density loose.out/density.npy --device cpu --out judged");
    assert!(factor(&desk.summary("judged")) < 15.0);
    desk.expect(0, "run strut.toml --device cpu --threads 1");
    let summary = desk.summary("strut.out");
    assert_used(&summary, 50.0);
    // A solid column would need 9 of the 24 rows.
    assert!(summary["part"]["volume_fraction"].as_f64().unwrap() < 0.3, "{summary}");

    // Killed while the field takes shape, and again while the part is finished.
    let iterations = summary["iterations"].as_u64().unwrap() as usize;
    for (command, steps) in [("run strut.toml -o killed", 50), ("resume killed", iterations - 70)] {
        let mut child = start(&desk, &format!("{command} --threads 1 --checkpoint-every 0"), steps);
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    desk.expect(0, "resume killed --device cpu --threads 1");
    assert_same(&desk, ["strut.out", "killed"], "buckling");
}

/// The problem is the same along y and z, so the column bends either way under one load.
#[test]
fn a_limit_is_used_where_modes_coincide() {
    let desk = Desk::new();
    let solid = STRUT.replace("[56, 24]", "[24, 8, 8]").replace("[10, 14]", "[3, 5], z = [3, 5]");
    desk.write("strut.toml", solid.replace("[-1, 0]", "[-1, 0, 0]"));
    desk.expect(0, "run strut.toml --device cpu --threads 1 --set limit.1.min=300");
    assert_used(&desk.summary("strut.out"), 300.0);
}

#[test]
fn the_gpu_follows_the_cpu() {
    let desk = Desk::new();
    if !has_gpu(&desk) {
        return;
    }
    let small = STRUT.replace("[56, 24]", "[24, 10]").replace("[10, 14]", "[4, 6]");
    desk.write("strut.toml", small.replace("min = 50", "min = 40"));
    let [cpu, gpu] = ["cpu", "gpu"].map(|device| {
        let run = format!("run strut.toml --device {device} --out {device} --iterations 12");
        desk.command(&run).output().unwrap();
        desk.summary(device)
    });
    assert_eq!(gpu["device"], "gpu");
    assert!((factor(&gpu) / factor(&cpu) - 1.0).abs() < 0.02, "{gpu} and {cpu}");
}
