//! The equation of motion with assembled matrices: Runge-Kutta steps, and dense complex solves.

use nalgebra::{Complex, DMatrix, DVector};
use osteon_building::{Building, Property, Response};

/// The stiffness and damping matrices over the mass; floors run fastest, then directions.
fn matrices(building: &Building, variables: &[f64]) -> [DMatrix<f64>; 2] {
    let (floors, mut variables) = (building.mass.len(), variables.iter());
    let size = floors * building.directions;
    let mut matrices = [DMatrix::zeros(size, size), DMatrix::zeros(size, size)];
    for by in &building.coefficients {
        let value = if by.is_variable { *variables.next().unwrap() } else { by.range[0] };
        let matrix = &mut matrices[usize::from(by.property == Property::Damping)];
        for top in by.directions.clone().map(|direction| direction * floors + by.storey) {
            let ends = if by.storey == 0 { vec![top] } else { vec![top, top - 1] };
            for (&i, &j) in ends.iter().flat_map(|i| ends.iter().map(move |j| (i, j))) {
                matrix[(i, j)] += if i == j { value } else { -value } / building.mass[i % floors];
            }
        }
    }
    matrices
}

/// The largest sample of a criterion over all records, at steps of about 0.1 ms.
pub fn peak(building: &Building, variables: &[f64], criterion: usize) -> f64 {
    let ([k, c], floors) = (matrices(building, variables), building.mass.len());
    let (criterion, mut peak) = (&building.criteria[criterion], 0.0f64);
    for record in &building.records {
        let (mut y, mut v) = (DVector::zeros(k.nrows()), DVector::zeros(k.nrows()));
        for (i, ends) in record.times.windows(2).enumerate() {
            let h = (ends[1] - ends[0]) / 400.0;
            for step in (0..400).map(f64::from) {
                let slope = |y: &DVector<f64>, v: &DVector<f64>, at: f64| {
                    let ground = DVector::from_fn(y.len(), |row, _| {
                        let a = &record.accelerations[row / floors];
                        a[i] + (a[i + 1] - a[i]) * (step + at) / 400.0
                    });
                    (v * h, -(&k * y + &c * v + ground) * h)
                };
                let a = slope(&y, &v, 0.0);
                let b = slope(&(&y + &a.0 / 2.0), &(&v + &a.1 / 2.0), 0.5);
                let d = slope(&(&y + &b.0 / 2.0), &(&v + &b.1 / 2.0), 0.5);
                let e = slope(&(&y + &d.0), &(&v + &d.1), 1.0);
                y += (a.0 + (b.0 + d.0) * 2.0 + e.0) / 6.0;
                v += (a.1 + (b.1 + d.1) * 2.0 + e.1) / 6.0;
                let acceleration = &k * &y + &c * &v;
                for &storey in &criterion.storeys {
                    let rows = criterion.directions.iter().map(|d| d * floors + storey);
                    let parts = rows.map(|row| match criterion.response {
                        Response::Acceleration => acceleration[row],
                        Response::Drift if storey > 0 => y[row] - y[row - 1],
                        _ => y[row],
                    });
                    peak = peak.max(parts.fold(0.0, f64::hypot));
                }
            }
        }
    }
    peak
}

/// The objective's weighted largest singular value at a frequency.
pub fn gain(building: &Building, variables: &[f64], frequency: f64) -> f64 {
    let ([k, c], floors) = (matrices(building, variables), building.mass.len());
    let (size, omega) = (k.nrows(), std::f64::consts::TAU * frequency);
    let dynamic = DMatrix::from_fn(size, size, |i, j| {
        Complex::new(k[(i, j)] - f64::from(i == j) * omega * omega, omega * c[(i, j)])
    });
    let ground = DMatrix::from_fn(size, building.directions, |i, d| {
        Complex::from(f64::from(i / floors == d))
    });
    let y = dynamic.lu().solve(&-&ground).unwrap();
    let transfer =
        DMatrix::from_fn(size, building.directions, |i, d| match building.criteria[0].response {
            Response::Acceleration => ground[(i, d)] - y[(i, d)] * omega * omega,
            Response::Drift if i % floors > 0 => y[(i, d)] - y[(i - 1, d)],
            _ => y[(i, d)],
        });
    transfer.singular_values().max() * building.spectrum.as_ref().unwrap().weight_at(frequency)
}
