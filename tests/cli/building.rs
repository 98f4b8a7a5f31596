//! Buildings, and the files of their records.

use crate::{Desk, assert_close};

const BUILDING: &str = r#"[building]
mass = [2.0]
stiffness = [[50, 200]]
damping = [0]

[[record]]
file = "shake.csv"

[objective]
kind = "peak-response"
response = "displacement"
"#;

const PEER: &str = "A title\nA place\nACCELERATION TIME SERIES IN UNITS OF G\n";

/// In a folder of its own, as paths are relative to the problem.
fn desk(record: &str) -> Desk {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("site")).unwrap();
    desk.write("site/b.toml", BUILDING);
    desk.write("site/shake.csv", record);
    desk
}

#[test]
fn every_form_of_a_record_gives_the_closed_form() {
    // A sudden constant acceleration a moves an undamped mass by 2 a m / k.
    for record in [
        "time,acceleration\n0,-4.903325\n2,-4.903325\n".into(),
        "Test 4;;\r\n\r\nAcceleration (g);Time (s);\r\n-0,5;1\r\n;;\r\n-0,5;2,5\r\n".into(),
        "time\tacceleration\n0\t-4,903325\n2\t-4,903325\n".into(),
        format!("{PEER}NPTS=    3, DT=   .7500 SEC\n -.5000E+00-5.000E-01\n -.5 0.0\n"),
        format!("{PEER}   3   0.75   NPTS, DT\n -.5 -.5 -.5\n"),
    ] {
        let desk = desk(&record);
        desk.expect(0, "run site/b.toml");
        assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.0980665);
        assert!(desk.read("b.out/x.npy").ends_with(&200f64.to_le_bytes()));
    }
}

#[test]
fn a_stated_unit_is_converted_and_shown() {
    for (record, setting, shown) in [
        (
            "t (ms),Accel (gal)\n0,490.3325\n2000,490.3325\n",
            "gravity=9.81",
            "in gal with times in ms",
        ),
        ("time,acceleration (g's)\n0,0.5\n2,0.5\n", "gravity=9.80665", "in g's"),
        ("0 0.5\n2 0.5\n", "unit=g", "in g"),
        ("acc_g\n0.5\n0.5\n", "step=2", "in g"),
        ("time,acceleration\n0,1\n2,1\n", "scale=4.903325", "in the problem's units"),
    ] {
        let (desk, problem) = (desk(record), format!("site/b.toml --set record.0.{setting}"));
        let ran = desk.expect(0, &format!("check {problem}"));
        let line = format!("2 samples over 2, peak acceleration 4.903325, read {shown}\n");
        assert!(ran.stdout.contains(&line) && !ran.stderr.contains("warning"), "{}", ran.stdout);
        desk.expect(0, &format!("run {problem}"));
        assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.0980665);
    }
}

#[test]
fn a_scale_stands_for_the_conversion_with_a_warning() {
    let desk = desk("time,acceleration (cm/s2)\n0,490.3325\n2,490.3325\n");
    let ran = desk.expect(0, "run site/b.toml --set record.0.scale=0.01");
    assert!(ran.stderr.contains("shake.csv:1: the record is in cm/s2"), "{}", ran.stderr);
    assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.0980665);
}

#[test]
fn a_weights_frequencies_are_converted_to_hertz() {
    let desk = desk("time,acceleration\n0,3\n2,3\n");
    let [hertz, rpm] = ["\n0,1\n2,5\n", "frequency (rpm),weight\n0,1\n120,5\n"].map(|weight| {
        desk.write("site/w.csv", weight);
        let band = "{kind='frequency-response',response='drift',band=[0.1,9],weight='w.csv'}";
        desk.expect(
            0,
            &format!("run site/b.toml --set building.damping=[1] --set objective={band}"),
        );
        desk.summary("b.out")["objective"].as_f64().unwrap()
    });
    assert_close(rpm, hertz);
}

