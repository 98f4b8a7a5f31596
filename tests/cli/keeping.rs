//! What a result would replace is kept, unless it is a finished result that nobody has touched.

use std::collections::BTreeMap;
use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::time::{Duration, SystemTime};

use osteon::{Checkpoint, Problem, ResultFolder, Solution, Solver};

use crate::Desk;
use crate::resuming::desk;

const PLATE: &str = "run beam.toml --device cpu -o out --iterations 3";
const SOLID: &str = "run beam.toml --device cpu -o out --iterations 3 \
    --set grid.elements=[6,4,4] --set load.0.force=[0,1,0]";
const ANALYZE: &str = "analyze beam.toml --device cpu -o out --density out/density.npy";

/// The files that were set aside, by their names without `kept-`.
fn kept(desk: &Desk) -> BTreeMap<String, Vec<u8>> {
    let files = desk.contents("out").into_iter();
    files.filter_map(|(name, bytes)| Some((name.strip_prefix("kept-")?.into(), bytes))).collect()
}

fn append(desk: &Desk, name: &str) -> Vec<u8> {
    let edited = [&desk.read(name)[..], b"a note\n"].concat();
    desk.write(name, &edited);
    edited
}

/// Runs the beam for five iterations, and is then interrupted or ends without writing results.
fn break_off(desk: &Desk, is_written: bool) {
    let problem = Problem::load(desk.path("beam.toml")).unwrap();
    let folder = ResultFolder::open(desk.path("out")).unwrap();
    let solver = Solver::new(&problem, &Default::default()).unwrap();
    let mut count = 0;
    let solution = solver.with_checkpoints(&folder, None).run(|_| {
        count += 1;
        if count < 5 { Continue(()) } else { Break(()) }
    });
    if is_written {
        folder.write(&solution.unwrap()).unwrap();
    }
}

#[test]
fn an_untouched_result_is_replaced_without_a_copy_or_a_word() {
    let desk = desk();
    let preview = format!("{PLATE} --preview 1 --animate");
    let truss = "run truss.toml -o out --iterations 2";
    for command in [PLATE, PLATE, &preview, "resume out --iterations 5", SOLID, truss, PLATE] {
        let ran = desk.expect(0, command);
        assert!(kept(&desk).is_empty() && !ran.stderr.contains("kept"), "{}", ran.stderr);
        // A copy has other times, but is no less untouched.
        desk.contents("out").iter().for_each(|(name, it)| desk.write(&format!("out/{name}"), it));
    }
}

#[test]
fn each_edited_file_is_kept() {
    let desk = desk();
    desk.expect(0, SOLID);
    for name in desk.names("out") {
        let edited = append(&desk, &format!("out/{name}"));
        let ran = desk.expect(0, &format!("{SOLID} --preview 1"));
        assert!(ran.stderr.contains(&format!("kept-1-{name}")), "{}", ran.stderr);
        assert!(kept(&desk) == [(format!("1-{name}"), edited)].into(), "{name}");
        fs::remove_file(desk.path(&format!("out/kept-1-{name}"))).unwrap();
    }
}

#[test]
fn an_edited_file_that_is_not_in_the_way_stays_until_it_is() {
    let desk = desk();
    desk.expect(0, SOLID);
    desk.write("out/design.stl", "solid edited");
    desk.expect(0, PLATE);
    assert_eq!(desk.read("out/design.stl"), b"solid edited");
    desk.expect(0, SOLID);
    assert_eq!(kept(&desk), [("1-design.stl".into(), b"solid edited".into())].into());
}

#[test]
fn without_checksums_a_file_younger_than_its_summary_counts_as_edited() {
    let desk = desk();
    for edited in [None, Some("history.csv")] {
        desk.expect(0, PLATE);
        let mut summary = desk.summary("out");
        summary.as_object_mut().unwrap().remove("checksums").unwrap();
        desk.write("out/summary.json", summary.to_string());
        let then = SystemTime::now() - Duration::from_secs(3600);
        for name in desk.names("out") {
            let file = fs::File::options().write(true).open(desk.path("out").join(name));
            file.unwrap().set_modified(then).unwrap();
        }
        let edited =
            edited.map(|name| (format!("1-{name}"), append(&desk, &format!("out/{name}"))));
        desk.expect(0, PLATE);
        assert!(kept(&desk) == edited.into_iter().collect());
    }
}

