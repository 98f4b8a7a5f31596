//! Nothing of the user's is lost, and no earlier result.

use std::collections::BTreeMap;

use crate::resuming::desk;
use crate::{BAR, Desk, Ran};

impl Desk {
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let file = |entry: std::fs::DirEntry| {
            (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
        };
        entries.map(file).collect()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        self.contents(folder).into_keys().collect()
    }
}

#[test]
fn a_users_file_with_a_results_name_stops_the_run_before_it_starts() {
    let solid = "run beam.toml --set grid.elements=[4,2,2] --set load.0.force=[0,1,0] --animate";
    for command in [solid, "run beam.toml", "run truss.toml", "check beam.toml"] {
        let first = desk();
        first.expect(0, &format!("{command} --iterations 1 -o out"));
        for name in first.names("out") {
            let desk = desk();
            desk.write(&name, "{\"files\": [\"beam.toml\"]}");
            let before = desk.contents(".");
            let ran = desk.expect(2, &format!("{command} --iterations 1 -o ."));
            assert!(ran.stderr.contains(&name) && !ran.stderr.contains("iteration 1"));
            assert!(desk.contents(".") == before, "{name}");
        }
        first.expect(0, &format!("{command} --iterations 1 -o out"));
    }
}

#[test]
fn files_that_are_not_in_the_way_stay() {
    let desk = desk();
    let mine = ["bars.csv", "design.stl", "design.gif", "setup.png", "notes.osteon-partial"];
    mine.iter().for_each(|name| desk.write(name, "mine"));
    desk.write(".design.vti.osteon-partial", "from a run that was killed");
    desk.write(".x.npy.osteon-partial", "from a run that was killed");
    for _ in 0..2 {
        desk.expect(0, "run beam.toml --iterations 2 -o .");
    }
    assert!(mine.iter().all(|name| desk.read(name) == b"mine"));
    assert!(desk.names(".").iter().all(|name| !name.starts_with('.')));
}

#[test]
fn a_file_that_comes_during_the_run_is_set_aside() {
    let desk = desk();
    let problem = osteon::Problem::load(desk.path("bar.toml")).unwrap();
    let folder = osteon::ResultFolder::open(desk.path("out")).unwrap();
    let solver = osteon::Solver::new(&problem, &Default::default()).unwrap();
    let solution = solver.run(|_| std::ops::ControlFlow::Break(())).unwrap();
    desk.write("out/design.png", "mine");
    desk.write("out/kept-1-design.png", "mine too");
    folder.write(&solution).unwrap();
    assert_eq!(desk.read("out/kept-1-design.png"), b"mine too");
    assert_eq!(desk.read("out/kept-2-design.png"), b"mine");
    assert!(folder.warnings().concat().contains("kept-2-design.png"));
}

#[test]
fn an_analysis_leaves_the_run_to_go_on_with() {
    let desk = desk();
    desk.expect(0, "run beam.toml --iterations 2");
    desk.expect(0, "analyze beam.toml --density beam.out/density.npy");
    let ran = desk.expect(0, "resume beam.out --iterations 3 --progress json");
    assert_eq!(ran.stdout.lines().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_no_earlier_result() {
    // In blocks of 512 bytes: no room at all, room for the problem, and room for a checkpoint.
    for (blocks, command) in [0, 4, 24].into_iter().flat_map(|blocks| {
        ["run beam.toml -o out --iterations 6", "resume out --iterations 6"].map(|it| (blocks, it))
    }) {
        let desk = desk();
        desk.expect(0, "run beam.toml -o out --iterations 3");
        let mut before = desk.contents("out");
        let line = format!("ulimit -f {blocks}; exec \"$0\" {command} --checkpoint-every 0");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_osteon")]).current_dir(desk.path("."));
        let ran = Ran::from(shell.output().unwrap());
        assert_eq!(ran.status, Some(if blocks == 0 { 2 } else { 1 }), "{}", ran.stderr);
        assert_eq!(ran.stderr.contains("checkpoint was not saved"), blocks == 4, "{}", ran.stderr);
        let is_saved = blocks == 24 || blocks == 4 && command.starts_with("resume");
        assert_eq!(ran.stderr.contains("osteon resume out --out"), is_saved, "{}", ran.stderr);
        let mut after = desk.contents("out");
        if blocks == 24 {
            // The work is not lost either.
            assert_eq!(osteon::Checkpoint::load(desk.path("out")).unwrap().iterations(), 6);
            if after.remove("checkpoint.next").is_none() {
                before.remove("checkpoint");
                after.remove("checkpoint");
            }
        }
        assert!(after == before, "{blocks} {command}: {:?}", after.keys());
        desk.expect(0, "resume out --iterations 6");
    }
}

#[test]
fn however_a_problem_is_saved_it_gives_the_same_design() {
    let desk = desk();
    let truss = String::from_utf8(desk.read("truss.toml")).unwrap();
    for (text, design) in [(BAR, "density.npy"), (&truss, "bars.csv")] {
        let text = format!("# Träger\n{text}");
        let windows = text.replace('\n', "\r\n");
        let wide = |order: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{windows}").encode_utf16().flat_map(order).collect::<Vec<_>>()
        };
        let forms: [Vec<u8>; 7] = [
            text.clone().into(),
            format!("\u{feff}{windows}").into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
            windows.chars().map(|letter| letter as u8).collect(),
            text.to_uppercase().into(),
            text.replace("[3.0, 1.0]", "[3, 1]").replace("7860", "7860.0").into(),
        ];
        let designs = forms.map(|form| {
            desk.write("saved.toml", form);
            desk.expect(0, "run saved.toml --iterations 2");
            desk.expect(0, "resume saved.out --iterations 3");
            desk.read(&format!("saved.out/{design}"))
        });
        assert!(designs.iter().all(|design| *design == designs[0]));
    }
}
