//! Trusses, from the file to the results.

use crate::{Desk, assert_close};

/// Two weightless bars at right angles are best when equally stiff: `E V / ((a^2 + b^2) m)`.
const CORNER: &str = r#"[truss]
nodes = [[0, 0], [3, 0], [0, 4]]
bars = [[0, 1], [0, 2]]
volume = 2

[material]
youngs_modulus = 1000
density = 0

[[support]]
where = { x = 3 }

[[support]]
where = { y = "max" }

[[mass]]
where = { x = 0, y = 0 }
mass = 5

[solver]
tolerance = 1e-5
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("corner.toml", CORNER);
    desk
}

fn text(desk: &Desk, name: &str) -> String {
    String::from_utf8(desk.read(name)).unwrap()
}

#[test]
fn a_run_writes_the_bars_the_frequencies_and_the_bound() {
    let desk = desk();
    assert!(desk.expect(0, "run corner.toml --device gpu").stderr.contains("on the CPU, in f64"));
    let summary = desk.summary("corner.out");
    assert_eq!((&summary["status"], &summary["device"]), (&"converged".into(), &"cpu".into()));
    assert_close(summary["objective"].as_f64().unwrap(), 16.0);
    assert_close(summary["eigenvalues"][1].as_f64().unwrap(), 16.0);
    assert_close(summary["frequencies_hz"][0].as_f64().unwrap(), 4.0 / std::f64::consts::TAU);
    assert!((16.0..16.001).contains(&summary["bound"].as_f64().unwrap()));
    assert!(summary.get("volume_fraction").is_none());

    let bars = text(&desk, "corner.out/bars.csv");
    let rows: Vec<_> = bars.lines().map(|row| row.rsplit_once(',').unwrap()).collect();
    assert_eq!([rows[0].0, rows[1].0, rows[2].0], ["x1,y1,x2,y2", "0,0,3,0", "0,0,0,4"]);
    assert_close(rows[1].1.parse().unwrap(), 0.24);
    assert_close(rows[2].1.parse().unwrap(), 0.32);
    let [history, plot] = ["csv", "svg"].map(|it| text(&desk, &format!("corner.out/history.{it}")));
    assert!(history.contains("seconds,eigenvalue_1,eigenvalue_2,eigenvalue_3,bound\n"));
    assert!(plot.contains("lowest eigenvalues") && !(history + &plot).contains("NaN"));
}

#[test]
fn a_space_truss_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = desk();
    desk.write("tower.toml", desk.expect(0, "example tower").stdout);
    let [one, three] = [1, 3].map(|threads| {
        desk.expect(0, &format!("run tower.toml --iterations 20 --threads {threads}"));
        text(&desk, "tower.out/bars.csv")
    });
    assert!(one.starts_with("x1,y1,z1,x2,y2,z2,area\n") && one == three);
}

#[test]
fn a_run_clears_another_kinds_results_but_not_the_users_files() {
    let desk = desk();
    let has = |name: &str| desk.path("out").join(name).exists();
    desk.expect(0, "run corner.toml --out out");
    desk.write("out/x.npy", "mine");
    desk.expect(0, "run bar.toml --out out --iterations 1");
    assert!(!has("bars.csv") && has("density.npy"));
    desk.expect(0, "run corner.toml --out out");
    assert!(has("bars.csv") && !has("density.npy") && !has("design.vti") && has("x.npy"));
}

#[test]
fn faults_are_refused_with_their_cause() {
    let desk = desk();
    for (setting, cause) in [
        ("support.1.fix=x", "mechanism: node"),
        ("truss.nodes.3=[1,1]", "node 3 at [1, 1] can move"),
        ("mass.0.where.x=3", "massless"),
        ("material={}", "material.density: a frequency needs the mass per volume"),
        ("support=[]", "nothing holds"),
        ("mass.0.where.x=1", "picks no node"),
        ("mass.0.mass=-1", "mass.0.mass"),
        ("truss.bars.1=[0,3]", "there is no node 3"),
        ("truss.bars.1=[1,0]", "repeats bar 0"),
        ("truss.bars.1=[1,1]", "no length"),
        ("truss.min_area=1", "leave none of the volume"),
        ("truss.max_length=1", "no bar is this short"),
        ("truss.lattice=[2,2]", "nodes of its own"),
        ("truss={lattice=[900,900],volume=1}", "bars, and the limit is"),
        ("solver.method=oc", "s-apg"),
        ("solver.step=nan", "solver.step"),
    ] {
        let message = desk.expect(2, &format!("run corner.toml --set {setting}")).stderr;
        assert!(message.contains(cause), "{setting}: {message}");
    }
    assert!(desk.expect(2, "analyze corner.toml --density d.npy").stderr.contains("[grid]"));
}

/// Thin bars' own modes set the optimum here. The value is that of `bisection`.
#[test]
fn a_truss_that_carries_only_itself_comes_near_its_optimum() {
    let desk = Desk::new();
    let problem = "[truss]\nlattice = [4, 3]\nspacing = 1\nvolume = 0.1\nmin_area = 1e-8
[material]\nyoungs_modulus = 2e11\ndensity = 7850\n[[support]]\nwhere.x = 0
[objective]\nkind = 'frequency'";
    desk.write("bare.toml", problem);
    desk.expect(0, "run bare.toml");
    let objective = desk.summary("bare.out")["objective"].as_f64().unwrap();
    assert!((0.999..1.0001).contains(&(objective / 1.07275e7)), "{objective}");
}

/// One node can take most of the volume and hold the run at its own frequency, a seventh of the
/// optimum.
#[test]
fn a_heavy_node_that_carries_nothing_vanishes() {
    let desk = Desk::new();
    let bars: Vec<_> = (0..7).flat_map(|to| (0..to).map(move |from| [from, to])).collect();
    let problem = format!(
        "support = [{{ where.x = 1.4 }}, {{ where.x = 5.3 }}, {{ where.x = 5.1 }}]
mass = [{{ where.x = 2.1, mass = 1e-3 }}]\nmaterial.density = 1\n[truss]\nvolume = 1\nbars = {bars:?}
nodes = [[1.4, 6.2, 4.1], [5.3, 5, 1.3], [5.1, 8.6, 1.7], [0.1, 0.7, 4.6], [9.7, 0.4, 9.9],
    [5.4, 1.2, 4.2], [2.1, 7.1, 5.4]]"
    );
    desk.write("light.toml", problem);
    let [found, optimum] = ["s-apg", "bisection"].map(|method| {
        desk.expect(0, &format!("run light.toml --method {method}"));
        desk.summary("light.out")["objective"].as_f64().unwrap()
    });
    assert!((0.999..1.0001).contains(&(found / optimum)), "{found} {optimum}");
    let early = desk.expect(0, "run light.toml --iterations 3").stdout;
    assert!(early.contains("% above the objective"), "{early}");
}
