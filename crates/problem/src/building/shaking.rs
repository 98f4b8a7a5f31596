//! The ground motion of a building: records over time, and the weight over frequency.

use osteon_building::Record;
use osteon_core::words::AXES;
use osteon_io::record::{self, Samples};
use osteon_io::table::Columns;
use osteon_io::text::printable;

use crate::file::Value;
use crate::keys::*;
use crate::ranges::{Checked, LARGEST, refuse};

/// In metres per second squared.
const STANDARD_GRAVITY: f64 = 9.80665;

/// One source for all directions, or one for each.
#[derive(Clone)]
enum Sources<T> {
    All(T),
    Each(Vec<Option<T>>),
}

fn per_axis<T: Clone + 'static>(source: Type<T>, directions: usize) -> Type<Sources<T>> {
    let each = table_of_like(
        AXES.map(|axis| (axis, source.clone().optional().about("In this direction"))),
    );
    let all = source.map(Sources::All);
    if directions == 1 { all } else { either([all, each.map(Sources::Each)]) }
}

pub(super) fn record(directions: usize) -> Type<Record> {
    let samples = finite().list().then(|values, entry| match values.len() {
        0 | 1 => Err(entry.mismatch("at least two samples", "add samples")),
        _ => Ok(values),
    });
    let samples = per_axis(samples, directions).unless(move |entry| {
        let fix = "write { x = [...], y = [...], z = [...] }";
        (directions > 1 && !matches!(entry.value, Value::Table(_)))
            .then(|| entry.mismatch("directions", fix))
    });
    table! {
        /// A table of time and acceleration
        file = per_axis(text(), directions).optional(),
        /// The time between the samples of acceleration
        step = positive().optional(),
        /// Samples, in place of a file
        acceleration = samples.optional(),
        /// A factor on the accelerations
        scale = finite().or(1.0),
        /// One g in the problem's units
        gravity = positive().or(STANDARD_GRAVITY),
    }
    .then(move |keys, table| {
        let from_file = |key: &str, name: &String, columns: &[&str]| {
            record::read(table.files, name, columns, keys.gravity).map_err(|it| it.at_key(key))
        };
        let samples = match (&keys.file, &keys.acceleration, keys.step) {
            (Some(files), None, None) => {
                gather(&table.key_of("file"), files, directions, from_file)?
            }
            (None, Some(lists), Some(step)) => {
                gather(&table.key_of("acceleration"), lists, directions, |_, values, _| {
                    let times = (0..values.len()).map(|index| index as f64 * step).collect();
                    Ok(Samples { times, columns: vec![values.clone()] })
                })?
            }
            (None, None, None) => return Err(table.missing("file", "file = \"shake.csv\"")),
            (None, Some(_), None) => return Err(table.missing("step", "step = 0.01")),
            _ => {
                let fix = "give either a file, or both step and acceleration";
                return Err(table.fault("these keys do not go together", fix));
            }
        };
        let Samples { times, columns: mut accelerations } = samples;
        accelerations.iter_mut().flatten().for_each(|value| *value *= keys.scale);
        if accelerations.iter().flatten().chain(&times).any(|value| value.abs() > LARGEST) {
            return Err(
                table.fault("this record has values beyond 1e30", "check its units and scale")
            );
        }
        let name = if let Some(Sources::All(file)) = &keys.file { file } else { &table.key };
        Ok(Record { name: printable(name), times, accelerations })
    })
}

/// The samples of all directions. One that is left out, or ends early, is filled with zeros.
/// `read` takes a source's key, the source, and the names of the columns to read.
fn gather<T>(
    key: &str,
    sources: &Sources<T>,
    directions: usize,
    read: impl Fn(&str, &T, &[&str]) -> Checked<Samples>,
) -> Checked<Samples> {
    let each = match sources {
        Sources::All(source) if directions == 1 => return read(key, source, &["acceleration"]),
        Sources::All(source) => return read(key, source, &AXES),
        Sources::Each(each) => each,
    };
    let mut all = Samples { times: Vec::new(), columns: vec![Vec::new(); 3] };
    for (axis, source) in each.iter().enumerate() {
        let (Some(source), key) = (source, format!("{key}.{}", AXES[axis])) else { continue };
        let Samples { times, columns } = read(&key, source, &["acceleration"])?;
        let slack = 1e-6 * (times[1] - times[0]);
        if times.iter().zip(&all.times).any(|(a, b)| (a - b).abs() > slack) {
            let message = "this direction has other times than the one before";
            return refuse(&key, message, "sample all directions at the same times");
        } else if times.len() > all.times.len() {
            all.times = times;
        }
        all.columns[axis] = columns.concat();
    }
    if all.times.is_empty() {
        return refuse(key, "this table is empty", "give x, y or z");
    }
    all.columns.iter_mut().for_each(|column| column.resize(all.times.len(), 0.0));
    Ok(all)
}

/// A list of pairs, or the name of a table.
pub(super) fn weight() -> Type<Vec<[f64; 2]>> {
    let message = "frequencies must ascend, and no number may be negative";
    let fix = "sort the points, and give each frequency once";
    let first_wrong = |points: &[[f64; 2]]| {
        let is_allowed = |value: &f64| (0.0..=LARGEST).contains(value);
        (0..points.len()).find(|&i| {
            !points[i].iter().all(is_allowed) || i > 0 && points[i][0] <= points[i - 1][0]
        })
    };
    let listed =
        number().pair("write [[frequency, weight], ...]").list().then(move |points, entry| {
            first_wrong(&points).map_or(Ok(points), |_| Err(entry.fault(message, fix)))
        });
    let file = text().then(move |name, entry| {
        let table = entry.files.table(&name, Columns::required(&["frequency", "weight"]));
        let table = table.map_err(|error| error.at_key(&entry.key))?;
        let rows = table.numbers("frequency").iter().zip(table.numbers("weight"));
        let points: Vec<_> = rows.map(|(&frequency, &weight)| [frequency, weight]).collect();
        let fault = |row| Err(table.fault(row, message, fix).at_key(&entry.key));
        first_wrong(&points).map_or(Ok(points), fault)
    });
    either([listed, file])
}
