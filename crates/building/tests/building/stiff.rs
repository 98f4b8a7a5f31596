//! Storeys so stiff that a building is followed in leaps.

use std::f64::consts::PI;
use std::ops::Range;

use fastrand::Rng;
use osteon_building::{Building, Coefficient, Property, Record, Response};

use crate::{assert_close, between, building, criterion, heights};

/// Random buildings with some very stiff springs or dampers, under even and uneven records.
fn cases(seeds: Range<u64>) -> impl Iterator<Item = (Building, Vec<f64>)> {
    seeds.map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let mut building = building(random, if seed % 4 == 3 { 3 } else { 1 }, false);
        let (floors, directions) = (building.mass.len(), building.directions);
        building.criteria =
            Response::ALL.map(|it| criterion(it, (0..floors).collect(), directions)).into();
        building.criteria.push(criterion(Response::ALL[seed as usize % 3], vec![floors - 1], 1));
        let (sure, hardened) = (random.usize(..floors), random.u8(..));
        for by in &mut building.coefficients {
            let value = between(random, by.range[0], by.range[1]);
            let is_hard = by.storey == sure || hardened >> by.storey & 1 == 1;
            by.range = [match (is_hard, by.property) {
                (true, Property::Stiffness) if seed % 5 > 0 => between(random, 1e12, 4e12),
                (true, Property::Damping) if seed % 5 == 0 => 2e8,
                (false, Property::Stiffness) if seed % 6 == 5 => 0.0,
                (_, Property::Damping) if seed % 6 == 4 => 0.0,
                _ => value,
            }; 2];
            by.is_variable = true;
        }
        if seed % 2 == 0 {
            let record = &mut building.records[0];
            record.times = (0..record.times.len()).map(|at| 0.05 * at as f64).collect();
            // A sudden start sets the stiff storeys ringing.
            record.accelerations[0][0] = 0.3;
        }
        let design = building.variables().map(|by| by.range[0]).collect();
        (building, design)
    })
}

/// The same shaking in samples so close that the series alone follows it.
fn resampled(building: &Building, parts: usize) -> Building {
    let divide = |values: &mut Vec<f64>| {
        let inner = values.windows(2).flat_map(|ends| {
            (0..parts).map(|part| ends[0] + (ends[1] - ends[0]) * part as f64 / parts as f64)
        });
        *values = inner.chain(values.last().copied()).collect();
    };
    let mut building = building.clone();
    for Record { times, accelerations, .. } in &mut building.records {
        accelerations.iter_mut().chain([times]).for_each(divide);
    }
    building
}

fn leaps_match_the_series(seeds: Range<u64>) {
    for (seed, (building, design)) in seeds.clone().zip(cases(seeds)) {
        let stepwise = resampled(&building, 100);
        let [found, expected] = [&building, &stepwise].map(|it| it.peaks(&design, 0.5));
        let highest = stepwise.heights(&expected);
        for (found, expected) in building.heights(&found).into_iter().zip(&highest) {
            assert_close(found, *expected, 1e-9);
        }
        for (found, expected) in heights(&building, &design).into_iter().zip(&highest) {
            assert_close(found, *expected, 1e-9);
        }
        // The series looks at a few points in a step, so either may pass over a very slight crest.
        let matched = expected.iter().filter(|a| {
            found.iter().any(|b| {
                (a.criterion, a.source, a.storey) == (b.criterion, b.source, b.storey)
                    && (a.place - b.place).abs() < 1e-6
                    && (a.value / b.value - 1.0).abs() < 1e-9
            })
        });
        let matched = matched.count();
        assert!(matched * 20 >= expected.len() * 19, "{seed}: {matched} of {}", expected.len());

        let gradients = [&building, &stepwise].map(|it| it.gradients(&design, &expected));
        for ((found, series), peak) in gradients[0].iter().zip(&gradients[1]).zip(&expected) {
            for ((found, series), variable) in found.iter().zip(series).zip(&design) {
                let scale = series.abs() + peak.value / variable;
                assert!((found - series).abs() < 1e-6 * scale, "{seed}: {found} is not {series}");
            }
        }
        let [found, expected] = [&building, &stepwise].map(|it| it.traces(&design).remove(1));
        assert!(found.points.len() >= expected.points.len());
        for (a, b) in found.points.iter().zip(&expected.points) {
            assert!((a[1] - b[1]).abs() < 1e-8 * expected.peak.value, "{seed}: {a:?} is not {b:?}");
        }
    }
}

#[test]
fn leaps_find_the_peaks_gradients_and_curves_of_the_series() {
    leaps_match_the_series(0..7);
}

#[test]
#[ignore = "takes a minute"]
fn many_leaps_match_the_series() {
    leaps_match_the_series(7..60);
}

