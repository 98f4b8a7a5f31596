use std::f64::consts::PI;

use fastrand::Rng;
use osteon_building::{Building, Record, Response, Spectrum};

use crate::{assert_close, between, building, criterion, heights, independent};

fn cases(over_band: bool) -> impl Iterator<Item = (Building, Vec<f64>)> {
    (0..9).map(move |seed| {
        let random = &mut Rng::with_seed(seed as u64);
        let mut building = building(random, if seed < 6 { 1 } else { 3 }, over_band);
        building.criteria[0].response = Response::ALL[seed % 3];
        let design = building.variables().map(|by| between(random, by.range[0], by.range[1]));
        let design = design.collect();
        (building, design)
    })
}

#[test]
fn peaks_agree_with_runge_kutta() {
    for (building, design) in cases(false) {
        assert_close(
            heights(&building, &design)[0],
            independent::peak(&building, &design, 0),
            1e-5,
        );
    }
}

#[test]
fn no_frequency_has_a_larger_singular_value_than_the_peak() {
    for (building, design) in cases(true) {
        let peak = building.peaks(&design, 1.0)[0];
        assert_close(peak.value, independent::gain(&building, &design, peak.place), 1e-9);
        for frequency in (0..=2000).map(|i| 0.1 * 200f64.powf(f64::from(i) / 2000.0)) {
            assert!(independent::gain(&building, &design, frequency) <= peak.value * (1.0 + 1e-9));
        }
    }
}

#[test]
fn gradients_agree_with_differences() {
    for (building, design) in cases(false).chain(cases(true)) {
        let peaks = building.peaks(&design, 1.0);
        let gradient = &building.gradients(&design, &peaks)[0];
        for variable in 0..design.len() {
            let [up, down] = [1.0 + 1e-5, 1.0 - 1e-5].map(|factor| {
                let mut design = design.clone();
                design[variable] *= factor;
                heights(&building, &design)[0]
            });
            let error = (up - down) / 2e-5 - gradient[variable] * design[variable];
            assert!(error.abs() < 1e-5 * peaks[0].value, "{error} of {}", peaks[0].value);
        }
    }
}

#[test]
fn one_mass_has_its_closed_forms() {
    let mut one = building(&mut Rng::with_seed(0), 1, false);
    one.coefficients.retain(|by| by.storey == 0);
    one.mass = vec![2.0];
    one.criteria = vec![criterion(Response::Displacement, vec![0], 1)];
    // A sudden constant acceleration, given by two samples that are many periods apart.
    let (times, accelerations) = (vec![0.0, 10.0], vec![vec![3.0, 3.0]]);
    one.records = vec![Record { name: String::new(), times, accelerations, units: String::new() }];
    let band = Some(Spectrum { band: [0.0, 50.0], weight: Vec::new() });
    let shaken = Building { spectrum: band, records: Vec::new(), ..one.clone() };
    for ratio in [1e-6f64, 0.02, 0.5] {
        let (design, root) = ([200.0, 40.0 * ratio], (1.0 - ratio * ratio).sqrt());
        assert_close(heights(&one, &design)[0], 0.03 * (1.0 + (-PI * ratio / root).exp()), 1e-11);
        assert_close(heights(&shaken, &design)[0], 0.01 / (2.0 * ratio * root), 1e-8);
    }
}
