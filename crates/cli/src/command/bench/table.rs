//! The benchmark's events as text.

use serde_json::Value;

/// The heading, the event's key, a factor and the decimals.
const COLUMNS: [(&str, &str, f64, usize); 10] = [
    ("cpu ms", "cpu_seconds", 1e3, 3),
    ("gpu ms", "gpu_seconds", 1e3, 3),
    ("cpu GB/s", "cpu_gigabytes_per_second", 1.0, 2),
    ("gpu GB/s", "gpu_gigabytes_per_second", 1.0, 2),
    ("speed-up", "speedup", 1.0, 3),
    ("roofline %", "cpu_roofline_share", 100.0, 0),
    ("dispatches", "gpu_dispatches", 1.0, 0),
    ("least", "least_dispatches", 1.0, 0),
    ("gpu bytes", "gpu_bytes", 1.0, 0),
    ("least", "least_bytes", 1.0, 0),
];

fn line([elements, work]: [&str; 2], figures: [String; 10], difference: String) -> String {
    let (times, counts) = figures.split_at(5);
    let figures = times.iter().chain([&difference]).chain(counts);
    figures
        .fold(format!("{elements:<12} {work:<18}"), |line, figure| format!("{line} {figure:>10}"))
}

fn shown(value: &Value, factor: f64, decimals: usize) -> String {
    value.as_f64().map_or("-".into(), |value| format!("{:.decimals$}", factor * value))
}

pub fn heading(devices: &Value) -> String {
    format!(
        "{}, up to {} GB/s and {} GFLOP/s\ngpu ({})\nwhole runs of {} iterations\n\n{}",
        devices["cpu"].as_str().unwrap_or_default(),
        shown(&devices["cpu_gigabytes_per_second"], 1.0, 1),
        shown(&devices["cpu_gigaflops"], 1.0, 0),
        devices["gpu"].as_str().unwrap_or("none"),
        devices["iterations"],
        line(["elements", "work"], COLUMNS.map(|column| column.0.into()), "difference".into()),
    )
}

pub fn row(row: &Value) -> String {
    let elements = format!("{}x{}x{}", row["elements"][0], row["elements"][1], row["elements"][2]);
    let figures = COLUMNS.map(|(_, key, factor, decimals)| shown(&row[key], factor, decimals));
    let difference = row["difference"].as_f64().map_or("-".into(), |share| format!("{share:.0e}"));
    let mut text = line([&elements, row["work"].as_str().unwrap_or_default()], figures, difference);
    for phase in row["cpu_phases"].as_array().into_iter().flatten() {
        let name = phase["phase"].as_str().unwrap_or_default();
        text += &format!("\n{:14} {name:<16} {:>10}", "", shown(&phase["seconds"], 1e3, 3));
    }
    text
}
