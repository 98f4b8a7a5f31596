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

fn elements(row: &Value) -> String {
    format!("{}x{}x{}", row["elements"][0], row["elements"][1], row["elements"][2])
}

fn difference(row: &Value) -> String {
    row["difference"].as_f64().map_or("-".into(), |share| format!("{share:.0e}"))
}

pub fn row(row: &Value) -> String {
    let figures = COLUMNS.map(|(_, key, factor, decimals)| shown(&row[key], factor, decimals));
    let mut text =
        line([&elements(row), row["work"].as_str().unwrap_or_default()], figures, difference(row));
    for phase in row["cpu_phases"].as_array().into_iter().flatten() {
        let name = phase["phase"].as_str().unwrap_or_default();
        text += &format!("\n{:14} {name:<16} {:>10}", "", shown(&phase["seconds"], 1e3, 3));
    }
    text
}

/// The main figures of all events as Markdown, to paste into a report.
pub fn report(events: &[Value]) -> String {
    let (devices, rows) = (&events[0], &events[1..]);
    let mut lines = vec![
        format!(
            "\nOsteon {} on {} {}, {}, gpu ({})\n",
            env!("CARGO_PKG_VERSION"),
            std::env::consts::OS,
            std::env::consts::ARCH,
            devices["cpu"].as_str().unwrap_or_default(),
            devices["gpu"].as_str().unwrap_or("none"),
        ),
        "| Elements | K.u on the GPU, GB/s | Iteration: CPU, ms | GPU, ms | Speed-up | Whole run: CPU, s | GPU, s | Difference |".into(),
        format!("{}|", "|---".repeat(8)),
    ];
    for size in rows.chunk_by(|a, b| a["elements"] == b["elements"]) {
        let of = |work: &str| size.iter().find(|row| row["work"] == work).unwrap_or(&Value::Null);
        let (iteration, run) = (of("iteration"), of("whole run"));
        let cells = [
            elements(run),
            shown(&of("K.u")["gpu_gigabytes_per_second"], 1.0, 1),
            shown(&iteration["cpu_seconds"], 1e3, 2),
            shown(&iteration["gpu_seconds"], 1e3, 2),
            shown(&iteration["speedup"], 1.0, 2),
            shown(&run["cpu_seconds"], 1.0, 3),
            shown(&run["gpu_seconds"], 1.0, 3),
            difference(run),
        ];
        lines.push(format!("| {} |", cells.join(" | ")));
    }
    lines.join("\n")
}
