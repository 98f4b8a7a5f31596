//! Records of ground acceleration, as tables or in PEER's AT2 format.

use crate::files::Files;
use crate::table::{Columns, Table, TableError};
use crate::text::printable;

const PEER_HEADER_LINES: usize = 12;

pub struct Samples {
    /// Ascending; at least two.
    pub times: Vec<f64>,
    /// One for each name asked for.
    pub columns: Vec<Vec<f64>>,
}

/// Reads the columns `names` beside `time`. Those that the file gives in g are multiplied by
/// `gravity`.
pub fn read(
    files: &Files,
    name: &str,
    names: &[&str],
    gravity: f64,
) -> Result<Samples, TableError> {
    let (file, text) = (printable(name), files.text(name)?);
    let required = [&["time"], names].concat();
    // A table made from such a file may keep its title, so the names below that decide.
    let is_peer = peer_header(&text).is_some_and(|(line, _)| {
        let mut below = text.lines().skip(line).take(PEER_HEADER_LINES);
        !below.any(|line| line.to_ascii_lowercase().contains("time"))
    });
    if is_peer || name.to_ascii_lowercase().ends_with(".at2") {
        let fix = "write file = { x = \"a.AT2\", y = \"b.AT2\", z = \"c.AT2\" }";
        return match names {
            [_] => peer(&file, &text, gravity),
            _ => Err(TableError::new(&file, None, "an AT2 file holds one direction", fix)),
        };
    }
    let table = Table::parse(&file, &text, Columns::required(&required))?;
    let times = table.numbers("time").to_vec();
    if let Some(row) = (1..times.len()).find(|&row| times[row] <= times[row - 1]) {
        let message = format!("the time {} is not after {}", times[row], times[row - 1]);
        return Err(table.fault(row, message, "sort the rows by time, and give each time once"));
    }
    if times.len() < 2 {
        return Err(table.fault(0, "this is the only sample", "give at least two"));
    }
    let column = |name: &&str| {
        let is_in_g = table.column(name).is_some_and(|column| column.unit == "g");
        table
            .numbers(name)
            .iter()
            .map(|value| value * if is_in_g { gravity } else { 1.0 })
            .collect()
    };
    Ok(Samples { times, columns: names.iter().map(column).collect() })
}

/// The number and text of the line with the count and the step.
fn peer_header(text: &str) -> Option<(usize, String)> {
    let mut lines = (1..).zip(text.lines().map(str::to_ascii_uppercase)).take(PEER_HEADER_LINES);
    lines.find(|(_, line)| line.contains("NPTS") && line.contains("DT"))
}

fn peer(file: &str, text: &str, gravity: f64) -> Result<Samples, TableError> {
    let fault = |line, message: &str, fix| TableError::new(file, Some(line), message, fix);
    let (line, header) = peer_header(text).unwrap_or((4, String::new()));
    // Both `NPTS= 3000, DT= .01 SEC` and the older `3000 .01 NPTS, DT`.
    let words = header.split([' ', '\t', ',', '=']).map(|word| word.trim_end_matches("SEC"));
    let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
    let (count, step) = match numbers[..] {
        [count, step, ..] if count >= 2.0 && step > 0.0 && step.is_finite() => (count, step),
        _ => {
            let fix = "write a line such as NPTS= 3000, DT= .01 SEC above the samples";
            return Err(fault(line, "the count and the step of the samples are missing", fix));
        }
    };
    let kind = text.lines().nth(line.saturating_sub(2)).unwrap_or("").trim().to_ascii_uppercase();
    let unit = kind.split_once("UNITS OF").and_then(|(_, unit)| unit.split_whitespace().next());
    if unit.is_some_and(|unit| unit.trim_end_matches(['.', ',']) != "G") {
        return Err(fault(
            line - 1,
            "this is not an acceleration in g",
            "use the record's AT2 file",
        ));
    }

    let mut values = Vec::new();
    for (number, source) in (1..).zip(text.lines()).skip(line) {
        // In columns of fixed width, a minus sign may touch the number before it.
        let spaced = source.to_ascii_uppercase().replace('-', " -").replace("E -", "E-");
        for word in spaced.split_whitespace() {
            let value = word.parse().ok().filter(|value: &f64| value.is_finite());
            values.push(
                gravity
                    * value.ok_or_else(|| {
                        let message = format!("{:?} is not a finite number", printable(word));
                        fault(number, &message, "write only samples below the header")
                    })?,
            );
        }
    }
    // Some files fill their last line with zeros.
    while values.len() as f64 > count && values.last() == Some(&0.0) {
        values.pop();
    }
    if values.len() as f64 != count {
        let message = format!("NPTS is {count}, but {} samples follow", values.len());
        return Err(fault(line, &message, "copy the file again, or correct NPTS"));
    }
    let times = (0..values.len()).map(|index| index as f64 * step).collect();
    Ok(Samples { times, columns: vec![values] })
}