/// Floors of 200 t on an isolator, under rough shaking with a sudden start.
fn isolated(floors: usize, stiffness: f64, samples: usize) -> Building {
    let mut building = building(&mut Rng::with_seed(0), 1, false);
    let (random, mut ground) = (&mut Rng::with_seed(1), 0.2);
    let shaking = (0..samples).map(|_| {
        ground = 0.9 * ground + random.f64() - 0.5;
        ground
    });
    let times = (0..samples).map(|at| 0.01 * at as f64).collect();
    building.records = vec![Record {
        name: String::new(),
        units: String::new(),
        times,
        accelerations: vec![shaking.collect()],
    }];
    building.mass = vec![2e5; floors];
    building.criteria = vec![criterion(Response::Acceleration, (0..floors).collect(), 1)];
    building.coefficients.retain(|by| by.storey == 0);
    for storey in 1..floors {
        for (property, value) in [(Property::Stiffness, stiffness), (Property::Damping, 4e5)] {
            let (key, range) = (String::new(), [value; 2]);
            let by =
                Coefficient { key, property, storey, directions: 0..1, range, is_variable: false };
            building.coefficients.push(by);
        }
    }
    building
}

const ISOLATOR: [f64; 2] = [7e6, 1.5e5];

#[test]
fn nearly_rigid_floors_move_as_one_mass() {
    let one = Building { mass: vec![6e5], ..isolated(1, 0.0, 1000) };
    let peaks = one.peaks(&ISOLATOR, 1.0);
    let expected = &one.gradients(&ISOLATOR, &peaks)[0];
    // The storeys' give changes the response by about the ratio of the stiffnesses.
    for (stiffness, tolerance) in [(3e14, 1e-6), (3e18, 1e-8)] {
        let three = isolated(3, stiffness, 1000);
        let found = three.peaks(&ISOLATOR, 1.0);
        assert_close(found[0].value, peaks[0].value, tolerance);
        for (found, expected) in three.gradients(&ISOLATOR, &found)[0].iter().zip(expected) {
            assert_close(*found, *expected, 1e-4);
        }
    }
}

#[test]
fn gradients_agree_with_differences() {
    for response in Response::ALL {
        let mut building = isolated(3, 3e14, 500);
        building.criteria = vec![criterion(response, vec![2], 1)];
        let peaks = building.peaks(&ISOLATOR, 1.0);
        let gradient = &building.gradients(&ISOLATOR, &peaks)[0];
        for variable in 0..2 {
            let [up, down] = [1.0 + 1e-5, 1.0 - 1e-5].map(|factor| {
                let mut design = ISOLATOR;
                design[variable] *= factor;
                heights(&building, &design)[0]
            });
            let error = (up - down) / 2e-5 - gradient[variable] * ISOLATOR[variable];
            assert!(error.abs() < 1e-5 * peaks[0].value, "{error} of {}", peaks[0].value);
        }
    }
}

/// One mass under a sudden constant acceleration.
fn jolted() -> Building {
    let mut one = isolated(1, 0.0, 1000);
    one.records[0].accelerations[0].fill(3.0);
    one.criteria[0].response = Response::Displacement;
    one
}

#[test]
fn a_stiff_mass_overshoots_by_its_closed_form() {
    for stiffness in [2e13f64, 2e17] {
        for ratio in [1e-3f64, 0.5, 1.0, 4.0] {
            let design = [stiffness, 2.0 * ratio * (stiffness * 2e5).sqrt()];
            let overshoot = (-PI * ratio / (1.0 - ratio * ratio).max(0.0).sqrt()).exp();
            assert_close(
                heights(&jolted(), &design)[0],
                6e5 / stiffness * (1.0 + overshoot),
                1e-11,
            );
            assert!(jolted().search_work(&design, 1e5) < 1e5, "{stiffness}, {ratio}");
        }
    }
}

#[test]
fn work_hardly_grows_with_stiffness_and_in_step_with_the_input() {
    let work = |floors, stiffness, samples| {
        isolated(floors, stiffness, samples).search_work(&ISOLATOR, f64::INFINITY)
    };
    let usual = work(3, 3e14, 2000);
    // The series would take a hundred times the steps. Only the ripples on the peaks add work here.
    assert!(work(3, 3e18, 2000) < 2.0 * usual);
    assert!(work(3, 3e14, 20_000) < 12.0 * usual);
    assert!(work(30, 3e14, 2000) < 15.0 * usual);
}

#[test]
fn only_what_cannot_be_followed_is_refused() {
    assert!(isolated(3, 3e18, 2000).check().is_ok());
    let mut ringing = jolted();
    ringing.coefficients[0].range = [1e6, 2e20];
    ringing.coefficients[1].range = [1e-3, 1e6];
    for building in [isolated(3, 1e25, 2000), ringing] {
        assert!(building.check().unwrap_err().to_string().contains("too many"));
    }
}
