//! summary.json.

use std::io::{self, Write};
use std::time::Instant;

use osteon_core::outcome::Outcome;
use osteon_core::report::Work;
use serde_json::{Value, json};

use super::manifest::Manifest;

const FORMAT: u32 = 1;

/// `fields` is an object with what only this kind of problem has.
pub(super) fn write(
    out: &mut impl Write,
    outcome: &Outcome,
    fields: &Value,
    manifest: &Manifest,
    started: Instant,
) -> io::Result<()> {
    let mut summary = json!({
        "format": FORMAT,
        "status": outcome.status.name(),
        "objective": outcome.objective,
        "bound": outcome.bound,
        "eigenvalues": (!outcome.eigenvalues.is_empty()).then_some(&outcome.eigenvalues),
        "frequencies_hz": outcome.frequencies_hz(),
        "volume_fraction": outcome.volume_fraction,
    });
    if let Some(summary) = summary.as_object_mut() {
        summary.retain(|_, value| !value.is_null());
    }
    let run = json!({
        "iterations": outcome.history.last().map_or(0, |last| last.iteration),
        "method": outcome.method,
        "device": outcome.device.kind,
        "device_name": outcome.device.name,
        "seconds": started.elapsed().as_secs_f64(),
        "peak_memory_bytes": super::memory::peak_bytes(),
        "work": work(&outcome.work),
    });
    for (name, value) in [fields, &run].into_iter().filter_map(Value::as_object).flatten() {
        summary[name] = value.clone();
    }
    out.write_all(manifest.seal(summary).as_bytes())
}

pub fn work(work: &Work) -> Value {
    json!({
        "operator_applications": work.operator_applications,
        "v_cycles": work.v_cycles,
        "gpu_dispatches": work.gpu_dispatches,
        "gpu_readbacks": work.gpu_readbacks,
        "gpu_bytes_read": work.gpu_bytes_read,
        "gpu_peak_bytes": work.gpu_peak_bytes,
    })
}
