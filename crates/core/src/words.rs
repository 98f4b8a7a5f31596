//! Numbers and lists as they appear in messages.

use crate::grid::Grid;

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// Seven significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn bytes(count: f64) -> String {
    let units = ["kB", "MB", "GB", "TB", "PB"];
    let step = (1..units.len()).take_while(|&step| count >= 1e3f64.powi(step as i32 + 1)).count();
    let scaled = count / 1e3f64.powi(step as i32 + 1);
    format!("{} {}", number((scaled * 10.0).round() / 10.0), units[step])
}

/// `a, b and c`, with any word in the place of `and`.
pub fn list(items: &[impl AsRef<str>], joint: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {joint} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `64 x 32 x 32`.
pub fn counts(grid: &Grid) -> String {
    grid.cells[..grid.dimension].iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}

/// `x = [0, 2], y = [0, 1]`.
pub fn extent(grid: &Grid) -> String {
    span(grid.dimension, grid.origin, grid.position(grid.cells.map(|count| count as f64)))
}

pub fn span(dimension: usize, low: [f64; 3], high: [f64; 3]) -> String {
    let along = |axis: usize| match (number(low[axis]), number(high[axis])) {
        (low, high) if low == high => format!("{} = {low}", AXES[axis]),
        (low, high) => format!("{} = [{low}, {high}]", AXES[axis]),
    };
    (0..dimension).map(along).collect::<Vec<_>>().join(", ")
}

pub fn vector(components: &[f64]) -> String {
    format!("[{}]", components.iter().map(|&part| number(part)).collect::<Vec<_>>().join(", "))
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