#[test]
fn an_unfinished_run_can_still_be_resumed_after_another() {
    // Interrupted, killed, and killed beside an earlier result; then a kind without checkpoints.
    let chain = "run chain.toml -o out";
    for (before, is_written, next) in [
        (None, true, PLATE),
        (None, false, PLATE),
        (Some(PLATE), false, PLATE),
        (None, true, chain),
    ] {
        let desk = desk();
        desk.write("chain.toml", desk.expect(0, "example chain").stdout);
        before.map(|command| desk.expect(0, command));
        break_off(&desk, is_written);
        let ran = desk.expect(0, next);
        let [name] = &kept(&desk).into_keys().collect::<Vec<_>>()[..] else {
            panic!("{}", ran.stderr)
        };
        let path = std::path::Path::new("out").join(format!("kept-{name}"));
        assert!(
            ran.stderr.contains(&format!("osteon resume {}", path.display())),
            "{}",
            ran.stderr
        );
        assert_eq!(Checkpoint::load(desk.path("").join(path)).unwrap().iterations(), 5);
    }
    let desk = desk();
    break_off(&desk, true);
    desk.expect(0, "resume out --iterations 7");
    assert!(kept(&desk).is_empty());
}

#[test]
fn an_analysis_keeps_the_optimised_design_once() {
    let desk = desk();
    desk.expect(0, PLATE);
    let mut design = desk.contents("out");
    design.remove("checkpoint");
    let design = design.into_iter().map(|(name, bytes)| (format!("1-{name}"), bytes)).collect();
    assert!(desk.expect(0, ANALYZE).stderr.contains("kept-1-history.csv"));
    desk.expect(0, ANALYZE);
    desk.expect(0, PLATE);
    assert!(kept(&desk) == design);
}

#[test]
fn a_run_keeps_the_result_that_is_its_own_input() {
    let desk = desk();
    let region =
        |mesh| format!("{SOLID} --set region.0={{where={{mesh='{mesh}'}},volume_fraction=0.5}}");
    desk.expect(0, SOLID);
    desk.write("copy.stl", desk.read("out/design.stl"));
    desk.expect(0, &region("copy.stl"));
    assert!(kept(&desk).is_empty());
    let mesh = desk.read("out/design.stl");
    assert!(desk.expect(0, &region("./out/design.stl")).stderr.contains("an input"));
    assert!(kept(&desk) == [("1-design.stl".into(), mesh)].into());
}

/// A folder in a file's place fails its rename on every system, as an open file does on Windows.
fn write_with_obstacle(desk: &Desk, name: &str) -> (Solution, String) {
    let problem = Problem::load(desk.path("bar.toml")).unwrap();
    let folder = ResultFolder::open(desk.path("out")).unwrap();
    let solver =
        Solver::new(&problem, &Default::default()).unwrap().with_checkpoints(&folder, None);
    let solution = solver.run(|_| Break(())).unwrap();
    let obstacle = desk.path("out").join(name);
    fs::remove_file(&obstacle).and_then(|()| fs::create_dir(&obstacle)).unwrap();
    folder.write(&solution).unwrap();
    fs::remove_dir(obstacle).unwrap();
    (solution, folder.warnings().concat())
}

#[test]
fn a_file_that_cannot_be_replaced_gets_a_spare_name() {
    let desk = desk();
    desk.expect(0, PLATE);
    let (solution, warnings) = write_with_obstacle(&desk, "density.npy");
    assert!(warnings.contains("new-1-density.npy"), "{warnings}");
    let problem = Problem::load(desk.path("bar.toml")).unwrap();
    let written = problem.read_density(desk.path("out/new-1-density.npy")).unwrap();
    assert_eq!(Some(&written[..]), solution.density());
    assert!(desk.summary("out")["files"].as_array().unwrap().contains(&"new-1-density.npy".into()));
    desk.expect(0, "export out --to bar.svg");

    write_with_obstacle(&desk, "checkpoint");
    assert_eq!(Checkpoint::load(desk.path("out")).unwrap().iterations(), 1);
}

#[test]
fn a_summary_that_cannot_be_replaced_leaves_both_results_whole() {
    let desk = desk();
    desk.expect(0, PLATE);
    let mut before = desk.contents("out");
    before.remove("summary.json");
    let (_, warnings) = write_with_obstacle(&desk, "summary.json");
    assert!(warnings.contains("new-1-summary.json"), "{warnings}");
    let after = desk.contents("out");
    assert!(before.iter().all(|(name, bytes)| after[name] == *bytes));
    let summary: serde_json::Value = serde_json::from_slice(&after["new-1-summary.json"]).unwrap();
    let files = summary["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    assert_eq!(
        files.filter(|name| after.contains_key(*name) && !before.contains_key(*name)).count(),
        before.len()
    );
}
