//! A record as a table, under any of the usual headings or none.

use super::stated::{Series, Source, Stated, unit_in_prose};
use crate::table::{Columns, Table, TableError};
use crate::units::{self, Acceleration};

const TIME: &str = "t time times timestamp temps tempo tiempo zeit";
const ACCELERATION: &str = "a ag acc accn accel acceleration accelerations \
    accélération accelerazione aceleración beschleunigung";
/// Words that describe a column, and say nothing of its unit.
const DESCRIPTIONS: &str = "ground base input elapsed relative corrected history series of the \
    x y z n e w ns ew ud north east up horizontal vertical";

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
    let series = |name: &str| Series {
        values: table.numbers(name).to_vec(),
        unit: table.column(name).map(|column| column.unit.clone()).unwrap_or_default(),
        source: Source::Heading,
        line: table.header_line().unwrap_or(table.line(0)),
    };
    let mut times = series("time");
    match step {
        Some(_) if table.column("time").is_some() => {
            return Err(table.header_fault("this table has its own times", "remove `step`"));
        }
        Some(step) => times.values = (0..table.len()).map(|row| row as f64 * step).collect(),
        None => check_order(&table)?,
    }

    let titled = table.title.iter().find_map(|(line, text)| Some((*line, unit_in_prose(text)?)));
    let acceleration = |name: &&str| match (series(name), titled.clone()) {
        (series, _) if !series.unit.is_empty() => series,
        (series, Some((line, unit))) => Series { unit, line, source: Source::Title, ..series },
        (series, None) if table.header_line().is_none() => {
            Series { source: Source::Nowhere, ..series }
        }
        (series, None) => series,
    };
    Ok(Stated { times, accelerations: names.iter().map(acceleration).collect() })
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
        let is_known =
            is_among(DESCRIPTIONS, word) || is_among(TIME, word) || quantity(word).is_some();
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
    let is_unit = units::seconds(rest).is_some() || Acceleration::parse(rest).is_some();
    (is_meant && (!is_vague || is_unit)).then(|| rest.into())
}

/// If the word means an acceleration, the axis that it ends in, which may be empty.
fn quantity(word: &str) -> Option<&str> {
    let is_name = |word: &str| is_among(ACCELERATION, word);
    let word = word.trim_start_matches("ground").trim_end_matches(|c: char| c.is_ascii_digit());
    let stem = word.strip_suffix(['x', 'y', 'z']).filter(|stem| is_name(stem));
    stem.or(is_name(word).then_some(word)).map(|stem| &word[stem.len()..])
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}
