//! The result files of a building problem.

use std::time::Instant;

use osteon_building::{Building, Isolation, Trace};
use osteon_core::words::AXES;
use osteon_io::npy;
use osteon_io::results::{Content, ResultFolder, WriteError};
use serde_json::{Map, Value, json};

use super::common::write_run;
use crate::picture;

pub fn write_building(
    folder: &ResultFolder,
    building: &Building,
    design: &Isolation,
    started: Instant,
) -> Result<(), WriteError> {
    let draw = || picture::building::draw_design(building, design);
    let files: Vec<(&str, Content)> = vec![
        ("design.png", Box::new(|out| draw().write_png(out))),
        ("x.npy", Box::new(|out| npy::write_variables(out, &design.variables))),
    ];
    let named = building.variables().zip(&design.variables);
    let variables: Map<_, _> = named.map(|(by, &x)| (by.key.clone(), x.into())).collect();
    let peaks: Vec<_> = design.after.iter().map(|trace| peak(building, trace)).collect();
    let fields = json!({
        "variables": variables,
        "objective_before": design.before[0].peak.value,
        "peak": peaks[0],
        "limits": peaks[1..],
    });
    write_run(folder, &design.outcome, files, fields, started)
}

/// How high a criterion's peak is, and where.
fn peak(building: &Building, Trace { peak, .. }: &Trace) -> Value {
    let criterion = &building.criteria[peak.criterion];
    let is_timed = building.spectrum_of(peak.criterion).is_none();
    let mut fields = json!({
        "response": criterion.response.name(),
        "value": peak.value,
        "max": criterion.max,
        "storey": peak.storey.map(|storey| storey + 1),
        "record": is_timed.then_some(peak.source),
        "time": is_timed.then_some(peak.place),
        "direction": (!is_timed && building.directions > 1).then(|| AXES[peak.source]),
        "frequency_hz": (!is_timed).then_some(peak.place),
    });
    if let Some(fields) = fields.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    fields
}
