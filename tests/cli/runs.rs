//! run and analyze: files, streams and exit statuses.

use serde_json::Value;

use crate::{BAR_COMPLIANCE, Desk, assert_close};

#[test]
fn a_run_writes_a_design_that_analyze_confirms() {
    let desk = Desk::new();
    let ran = desk.expect(0, "run bar.toml");
    assert!(ran.stderr.starts_with("device: cpu") && ran.stderr.contains(" left"));
    assert!(ran.stdout.contains("objective") && ran.stdout.ends_with("bar.out\n"));
    for file in ["history.csv", "history.svg", "design.vti", "design.png"] {
        assert!(!desk.read(&format!("bar.out/{file}")).is_empty());
    }
    let objective = desk.summary("bar.out")["objective"].as_f64().unwrap();
    // Half the material is at best half as stiff, and the uniform start is an eighth as stiff.
    assert!((2.0..8.0).contains(&(objective / BAR_COMPLIANCE)), "{objective}");

    let again =
        desk.expect(0, "analyze bar.toml --density bar.out/density.npy --out again --quiet");
    assert_eq!(again.stderr, "");
    assert_close(desk.summary("again")["objective"].as_f64().unwrap(), objective);
}

#[test]
fn json_progress_is_all_that_stdout_carries() {
    let desk = Desk::new();
    let flags = "--progress json --iterations 4 --method oc --set solver.tolerance=0";
    let stdout = desk.expect(0, &format!("run bar.toml {flags}")).stdout;
    let lines: Vec<Value> =
        stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (result, steps) = lines.split_last().unwrap();
    assert_eq!(
        steps.iter().map(|step| step["iteration"].clone()).collect::<Vec<_>>(),
        [1, 2, 3, 4]
    );
    let summary = desk.summary("bar.out");
    assert!(summary["status"] == "iteration-limit" && summary["method"] == "oc");
    for key in ["status", "objective", "iterations", "cases"] {
        assert_eq!(result[key], summary[key]);
    }
}

#[test]
fn the_thread_count_does_not_change_the_design() {
    let desk = Desk::new();
    desk.write("solid.toml", desk.expect(0, "example cantilever").stdout);
    let run = "run solid.toml --set grid.elements=[33,17,18] --iterations 5";
    desk.expect(0, &format!("{run} --threads 1 --out one"));
    desk.expect(0, &format!("{run} --threads 2 --out two"));
    assert!(desk.read("one/density.npy") == desk.read("two/density.npy"));
    assert!(desk.path("one/design.stl").exists());
}

#[test]
fn closed_pipes_do_not_stop_a_run() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = desk.command("run bar.toml --progress json");
    let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert!(status.success() && desk.path("bar.out/summary.json").exists());
}

#[cfg(unix)]
#[test]
fn the_reported_time_includes_reading_the_problem() {
    use std::io::Write;
    use std::process::Stdio;

    let desk = Desk::new();
    let mut command = desk.command("run /dev/stdin --iterations 1 --out out --quiet");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // More than a pipe holds, so the reading has begun when this returns.
    writeln!(input, "{}#{}", crate::BAR, " ".repeat(1 << 20)).unwrap();
    let pause = std::time::Duration::from_millis(500);
    std::thread::sleep(pause);
    drop(input);
    assert!(child.wait().unwrap().success());
    assert!(desk.summary("out")["seconds"].as_f64().unwrap() >= pause.as_secs_f64());
}
