//! summary.json.

use std::io::{self, Write};
use std::time::Instant;

use osteon_core::grid::Grid;
use osteon_core::report::Report;
use serde_json::{Map, json};

const FORMAT: u32 = 1;

/// `stl_threshold` is the density at which design.stl lies, if there is one.
pub fn write(
    out: &mut impl Write,
    grid: &Grid,
    report: &Report,
    stl_threshold: Option<f32>,
    started: Instant,
) -> io::Result<()> {
    let cases: Map<_, _> =
        report.cases.iter().map(|case| (case.name.clone(), case.compliance.into())).collect();
    let mut summary = json!({
        "format": FORMAT,
        "status": report.status.name(),
        "objective": report.objective,
        "volume_fraction": report.volume_fraction,
        "cases": cases,
        "residual": report.cases.iter().map(|case| case.residual).fold(0.0, f64::max),
        "iterations": report.history.last().map_or(0, |last| last.iteration),
        "method": report.method,
        "device": report.device.kind,
        "device_name": report.device.name,
        "seconds": started.elapsed().as_secs_f64(),
        "peak_memory_bytes": super::memory::peak_bytes(),
        "work": {
            "operator_applications": report.work.operator_applications,
            "v_cycles": report.work.v_cycles,
            "gpu_dispatches": report.work.gpu_dispatches,
            "gpu_readbacks": report.work.gpu_readbacks,
            "gpu_bytes_read": report.work.gpu_bytes_read,
        },
    });
    if let Some(threshold) = stl_threshold {
        summary["stl"] = json!({ "threshold": threshold, "offset": crate::stl::offset(grid) });
    }
    writeln!(out, "{summary:#}")
}
