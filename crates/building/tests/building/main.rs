//! Random buildings against an independent integration, direct solves and dense searches.

mod designs;
mod independent;
mod responses;
mod stiff;

use fastrand::Rng;
use osteon_building::{Building, Coefficient, Criterion, Property, Record, Response, Spectrum};

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

fn criterion(response: Response, storeys: Vec<usize>, directions: usize) -> Criterion {
    Criterion { response, storeys, directions: (0..directions).collect(), max: None }
}

/// A few sines under a hump, sampled unevenly and so coarsely that peaks fall between samples.
fn record(random: &mut Rng, directions: usize) -> Record {
    let times: Vec<f64> = (0..100).map(|i| 0.05 * (f64::from(i) + 0.5 * random.f64())).collect();
    let mut component = || {
        let waves: Vec<_> =
            (0..6).map(|_| (between(random, 2.0, 40.0), 6.3 * random.f64())).collect();
        let at =
            |t: &f64| t * (-t).exp() * waves.iter().map(|(w, p)| (w * t + p).sin()).sum::<f64>();
        times.iter().map(at).collect()
    };
    let accelerations = (0..directions).map(|_| component()).collect();
    Record { name: String::new(), times, accelerations, units: String::new() }
}

/// The lowest storey's spring and damper are variables, in each direction.
fn building(random: &mut Rng, directions: usize, over_band: bool) -> Building {
    let floors = random.usize(1..5);
    let mut coefficients = Vec::new();
    for (property, wide, usual) in
        [(Property::Stiffness, [5e5, 1e8], [5e7, 4e8]), (Property::Damping, [1e4, 3e6], [1e4, 5e5])]
    {
        for (direction, storey) in (0..directions).flat_map(|d| (0..floors).map(move |s| (d, s))) {
            let is_variable = storey == 0;
            let range = if is_variable { wide } else { [between(random, usual[0], usual[1]); 2] };
            let (key, directions) = (String::new(), direction..direction + 1);
            coefficients.push(Coefficient {
                key,
                property,
                storey,
                directions,
                range,
                is_variable,
            });
        }
    }
    let weight =
        vec![[0.3, between(random, 0.1, 2.0)], [3.0, 1.0], [9.0, between(random, 0.1, 2.0)]];
    Building {
        mass: (0..floors).map(|_| between(random, 8e4, 3e5)).collect(),
        directions,
        coefficients,
        records: (0..if over_band { 0 } else { 2 }).map(|_| record(random, directions)).collect(),
        spectrum: over_band.then_some(Spectrum { band: [0.1, 20.0], weight }),
        criteria: vec![criterion(
            Response::ALL[random.usize(..3)],
            (0..floors).collect(),
            directions,
        )],
        max_iterations: 200,
        tolerance: 1e-4,
    }
}

fn heights(building: &Building, variables: &[f64]) -> Vec<f64> {
    building.heights(&building.peaks(variables, 1.0))
}

fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{value} is not {expected}");
}