#[test]
fn a_problem_may_be_pasted_from_a_page_or_typed_on_windows() {
    let desk = desk("");
    std::fs::create_dir(desk.path("site/a\u{a0}b")).unwrap();
    desk.write("site/a\u{a0}b/test.csv", "time,acceleration\n0,5\n2,5\n");
    let pasted = BUILDING.replace(" =", "\u{a0}=\u{200b}").replace("shake", "a\u{a0}b\\test");
    desk.write("site/b.toml", format!("# it's \"pasted\n{pasted}"));
    desk.expect(0, "run site/b.toml");
    assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.1);
    desk.write("site/b.toml", BUILDING.replace("shake", "data\\shake"));
    assert!(desk.expect(2, "check site/b.toml").stderr.contains("forward slashes"));
}

#[test]
fn three_directions_add_as_a_vector() {
    let desk = desk("z,time,y,x\n2,0,2,1\n2,2,2,1\n");
    let three = BUILDING.replace("[[50, 200]]", "{ horizontal = [[50, 200]], z = [[20, 200]] }");
    desk.write("site/b.toml", three.replace("[0]", "{ x = [0], y = [0], vertical = [0] }"));
    desk.expect(0, "run site/b.toml");
    assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.06);
    desk.expect(0, "run site/b.toml --set objective.directions=y");
    assert_close(desk.summary("b.out")["objective"].as_f64().unwrap(), 0.04);
}

#[test]
fn a_limit_that_cannot_be_met_exits_with_its_excess() {
    let desk = desk("time,acceleration\n0,3\n2,3\n");
    let ran = desk.expect(1, "run site/b.toml --set limit.0={response='drift',max=0.05}");
    assert!(ran.stderr.contains("drift of storey 1 0.06, 20% over"), "{}", ran.stderr);
    assert!(!desk.path("b.out").exists());
}

#[test]
fn faults_name_their_place_and_cause() {
    let good = "time,acceleration\n0,3\n2,3\n";
    let band = "objective={kind='frequency-response',response='drift',band=[0.1,9]}";
    for (record, setting, expected) in [
        ("time,acceleration\n0,3\n\n0,3\n", "format=1", "shake.csv:4: the time 0 is not after 0"),
        ("time,acceleration\n0,3\n1,high\n", "format=1", "shake.csv:3: `acceleration` is \"high\""),
        ("time,acceleration\n0,0\n1,0\n", "format=1", "never moves"),
        (&format!("{PEER}NPTS= 3, DT= .1\n1 2\n"), "format=1", "shake.csv:4: NPTS is 3, but 2"),
        ("PK\x03\x04 xl/workbook.xml", "format=1", "it is an Excel workbook"),
        (good, "record.0.unit=cm", "a unit of acceleration"),
        (good, "record.0.file=none.csv", "none.csv: cannot read"),
        (good, "building.stiffness=[[9,1]]", "backwards"),
        (good, "building.stiffness=[1e25]", "too many"),
        (good, "building.damping=[1,2]", "a list of 1"),
        (good, "building.mass=[nan]", "out of range"),
        (good, "objective.storeys=[0]", "no storey 0"),
        (good, band, "unbounded"),
    ] {
        let ran = desk(record).expect(2, &format!("check site/b.toml --set {setting}"));
        assert!(ran.stderr.contains(expected) && ran.stderr.contains("fix:"), "{}", ran.stderr);
    }
}

#[test]
fn the_examples_improve_within_their_limits() {
    let desk = Desk::new();
    for name in ["isolation", "metro"] {
        desk.write("b.toml", desk.expect(0, &format!("example {name}")).stdout);
        desk.expect(0, "run b.toml");
        let summary = desk.summary("b.out");
        assert_eq!(summary["status"], "converged");
        assert!(summary["objective"].as_f64() < summary["objective_before"].as_f64());
        let [value, max] = ["value", "max"].map(|key| summary["limits"][0][key].as_f64().unwrap());
        assert_close(value, max);
    }
}
