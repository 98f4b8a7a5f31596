//! The ground motion of a building: records over time, and the weight over frequency.

use osteon_building::Record;
use osteon_core::words::{AXES, list};
use osteon_io::record::{self, Conversion, Samples};
use osteon_io::table::{Columns, Table, TableError};
use osteon_io::text::printable;
use osteon_io::units::{self, Acceleration, STANDARD_GRAVITY};

use crate::file::Value;
use crate::keys::*;
use crate::ranges::{Checked, LARGEST, Warned, refuse};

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

pub(super) fn record(directions: usize) -> Type<Warned<Record>> {
    let samples = finite().list().then(|values, entry| match values.len() {
        0 | 1 => Err(entry.mismatch("at least two samples", "add samples")),
        _ => Ok(values),
    });
    let samples = per_axis(samples, directions).unless(move |entry| {
        let fix = "write { x = [...], y = [...], z = [...] }";
        (directions > 1 && !matches!(entry.value, Value::Table(_)))
            .then(|| entry.mismatch("directions", fix))
    });
    let unit = text().then(|name, entry| {
        let fix = "use g, gal, or m, cm, mm, in or ft per second squared, as in \"cm/s2\"";
        let unit = Acceleration::parse(&name);
        Ok((name, unit.ok_or_else(|| entry.mismatch("a unit of acceleration", fix))?))
    });
    table! {
        /// A table of time and acceleration
        file = per_axis(text(), directions).optional(),
        /// The time between samples that have no times of their own
        step = positive().optional(),
        /// Samples, in place of a file
        acceleration = samples.optional(),
        /// Of the accelerations, such as "g" or "cm/s2"; by default what the file says
        unit = unit.optional(),
        /// A factor on the accelerations
        scale = finite().optional(),
        /// One g in the problem's units
        gravity = positive().or(STANDARD_GRAVITY),
    }
    .then(move |keys, table| {
        let conversion = Conversion { gravity: keys.gravity, scale: keys.scale, unit: keys.unit };
        let from_file = |key: &str, name: &String, columns: &[&str]| {
            record::read(table.files, name, columns, keys.step, &conversion)
                .map_err(|it| it.at_key(key))
        };
        let samples = match (&keys.file, &keys.acceleration, keys.step) {
            (Some(files), None, _) => gather(&table.key_of("file"), files, directions, from_file)?,
            (None, Some(lists), Some(step)) => {
                let listed = |_: &str, values: &Vec<f64>, _: &[&str]| {
                    Ok(conversion.listed(values.clone(), step))
                };
                gather(&table.key_of("acceleration"), lists, directions, listed)?
            }
            (None, None, _) => return Err(table.missing("file", "file = \"shake.csv\"")),
            (None, Some(_), None) => return Err(table.missing("step", "step = 0.01")),
            _ => {
                let fix = "give either a file, or both step and acceleration";
                return Err(table.fault("these keys do not go together", fix));
            }
        };
        let Samples { times, columns: accelerations, units, warnings } = samples;
        if accelerations.iter().flatten().chain(&times).any(|value| value.abs() > LARGEST) {
            return Err(
                table.fault("this record has values beyond 1e30", "check its units and scale")
            );
        }
        let name = if let Some(Sources::All(file)) = &keys.file { file } else { &table.key };
        let record =
            Record { name: printable(name), times, accelerations, units: list(&units, "and") };
        Ok((record, warnings.into_iter().map(|it| it.at_key(table.key_of("file"))).collect()))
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
    let mut all = Samples { columns: vec![Vec::new(); 3], ..Samples::default() };
    for (axis, source) in each.iter().enumerate() {
        let (Some(source), key) = (source, format!("{key}.{}", AXES[axis])) else { continue };
        let Samples { times, columns, mut units, warnings } =
            read(&key, source, &["acceleration"])?;
        let slack = 1e-6 * (times[1] - times[0]);
        if times.iter().zip(&all.times).any(|(a, b)| (a - b).abs() > slack) {
            let message = "this direction has other times than the one before";
            return refuse(&key, message, "sample all directions at the same times");
        } else if times.len() > all.times.len() {
            all.times = times;
        }
        all.columns[axis] = columns.concat();
        units.retain(|unit| !all.units.contains(unit));
        all.units.extend(units);
        all.warnings.extend(warnings);
    }
    if all.times.is_empty() {
        return refuse(key, "this table is empty", "give x, y or z");
    }
    all.columns.iter_mut().for_each(|column| column.resize(all.times.len(), 0.0));
    Ok(all)
}

/// A list of pairs, or the name of a table.
pub(super) fn weight() -> Type<Warned<Vec<[f64; 2]>>> {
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
            first_wrong(&points)
                .map_or(Ok((points, Vec::new())), |_| Err(entry.fault(message, fix)))
        });
    let file = text().then(move |name, entry| {
        let wanted = Columns { unnamed: true, ..Columns::required(&["frequency", "weight"]) };
        let table = entry.files.table(&name, wanted).map_err(|error| error.at_key(&entry.key))?;
        let (hertz, warning) = frequency_unit(&table);
        let rows = table.numbers("frequency").iter().zip(table.numbers("weight"));
        let points: Vec<_> =
            rows.map(|(&frequency, &weight)| [frequency * hertz, weight]).collect();
        match first_wrong(&points) {
            Some(row) => Err(table.fault(row, message, fix).at_key(&entry.key)),
            None => Ok((points, warning.into_iter().map(|it| it.at_key(&entry.key)).collect())),
        }
    });
    either([listed, file])
}

/// The unit of a weight's frequencies in hertz, and a warning about a unit that converts nothing.
fn frequency_unit(table: &Table) -> (f64, Option<TableError>) {
    let unit = |name| table.column(name).map_or("", |column| column.unit.as_str());
    let hertz =
        if unit("frequency").is_empty() { Some(1.0) } else { units::hertz(unit("frequency")) };
    let warning = if hertz.is_none() {
        let name = printable(unit("frequency"));
        let message = format!("`{name}` is not a known unit of frequency, so it is read as Hz");
        Some(table.header_fault(message, "use Hz, kHz, rad/s or rpm"))
    } else if ["db", "%"].contains(&unit("weight")) {
        let message = format!("the weights in {} are read as plain factors", unit("weight"));
        Some(table.header_fault(message, "write them as factors"))
    } else {
        None
    };
    (hertz.unwrap_or(1.0), warning)
}
