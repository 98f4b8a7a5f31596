//! Range checks on numbers.

use osteon_core::error::InputError;
use osteon_core::words::{AXES, number, plural};

pub type Checked<T> = Result<T, InputError>;
/// A value, and what is valid in it but unlikely to be meant.
pub type Warned<T> = (T, Vec<InputError>);

/// The largest physical quantity. Products of such numbers stay far inside f64.
pub const LARGEST: f64 = 1e30;
pub const SMALLEST: f64 = 1e-30;

pub fn refuse<T>(key: &str, message: impl Into<String>, fix: impl Into<String>) -> Checked<T> {
    Err(InputError::new(key, message, fix))
}

/// Refuses NaN too.
pub fn within(key: &str, value: f64, low: f64, high: f64) -> Checked<f64> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    let fix = format!("use a number from {} to {}", number(low), number(high));
    refuse(key, format!("{} is out of range", number(value)), fix)
}

pub fn axes(dimension: usize) -> &'static [usize] {
    &[0, 1, 2][..dimension]
}

/// A vector from one number for each of `axes`.
pub fn components(key: &str, values: &[f64], axes: &[usize]) -> Checked<[f64; 3]> {
    if values.len() != axes.len() {
        let names: Vec<_> = axes.iter().map(|&axis| AXES[axis]).collect();
        let message =
            format!("{} given, but {} needed", plural(values.len(), "number"), axes.len());
        return refuse(key, message, format!("write [{}]", names.join(", ")));
    }
    let mut placed = [0.0; 3];
    axes.iter().zip(values).for_each(|(&axis, &value)| placed[axis] = value);
    Ok(placed)
}
