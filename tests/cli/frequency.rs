//! The frequency objective on grids.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use osteon::{Options, ProblemBuilder, Solver};

use crate::{BAR, Desk, assert_close};

const BEAM: &str = include_str!("../../assets/examples/beam.toml");
const PINS: [&str; 2] = ["support.1.where.y=0.5", "support.0.where.y=0.5"];
/// Du and Olhoff's beams with no, one and two pinned ends: the circular frequency at a uniform
/// density from an assembled matrix, and their optimum.
const BEAMS: [(f64, f64); 3] = [(145.5692, 456.4), (103.7284, 288.7), (68.3986, 174.7)];

fn solver(text: &str, settings: &[&str]) -> Solver {
    let builder = ProblemBuilder::parse(text).unwrap();
    let assign = |builder: ProblemBuilder, setting: &&str| builder.assign(setting, "test").unwrap();
    let problem = settings.iter().fold(builder, assign).build().unwrap();
    Solver::new(&problem, &Options::default()).unwrap()
}

/// The bar, with a mass where its load was.
fn carrier() -> String {
    let text = BAR.replace("[[load]]", "[[mass]]").replace("force = [10, 0]", "mass = 4");
    text.replace("= 200", "= 200\ndensity = 3") + "\n[objective]\nkind = \"frequency\"\n"
}

#[test]
fn uniform_beams_have_the_reference_frequencies() {
    for (pins, (uniform, _)) in BEAMS.into_iter().enumerate() {
        let solution = solver(BEAM, &PINS[..pins]).analyze(vec![0.5; 3200]).unwrap();
        assert!((solution.objective().sqrt() / uniform - 1.0).abs() < 1e-5, "{solution:?}");
        assert_close(2.0 * PI * solution.frequencies_hz().unwrap()[0], uniform);
    }
}

#[test]
fn sharp_beams_reach_those_of_du_and_olhoff() {
    let desk = Desk::new();
    desk.write("beam.toml", BEAM);
    for (pins, (_, published)) in BEAMS.into_iter().enumerate() {
        let settings: String = PINS[..pins].iter().map(|pin| format!(" --set {pin}")).collect();
        desk.expect(
            0,
            &format!(
                "run beam.toml --device cpu --threads 1 --set grid.elements=[240,30]{settings}"
            ),
        );
        let summary = desk.summary("beam.out");
        let frequency = summary["objective"].as_f64().unwrap().sqrt();
        assert!(frequency >= 0.97 * published, "{frequency} of {published}");
        assert!(summary["volume_fraction"].as_f64().unwrap() <= 0.5002);
    }
}

/// This grid grows diagonals of one cell, whose own modes a V-cycle does not show.
#[test]
fn the_modes_of_thin_members_do_not_escape_the_optimiser() {
    let settings = [PINS[0], "grid.elements=[200,26]"];
    let solution = solver(BEAM, &settings).run(|_| ControlFlow::Continue(())).unwrap();
    let believed = solution.history().last().unwrap().objective;
    assert!(solution.objective() > 0.98 * believed, "{} of {believed}", solution.objective());
}

#[test]
fn a_mass_on_a_weightless_bar_is_a_mass_on_a_spring() {
    let guided = ["support.1.where={}", "support.1.fix=y", "material.poisson_ratio=0"];
    let solver = solver(&carrier(), &[&guided[..], &["material.density=0"]].concat());
    let solution = solver.analyze(vec![1.0; 72]).unwrap();
    assert_close(solution.objective(), 200.0 * 0.5 / 3.0 / 4.0);
    assert_close(solution.mode_shape(0).unwrap()[6 * 7][0].into(), 0.5);
}

#[test]
fn every_method_improves_and_reports_what_analyze_finds() {
    let desk = Desk::new();
    desk.write("carrier.toml", carrier());
    let uniform = solver(&carrier(), &[]).analyze(vec![0.5; 72]).unwrap().objective();
    let lanczos = "s-apg --set solver.eigensolver=lanczos --set solver.eigenpairs=2";
    for method in ["s-pg", "subgradient", "adaptive-smoothing", lanczos, "s-apg"] {
        desk.expect(0, &format!("run carrier.toml --iterations 60 --out run --method {method}"));
        desk.expect(0, "analyze carrier.toml --density run/density.npy --out again");
        let [run, again] = ["run", "again"].map(|folder| desk.summary(folder));
        assert!(run["objective"].as_f64().unwrap() > 1.5 * uniform, "{method}: {run}");
        assert_eq!(run["objective"], again["eigenvalues"][0]);
        assert!(run["volume_fraction"].as_f64().unwrap() <= 0.5001);
    }
    let text = |name| String::from_utf8_lossy(&desk.read(name)).into_owned();
    assert!(text("run/design.vti").contains("Name=\"mode_4\""));
    assert!(text("run/history.csv").contains("eigenvalue_3"));
    assert!(desk.expect(0, "check carrier.toml").stdout.contains("[0, 1]: total mass 4\n"));
}

#[test]
fn what_has_no_frequency_is_refused_with_the_cause() {
    let desk = Desk::new();
    desk.write("carrier.toml", carrier());
    desk.write("bare.toml", carrier().replace("density = 3", ""));
    let cut = "--set region.0.state=void --set region.0.where.x=[1,2]";
    for (arguments, cause) in [
        ("bare.toml", "needs the mass per volume"),
        ("carrier.toml --set support.1.fix=x", "mechanism"),
        (&format!("carrier.toml {cut}"), "which void separates"),
        ("carrier.toml --set material.density=0 --set mass=[]", "massless"),
        ("carrier.toml --set mass.0.mass=-1", "mass.0.mass"),
        ("carrier.toml --method bisection", "linear in the design"),
        ("carrier.toml --set objective.kind=compliance", "only to the frequency"),
        ("bar.toml --method s-apg", "of the frequency objective"),
    ] {
        let said = desk.expect(2, &format!("run {arguments}")).stderr;
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_resumed_run_ends_with_the_same_bytes() {
    let desk = Desk::new();
    desk.write("carrier.toml", carrier());
    desk.expect(0, "run carrier.toml --device cpu --iterations 30 --out whole");
    desk.expect(0, "run carrier.toml --device cpu --iterations 13 --out parts");
    desk.expect(0, "resume parts --device cpu --iterations 30");
    assert!(desk.read("whole/density.npy") == desk.read("parts/density.npy"));
}
