//! The tests that every back end must pass, against the f64 reference.

pub mod cases;
pub mod features;
pub mod kernels;
pub mod random;
pub mod runs;

/// Asserts that two arrays agree to a share of the expected one's largest magnitude.
#[track_caller]
pub fn assert_close(what: &str, actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    let scale = expected.iter().fold(0.0f64, |largest, value| largest.max(value.abs()));
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!(
            (actual - expected).abs() <= tolerance * scale,
            "{what}: entry {index} is {actual:e}, not {expected:e} (largest {scale:e})"
        );
    }
}
