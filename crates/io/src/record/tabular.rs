//! A record as a table, under any of the usual headings or none.

use super::prose::{Quantity, is_among, is_description, mentions};
use super::stated::{Series, Source, Stated};
use crate::table::{Columns, Table, TableError};
use crate::units::{self, Acceleration};

const TIME: &str = "t time times timestamp temps tempo tiempo zeit";
const ACCELERATION: &str = "a ag acc accn accel acceleration accelerations \
    accélération accelerazione aceleración beschleunigung";

pub(super) fn read(
    file: &str,
    text: &str,
    names: &[&str],
    step: Option<f64>,
) -> Result<Stated, TableError> {
    let timed = [&["time"], names].concat();
    let (required, optional) =
        if step.is_some() { (names, &["time"][..]) } else { (&*timed, &[][..]) };
    let wanted = Columns { optional, synonym, unnamed: true, ..Columns::required(required) };
    let table = Table::parse(file, text, wanted)?;
    if table.len() < 2 {
        return Err(table.fault(0, "this is the only sample", "give at least two"));
    }
    let lines = table.title.iter().chain(&table.unit_cells);
    let named: Vec<_> = lines.flat_map(|(line, text)| mentions(*line, text)).collect();
    let series = |name: &str, quantity| {
        let mut series = headed(&table, name, quantity);
        // With a `step` there is no column of times for the title to speak of.
        if table.column(name).is_some() {
            series.take_unit(&named, quantity, Source::Title);
        }
        series
    };
    let mut times = series("time", Quantity::Time);
    match step {
        Some(_) if table.column("time").is_some() => {
            return Err(table.header_fault("this table has its own times", "remove `step`"));
        }
        Some(step) => times.values = (0..table.len()).map(|row| row as f64 * step).collect(),
        None => check_order(&table)?,
    }

    let accelerations = names.iter().map(|name| series(name, Quantity::Acceleration)).collect();
    Ok(Stated { times, accelerations })
}

/// A column with the unit that its heading, or the row under that, gives it.
fn headed(table: &Table, name: &str, quantity: Quantity) -> Series {
    let written = table.column(name).map_or("", |column| &column.unit);
    let (unit, source) = match known_unit(written, quantity) {
        Some(unit) if unit != written => (unit, Source::LongHeading),
        _ if table.header_line().is_none() => (written.into(), Source::Nowhere),
        _ => (written.into(), Source::Heading),
    };
    let line = table.header_line().unwrap_or(table.line(0));
    let mut series = Series::new(table.numbers(name).to_vec(), unit, source, line);
    let replaced = table.replaced.iter().filter(|it| it.0 == name);
    let replaced = replaced.map(|it| without_descriptions(&it.1, quantity));
    series.asides.extend(replaced.filter(|unit| !unit.is_empty()).map(|unit| (line, unit)));
    series
}

/// The unit as it is written or, failing that, without the words that describe the column.
fn known_unit(written: &str, quantity: Quantity) -> Option<String> {
    [written.into(), without_descriptions(written, quantity)].into_iter().find(
        |unit| match quantity {
            Quantity::Time => units::seconds(unit).is_some(),
            Quantity::Acceleration => Acceleration::parse(unit).is_some(),
        },
    )
}

fn without_descriptions(written: &str, quantity: Quantity) -> String {
    let words = written.split(|c: char| c.is_whitespace() || "()[],_".contains(c));
    let is_kept =
        |word: &&str| !is_description(word) || quantity == Quantity::Time && *word == "ns";
    words.filter(|word| !word.is_empty()).filter(is_kept).collect::<Vec<_>>().join(" ")
}

fn check_order(table: &Table) -> Result<(), TableError> {
    let times = table.numbers("time");
    let Some(row) = (1..times.len()).find(|&row| times[row] <= times[row - 1]) else {
        return Ok(());
    };
    let message = format!("the time {} is not after {}", times[row], times[row - 1]);
    Err(table.fault(row, message, "sort the rows by time, and give each time once"))
}

/// Whatever follows the name and does not describe it is the unit, so that none goes unnoticed.
fn synonym(heading: &str, name: &str) -> Option<String> {
    let is_gap = |c: char| c.is_whitespace() || "_.,-".contains(c);
    let (mut rest, mut words) = (heading, Vec::new());
    loop {
        rest = rest.trim_start_matches(|c| is_gap(c) || c == '/');
        let end = rest.find(|c| is_gap(c) || c == '/').unwrap_or(rest.len());
        let word = &rest[..end];
        // `ns` is north-south, except after a time.
        let is_unit = name == "time" && word == "ns";
        let is_known = is_description(word) || is_among(TIME, word) || quantity(word).is_some();
        if !is_known || is_unit {
            break;
        }
        words.push(word);
        rest = &rest[end..];
    }
    let is_acceleration = words.iter().any(|word| quantity(word).is_some());
    let is_meant = match name {
        "time" => !is_acceleration && words.iter().any(|word| is_among(TIME, word)),
        "acceleration" => is_acceleration,
        axis => words.iter().any(|&word| word == axis || quantity(word) == Some(axis)),
    };
    // In `t step` or `x velocity`, a single letter is too little to go by.
    let is_vague = words.iter().all(|word| word.len() == 1) && !rest.is_empty();
    let is_unit =
        [Quantity::Time, Quantity::Acceleration].iter().any(|&it| known_unit(rest, it).is_some());
    (is_meant && (!is_vague || is_unit)).then(|| rest.into())
}

/// If the word means an acceleration, the axis that it ends in, which may be empty.
fn quantity(word: &str) -> Option<&str> {
    let is_name = |word: &str| is_among(ACCELERATION, word);
    let word = word.trim_start_matches("ground").trim_end_matches(|c: char| c.is_ascii_digit());
    let stem = word.strip_suffix(['x', 'y', 'z']).filter(|stem| is_name(stem));
    stem.or(is_name(word).then_some(word)).map(|stem| &word[stem.len()..])
}
