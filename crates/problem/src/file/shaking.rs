//! What shakes a building: records, and the weight over frequency.

use osteon_building::Record;
use osteon_core::words::AXES;

use super::Document;
use super::building::{NOT_NEGATIVE, POSITIVE, within};
use super::entry::{Entry, Read};
use super::tree::Value;
use osteon_io::record::{self, Samples};
use osteon_io::table::Columns;
use osteon_io::text::printable;

/// In metres per second squared.
const STANDARD_GRAVITY: f64 = 9.80665;
const FINITE: [f64; 2] = [-1e30, 1e30];

pub(super) fn record(entry: &Entry, directions: usize, document: &Document) -> Read<Record> {
    let table = entry.table(&["file", "step", "acceleration", "scale", "gravity"])?;
    let scale = table.optional("scale", |entry| within(entry, FINITE))?.unwrap_or(1.0);
    let gravity = table.optional("gravity", |entry| within(entry, POSITIVE))?;
    let from_file = |entry: &Entry, names: &[&str]| {
        record::read(&document.files, entry.text()?, names, gravity.unwrap_or(STANDARD_GRAVITY))
            .map_err(|error| error.at_key(&entry.key))
    };
    let listed = |entry: &Entry, names: &[&str]| {
        let step = table.required("step", "step = 0.01", |entry| within(entry, POSITIVE))?;
        if names.len() > 1 {
            return Err(entry.mismatch("directions", "write { x = [...], y = [...], z = [...] }"));
        }
        let values = entry.list(|entry| within(entry, FINITE))?;
        if values.len() < 2 {
            return Err(entry.mismatch("at least two samples", "add samples"));
        }
        let times = (0..values.len()).map(|index| index as f64 * step).collect();
        Ok(Samples { times, columns: vec![values] })
    };

    let samples =
        match table.optional("acceleration", |entry| components(entry, directions, listed))? {
            Some(samples) if table.optional("file", |_| Ok(()))?.is_none() => samples,
            None if table.optional("step", |_| Ok(()))?.is_none() => {
                let example = "file = \"shake.csv\"";
                table.required("file", example, |entry| components(entry, directions, from_file))?
            }
            _ => {
                let fix = "give either a file, or both step and acceleration";
                return Err(entry.fault("these keys do not go together", fix));
            }
        };
    let Samples { times, columns: mut accelerations } = samples;
    accelerations.iter_mut().flatten().for_each(|value| *value *= scale);
    if accelerations.iter().flatten().chain(&times).any(|value| value.abs() > FINITE[1]) {
        return Err(entry.fault("this record has values beyond 1e30", "check its units and scale"));
    }
    let file = table.optional("file", |entry| Ok(entry.text().ok().map(printable)))?.flatten();
    Ok(Record { name: file.unwrap_or_else(|| entry.key.clone()), times, accelerations })
}

/// All directions from one source, or each from its own. One that is left out stands still, as
/// does one that ends before the others.
fn components(
    entry: &Entry,
    directions: usize,
    read: impl Fn(&Entry, &[&str]) -> Read<Samples>,
) -> Read<Samples> {
    if directions == 1 {
        return read(entry, &["acceleration"]);
    }
    if !matches!(entry.value, Value::Table(_)) {
        return read(entry, &AXES);
    }
    let table = entry.table(&AXES)?;
    let mut all = Samples { times: Vec::new(), columns: Vec::new() };
    for axis in AXES {
        let column = table.optional(axis, |entry| {
            let Samples { times, columns } = read(entry, &["acceleration"])?;
            let slack = 1e-6 * (times[1] - times[0]);
            if times.iter().zip(&all.times).any(|(a, b)| (a - b).abs() > slack) {
                let message = "this direction has other times than the one before";
                return Err(entry.fault(message, "sample all directions at the same times"));
            }
            if times.len() > all.times.len() {
                all.times = times;
            }
            Ok(columns.concat())
        })?;
        all.columns.push(column.unwrap_or_default());
    }
    if all.times.is_empty() {
        return Err(entry.fault("this table is empty", "give x, y or z"));
    }
    all.columns.iter_mut().for_each(|column| column.resize(all.times.len(), 0.0));
    Ok(all)
}

/// A list of pairs, or the name of a table.
pub(super) fn weight(entry: &Entry, document: &Document) -> Read<Vec<[f64; 2]>> {
    let message = "frequencies must ascend, and no number may be negative";
    let fix = "sort the points, and give each frequency once";
    let first_wrong = |points: &[[f64; 2]]| {
        let is_allowed = |value: &f64| (0.0..=NOT_NEGATIVE[1]).contains(value);
        (0..points.len()).find(|&i| {
            !points[i].iter().all(is_allowed) || i > 0 && points[i][0] <= points[i - 1][0]
        })
    };
    if let Ok(file) = entry.text() {
        let table = document
            .files
            .table(file, Columns::required(&["frequency", "weight"]))
            .map_err(|error| error.at_key(&entry.key))?;
        let rows = table.numbers("frequency").iter().zip(table.numbers("weight"));
        let points: Vec<_> = rows.map(|(&frequency, &weight)| [frequency, weight]).collect();
        let fault =
            first_wrong(&points).map(|row| table.fault(row, message, fix).at_key(&entry.key));
        return fault.map_or(Ok(points), Err);
    }
    let points = entry.list(|point| {
        let pair = point.numbers().ok().and_then(|pair| pair.try_into().ok());
        pair.ok_or_else(|| point.mismatch("a pair", "write [[frequency, weight], ...]"))
    })?;
    first_wrong(&points).map_or(Ok(points), |_| Err(entry.fault(message, fix)))
}
