//! PEER's AT2 format: a few lines of text, the count and the step, and then the samples.

use super::prose::{Claim, Mention, Quantity, mentions};
use super::stated::{Series, Source, Stated};
use crate::table::TableError;
use crate::text::printable;
use crate::units::{is_length_or_speed, seconds};

const HEADER_LINES: usize = 12;

/// A table made from such a file may keep its title, so the names below that decide.
pub(super) fn is_peer(text: &str) -> bool {
    count_line(text).is_some_and(|(line, _)| {
        let mut below = text.lines().skip(line).take(HEADER_LINES);
        !below.any(|line| line.to_ascii_lowercase().contains("time"))
    })
}

pub(super) fn read(file: &str, text: &str) -> Result<Stated, TableError> {
    let fault = |line, message: &str, fix| TableError::new(file, Some(line), message, fix);
    let (line, header) = count_line(text).unwrap_or((4, String::new()));
    let body = || text.lines().skip(line);
    let has_points = body().take(HEADER_LINES).any(|line| line.contains('.'));
    let has_decimal_commas = !has_points && !header.contains('.');
    let (count, step, time_unit) =
        count_and_step(&header, has_decimal_commas).ok_or_else(|| {
            let fix = "write a line such as NPTS= 3000, DT= .01 SEC above the samples";
            fault(line, "the count and the step of the samples are missing", fix)
        })?;
    let named = header_mentions(text, line);
    let mut accelerations = unit(text, line, &named)
        .map_err(|line| fault(line, "this is not an acceleration", "use the record's AT2 file"))?;

    let values = &mut accelerations.values;
    let mut has_ended = false;
    for (number, source) in (line + 1..).zip(body()) {
        for (place, word) in words(source, has_decimal_commas).into_iter().enumerate() {
            match word.parse().ok().filter(|value: &f64| value.is_finite()) {
                Some(value) if !has_ended => values.push(value),
                Some(_) if place == 0 => {
                    let message = "more numbers follow the end of the record";
                    return Err(fault(number, message, "save each record as a file of its own"));
                }
                // A closing remark, such as `*** End Data ***`.
                _ if values.len() as f64 >= count => has_ended = true,
                _ => {
                    let message = format!("{:?} is not a finite number", printable(&word));
                    return Err(fault(number, &message, "write only samples below the header"));
                }
            }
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
    let values = (0..values.len()).map(|index| index as f64 * step).collect();
    let mut times = Series::new(values, time_unit, Source::PeerRemark, line);
    times.note(&named, Quantity::Time, Claim::Known);
    Ok(Stated { times, accelerations: vec![accelerations] })
}

/// The number and text of the line with the count and the step.
fn count_line(text: &str) -> Option<(usize, String)> {
    let mut lines = (1..).zip(text.lines().map(str::to_ascii_uppercase)).take(HEADER_LINES);
    lines.find(|(_, line)| line.contains("NPTS") && line.contains("DT"))
}

/// From `NPTS= 3000, DT= .01 SEC` or the older `3000 .01 NPTS, DT`, with the step's unit.
fn count_and_step(header: &str, has_decimal_commas: bool) -> Option<(f64, f64, String)> {
    let header = header.replace(['=', ':'], " ").replace("DT", " DT ").replace("NPTS", " NPTS ");
    let words = words(&header, has_decimal_commas);
    let mut numbers = words.iter().enumerate().filter_map(|(at, word)| {
        let digits = word.trim_end_matches(char::is_alphabetic);
        let next = words.get(at + 1).map_or("", String::as_str);
        let unit = [&word[digits.len()..], next].into_iter().find(|unit| seconds(unit).is_some());
        Some((digits.trim_end_matches('.').parse::<f64>().ok()?, unit.unwrap_or("")))
    });
    let (mut count, mut step) = (numbers.next()?, numbers.next()?);
    if header.find("DT") < header.find("NPTS") && step.0 > count.0 {
        std::mem::swap(&mut count, &mut step);
    }
    let is_valid = count.0 >= 2.0 && step.0 > 0.0 && step.0.is_finite();
    is_valid.then(|| (count.0, step.0, step.1.to_lowercase()))
}

/// The units down to the count's line, the nearest first.
fn header_mentions(text: &str, count_line: usize) -> Vec<Mention> {
    let mut named = Vec::new();
    for (line, source) in (1..=count_line).zip(text.lines()) {
        let mut own = mentions(line, source);
        // The first lines name the event and the station, which may look like a unit.
        let source = source.to_lowercase();
        let is_place = line + 1 < count_line && !source.contains("acc") && !source.contains("unit");
        let is_word = |it: &&mut Mention| {
            it.claim == Claim::Known && it.unit.chars().all(char::is_alphabetic)
        };
        own.iter_mut()
            .filter(|it| is_place && is_word(it))
            .for_each(|it| it.claim = Claim::Passing);
        named.splice(..0, own);
    }
    named
}

/// An empty series with the header's unit, or the line that calls it another quantity.
fn unit(text: &str, count_line: usize, named: &[Mention]) -> Result<Series, usize> {
    let kind_line = count_line.saturating_sub(1).max(1);
    let kind = text.lines().nth(kind_line - 1).unwrap_or("").to_lowercase();
    let is_other = ["velocity", "displacement"].iter().any(|it| kind.trim_start().starts_with(it));
    let after = kind.split_once("units of").map(|(_, rest)| rest.trim());
    let word = after.and_then(|rest| rest.split([' ', '\t', ',', ';', '"']).next());
    let word = word.map(|word| word.trim_end_matches('.').to_owned());
    let stated = |claim| {
        let mut own = named.iter().filter(|it| it.line == kind_line && after.is_some());
        let mention = own.find(|it| it.quantity == Quantity::Acceleration && it.claim == claim);
        mention.map(|it| it.unit.clone())
    };
    let known = stated(Claim::Known);
    if is_other || known.is_none() && word.as_deref().is_some_and(is_length_or_speed) {
        return Err(kind_line);
    }
    let unit = known.or_else(|| stated(Claim::Unknown)).or(word).unwrap_or_default();
    let source = if unit.is_empty() { Source::PeerRemark } else { Source::PeerUnits };
    let mut series = Series::new(Vec::new(), unit, source, kind_line);
    series.take_unit(named, Quantity::Acceleration, Source::PeerRemark);
    if series.unit.is_empty() {
        // A peak in another unit casts doubt on the g that the format implies.
        series.note(named, Quantity::Acceleration, Claim::Figure);
    }
    Ok(series)
}

/// With numbers as Rust writes them. A spreadsheet may have put them in cells.
fn words(line: &str, has_decimal_commas: bool) -> Vec<String> {
    let line = line.to_ascii_uppercase().replace('−', "-");
    let line = line.replace(',', if has_decimal_commas { "." } else { " " });
    let mut words: Vec<String> = Vec::new();
    for word in line.split(|c: char| c.is_whitespace() || c == ';' || c == '"') {
        let is_number = !word.starts_with(char::is_alphabetic);
        let word = if is_number { word.replace('D', "E") } else { word.into() };
        // In columns of fixed width, a minus sign may touch the number before it.
        let spaced = word.replace('-', " -").replace("E -", "E-");
        words.extend(spaced.split_whitespace().map(String::from));
    }
    words
}
