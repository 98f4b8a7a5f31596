use fastrand::Rng;
use osteon_building::{Building, Criterion, Response};
use osteon_core::report::Status;
use osteon_core::run::Control;

use crate::{assert_close, between, building, criterion, heights, independent};

/// The least of `score` on a logarithmic grid over both ranges, and on finer ones around its best.
fn search(building: &Building, score: impl Fn(&[f64]) -> f64) -> f64 {
    let full: Vec<_> = building.variables().map(|by| by.range).collect();
    let (mut ranges, mut best) = (full.clone(), (f64::INFINITY, [full[0][0], full[1][0]]));
    for count in [30, 8, 8, 8] {
        let ratios = [0, 1].map(|i| (ranges[i][1] / ranges[i][0]).powf(1.0 / f64::from(count)));
        for steps in (0..=count).flat_map(|a| (0..=count).map(move |b| [a, b])) {
            let design = [0, 1].map(|i| ranges[i][0] * ratios[i].powi(steps[i]));
            let score = score(&heights(building, &design));
            if score < best.0 {
                best = (score, design);
            }
        }
        for i in 0..2 {
            ranges[i] =
                [-2, 2].map(|n| (best.1[i] * ratios[i].powi(n)).clamp(full[i][0], full[i][1]));
        }
    }
    best.0
}

/// Limits the drift or the acceleration of the lowest storey to a multiple of the least possible.
fn limit(building: &mut Building, multiple: f64) {
    let is_acceleration = building.criteria[0].response == Response::Acceleration;
    let response = if is_acceleration { Response::Drift } else { Response::Acceleration };
    building.criteria.push(criterion(response, vec![0], 1));
    let max = Some(multiple * search(building, |heights| heights[1]));
    building.criteria[1] = Criterion { max, ..building.criteria[1].clone() };
}

fn matches_a_dense_search(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let random = &mut Rng::with_seed(seed);
        let mut building = building(random, 1, seed % 4 == 3);
        if seed % 3 > 0 {
            limit(&mut building, between(random, 1.05, 10.0));
        }
        let design = building.optimise(Control::default()).unwrap();
        let max = building.criteria.last().unwrap().max.unwrap_or(f64::INFINITY);
        let dense = search(&building, |h| if h[h.len() - 1] <= max { h[0] } else { f64::INFINITY });
        let (found, iterations) = (design.outcome.objective, design.outcome.history.len());
        println!(
            "seed {seed}: {:.5} of the dense search in {iterations} iterations",
            found / dense
        );
        assert!(
            found <= 1.005 * dense && design.outcome.status == Status::Converged,
            "seed {seed}"
        );
        assert!(design.after.last().unwrap().peak.value <= max * (1.0 + 2e-6));
        if building.spectrum.is_none() {
            let peak = |criterion| independent::peak(&building, &design.variables, criterion);
            assert_close(found, peak(0), 1e-5);
            assert!(max.is_infinite() || peak(1) <= max * (1.0 + 1e-5));
        }
    }
}

#[test]
fn designs_match_a_dense_search() {
    matches_a_dense_search(0..4);
}

#[test]
#[ignore = "takes minutes"]
fn many_designs_match_a_dense_search() {
    matches_a_dense_search(100..160);
}

#[test]
fn a_limit_that_cannot_be_met_is_reported_with_its_excess() {
    let mut building = building(&mut Rng::with_seed(7), 1, false);
    limit(&mut building, 0.8);
    let message = building.optimise(Control::default()).err().unwrap().to_string();
    assert!(message.contains("cannot be met") && message.contains(" 25% over"), "{message}");
}
