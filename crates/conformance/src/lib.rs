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

/// For a test that found no GPU adapter: fails where one is required, and else says what was
/// skipped, past the harness's capture of output.
pub fn no_gpu() {
    let required = ["CI", "OSTEON_REQUIRE_GPU"].iter().any(|name| std::env::var_os(name).is_some());
    assert!(!required, "no GPU adapter; scripts/test provides a software one");
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let notice = format!("\n!!! SKIPPED {test}: no GPU adapter. scripts/test provides one. !!!\n");
    std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
}
