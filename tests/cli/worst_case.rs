//! The largest compliance of several load cases.

use serde_json::Value;

use crate::{Desk, assert_close};

/// The cases' compliances, largest first.
fn cases(summary: &Value) -> Vec<f64> {
    let cases = summary["cases"].as_object().unwrap().values();
    let mut cases: Vec<f64> = cases.map(|value| value.as_f64().unwrap()).collect();
    cases.sort_by(|a, b| b.total_cmp(a));
    cases
}

#[test]
fn the_worst_case_is_lower_than_under_the_sum_and_two_cases_end_level() {
    let desk = Desk::new();
    let plate = desk.expect(0, "example worst-case").stdout.replace("[120, 60]", "[48, 24]");
    let solid = plate.replace("[48, 24]", "[24, 12, 4]").replace("[2.0, 1.0]", "[2.0, 1.0, 0.3]");
    let solid = ["[0, -1", "[0, -2", "[2, 0"]
        .iter()
        .fold(solid, |text, force| text.replace(&format!("{force}]"), &format!("{force}, 0]")));
    let budget = "--set region.0={where={x=[0.4,0.8]},volume_fraction=0.4}";
    let gravity = "--set material.density=1 --set load.3={gravity=[0,-0.5]}";
    for (problem, settings) in [
        (&plate, ""),
        (&plate, budget),
        (&plate, gravity),
        (&plate, "--set design.sharpness=8"),
        (&solid, "--set design.symmetry=z"),
    ] {
        desk.write("p.toml", problem);
        desk.expect(0, &format!("run p.toml {settings}"));
        desk.expect(0, &format!("run p.toml {settings} --set objective.kind=compliance --out sum"));
        let summary = desk.summary("p.out");
        let (worst, summed) = (cases(&summary), cases(&desk.summary("sum")));
        assert!(worst[0] < 0.98 * summed[0], "{settings}: {worst:?} against {summed:?}");
        assert!(worst[1] > 0.99 * worst[0], "{settings}: {worst:?}");
        assert_close(summary["objective"].as_f64().unwrap(), worst[0]);
        assert!(summary["volume_fraction"].as_f64().unwrap() < 0.351);
    }
}

#[test]
fn weights_count_and_methods_must_fit_the_objective() {
    let desk = Desk::new();
    let worst = "--set objective.kind=worst-compliance";
    desk.expect(0, &format!("run bar.toml {worst} --set objective.weights.main=3"));
    let summary = desk.summary("bar.out");
    assert_eq!(summary["method"], "minimax");
    assert_close(summary["objective"].as_f64().unwrap(), 3.0 * cases(&summary)[0]);
    for flags in [format!("{worst} --method oc"), "--method minimax".into()] {
        assert!(
            desk.expect(2, &format!("run bar.toml {flags}")).stderr.contains("only go together")
        );
    }
}
