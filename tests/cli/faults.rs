//! Wrong input is refused with its place, before anything is written.

use crate::{BAR, Desk};

#[test]
fn a_fault_in_the_file_names_its_line() {
    let desk = Desk::new();
    for (old, new, line, words) in [
        ("thickness", "thikness", 4, "did you mean `thickness`?"),
        ("fraction = 0.5", "fraction = 50", 10, "out of range"),
        ("x = \"max\"", "x = 12", 20, "x = [0, 3], y = [0, 1]"),
        ("x = \"max\"", "x = 0", 20, "act on supports"),
        ("y = \"min\" }", "y = \"min\" }\nfix = \"x\"", 12, "translate along y"),
        ("[12, 6]", "[3000000, 1000000]", 2, "B of memory"),
    ] {
        desk.write("bad.toml", BAR.replace(old, new));
        let ran = desk.expect(2, "run bad.toml");
        assert!(ran.stderr.starts_with(&format!("error: bad.toml:{line}: ")), "{}", ran.stderr);
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
        assert!(ran.stdout.is_empty() && !desk.path("bad.out").exists());
    }
}

#[test]
fn a_fault_that_the_engine_finds_names_its_line_too() {
    let desk = Desk::new();
    // The solid cells just fit the budget, but not with what the filter spreads around them.
    desk.write(
        "bad.toml",
        format!("{BAR}[[region]]\nwhere = {{ y = [0, 0.5] }}\nstate = \"solid\""),
    );
    for command in ["check", "run"] {
        let message = desk.expect(2, &format!("{command} bad.toml")).stderr;
        assert!(message.contains("error: bad.toml:10: design.volume_fraction"), "{message}");
        assert!(!desk.path("bad.out").exists());
    }
}

#[test]
fn a_fault_in_the_arguments_names_them() {
    let desk = Desk::new();
    for (status, arguments, words) in [
        (2, "run absent.toml", "absent.toml: cannot read"),
        (2, "run bar.toml --method sqp", "--method sqp: solver.method: unknown value"),
        (2, "run bar.toml --iterations 0", "--iterations 0: "),
        (2, "run bar.toml --threads 0", "threads: 0"),
        (2, "run bar.toml --set design.penalty=nan", "--set design.penalty=nan: "),
        (2, "run bar.toml --out bar.toml/results", "cannot write here"),
        (2, "analyze bar.toml --density bar.toml", "not an npy file"),
        (2, "analyze bar.toml", "--density"),
    ] {
        let ran = desk.expect(status, arguments);
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
        assert!(!ran.stderr.contains("iteration 1") && !desk.path("bar.out").exists());
    }
}

#[test]
fn a_mutated_problem_of_any_kind_is_built_or_refused_with_a_fix() {
    let (desk, mut random) = (crate::resuming::desk(), fastrand::Rng::with_seed(7));
    let scraps = ["nan", "-inf", "1e308", "-", "0", "4000000000", "[]", "{}", "\"", "\n", ""];
    let files = ["truss.toml", "carrier.toml"].map(|name| desk.read(name));
    let building = desk.expect(0, "example metro").stdout.into_bytes();
    for original in files.into_iter().chain([building]) {
        let mut built = 0;
        for _ in 0..500 {
            let (mut bytes, start) = (original.clone(), random.usize(..original.len() - 3));
            let scrap = scraps[random.usize(..scraps.len())];
            bytes.splice(start..start + random.usize(..4), scrap.bytes());
            let parsed = osteon::ProblemBuilder::parse(&String::from_utf8_lossy(&bytes));
            match parsed.and_then(osteon::ProblemBuilder::build) {
                Ok(_) => built += 1,
                Err(error) => assert!(error.to_string().contains("fix: "), "{error}"),
            }
        }
        assert!((5..400).contains(&built), "{built}");
    }
}
