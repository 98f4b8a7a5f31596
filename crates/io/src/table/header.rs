//! Finds a table's header and separator, and the rows under it.

use osteon_core::words::{list, plural};

use super::cells::{self, SEPARATORS};
use super::columns::{Column, Columns};
use super::error::TableError;
use super::number::is_number;
use crate::text::printable;

/// How many lines of text may stand above the header.
const MAX_TITLE_LINES: usize = 50;

pub(super) struct Header {
    /// The line above the rows.
    pub line: usize,
    /// False if the columns are known only by their order.
    pub is_written: bool,
    /// Of the rows.
    pub separator: u8,
    /// Up to the last heading that is not empty.
    pub width: usize,
    /// The columns to read, each with its place in a row.
    pub read: Vec<(usize, Column)>,
    /// The other columns that have `unit` in their names, each with its place in a row.
    pub of_units: Vec<(usize, String)>,
}

/// The first lines of a file that are not blank, each with its number.
struct Top<'a> {
    file: &'a str,
    lines: Vec<(usize, &'a str)>,
    wanted: Columns<'a>,
}

impl Header {
    pub fn find(file: &str, text: &str, wanted: Columns) -> Result<Self, TableError> {
        let is_blank = |c: char| c.is_whitespace() || ",;|\"".contains(c);
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.chars().all(is_blank));
        let top = Top { file, lines: lines.take(MAX_TITLE_LINES + 2).collect(), wanted };
        // The names themselves come first, since a title may well use words that stand for them.
        for by_synonyms in [false, true] {
            for at in 0..top.lines.len() {
                let Some((separator, headings)) = top.header(at, by_synonyms) else { continue };
                let is_title = top.header(at + 1, true).is_some()
                    || by_synonyms && top.row_below(at).is_none();
                if !is_title {
                    return top.with(top.lines[at].0, separator, headings);
                }
            }
        }
        top.unnamed().unwrap_or_else(|| Err(top.no_header()))
    }

    /// The unit of each column to read, if the row has only words and blanks for them.
    pub fn units(&self, cells: &[&str]) -> Option<Vec<String>> {
        let spaced: Vec<&str> = cells.first()?.split_whitespace().collect();
        let cells = if cells.len() == 1 && spaced.len() == self.width { &spaced } else { cells };
        let unit = |&(place, _): &(usize, Column)| {
            let word = cells.get(place).unwrap_or(&"").trim_matches(['(', ')', '[', ']']);
            let unit = Column::headed(&format!("({word})")).unit;
            let starts_well = unit.starts_with(|c: char| c.is_alphabetic() || "%°".contains(c));
            let is_word = (starts_well || unit.starts_with("1/")) && unit.parse::<f64>().is_err();
            (is_word || unit.is_empty()).then_some(unit)
        };
        let is_empty =
            |&(place, _): &(usize, Column)| cells.get(place).is_none_or(|it| it.is_empty());
        self.read
            .iter()
            .map(unit)
            .collect::<Option<_>>()
            .filter(|_| !self.read.iter().all(is_empty))
    }

    /// Visits each row under the header that is neither empty nor a comment, with its line.
    pub fn rows(
        &self,
        text: &str,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), TableError>,
    ) -> Result<(), TableError> {
        let start: usize = text.split_inclusive('\n').take(self.line).map(str::len).sum();
        cells::split(&text[start..], self.separator, |line, cells| {
            // With the space, as a spreadsheet's #N/A or #REF! is a fault to report.
            let is_comment =
                cells.first().is_some_and(|cell| *cell == "#" || cell.starts_with("# "));
            let is_fence = matches!(cells, ["```"]);
            if is_comment || is_fence || cells.iter().all(|cell| cell.is_empty()) {
                return Ok(());
            }
            visit(self.line + line, cells)
        })
    }
}

impl Top<'_> {
    /// The rows' separator and the headings, if this line has all required columns.
    fn header(&self, at: usize, by_synonyms: bool) -> Option<(u8, Vec<Column>)> {
        let mut readings =
            SEPARATORS.into_iter().filter_map(|it| self.reading(at, it, by_synonyms));
        readings.find(|(_, headings)| self.wanted.missing(headings).is_empty())
    }

    /// A line as headings between one kind of separator, and the separator of the rows below.
    fn reading(&self, at: usize, separator: u8, by_synonyms: bool) -> Option<(u8, Vec<Column>)> {
        let source = self.lines.get(at)?.1.trim_start_matches(['#', '%']);
        let (separator, cells) = match separator {
            // The numbers below tell names between blanks from a title in prose.
            b' ' => self.between_blanks(source, self.row_below(at)?)?,
            _ => between(separator, source, self.row_below(at))?,
        };
        let mut headings: Vec<_> = cells.iter().map(|cell| Column::headed(cell)).collect();
        if by_synonyms {
            self.wanted.rename(&mut headings);
        }
        Some((separator, headings))
    }

    fn between_blanks(&self, source: &str, row: &str) -> Option<(u8, Vec<String>)> {
        let Columns { required, unnamed, .. } = self.wanted;
        let (separator, width) = cells::of_numbers(row, required.len())
            .unwrap_or_else(|| (b' ', cells::of_line(row, b' ').len()));
        let [words, wide, named] = cells::spaced_headings(source, |word| self.wanted.knows(word));
        if let Some(fitting) = [&words, &wide].into_iter().find(|cells| cells.len() == width) {
            return Some((separator, fitting.clone()));
        }
        // Above numbers without a header, `Acceleration time series` does not give their order.
        let is_in_order = words.first().is_some_and(|word| self.wanted.means(word, required[0]));
        let is_prose =
            unnamed && width == required.len() && !is_in_order && !source.contains(['(', '[']);
        (!is_prose).then_some((separator, if named.len() == width { named } else { words }))
    }

    /// The next line or, as units may come between, the one after it, if it begins with a number.
    fn row_below(&self, at: usize) -> Option<&str> {
        let begins_with_number = |line: &&str| {
            let cells = line.split(|c: char| c.is_whitespace() || ",;|\"".contains(c));
            cells.into_iter().find(|cell| !cell.is_empty()).is_some_and(is_number)
        };
        self.lines.iter().skip(at + 1).take(2).map(|line| line.1).find(begins_with_number)
    }

    /// Numbers under no line that could be their header.
    fn unnamed(&self) -> Option<Result<Header, TableError>> {
        let Columns { required, others, unnamed, .. } = self.wanted;
        let least = required.len() + usize::from(others);
        let mut lines = self.lines.iter().enumerate().filter(|_| unnamed);
        let (at, (separator, width)) =
            lines.find_map(|(at, line)| Some((at, cells::of_numbers(line.1, least)?)))?;
        let could_be_header = |line: &(usize, &str)| {
            let source = line.1.trim_start_matches(['#', '%']);
            let is_row = source.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '.');
            let spaced = &cells::spaced_headings(source, |_| false)[0];
            let count = if separator == b' ' {
                spaced.len()
            } else {
                cells::of_line(source, separator).len()
            };
            count == width || is_row && count < width
        };
        let line = self.lines[at].0;
        if self.lines[..at].last().is_some_and(could_be_header) {
            return None;
        } else if width > required.len() && !others {
            let message =
                format!("there is no header that names these {}", plural(width, "column"));
            let fix = format!("put a line above the numbers that has {}", list(required, "and"));
            return Some(Err(TableError::new(self.file, Some(line), message, fix)));
        }
        let names =
            required.iter().map(|&name| name.into()).chain((1..).map(|at: usize| at.to_string()));
        let headings = names.take(width).map(|name: String| Column::headed(&name)).collect();
        Some(self.with(line - 1, separator, headings).map(|it| Header { is_written: false, ..it }))
    }

    fn no_header(&self) -> TableError {
        let required = self.wanted.required;
        // The line with the most of the required names, and those that it lacks.
        let readings = (0..self.lines.len()).rev().flat_map(|at| {
            let readings = SEPARATORS.into_iter().filter_map(move |it| self.reading(at, it, true));
            readings.map(move |(_, headings)| (self.lines[at].0, self.wanted.missing(&headings)))
        });
        let partial = readings.filter(|(_, missing)| (1..required.len()).contains(&missing.len()));
        let (line, message) = match partial.min_by_key(|(_, missing)| missing.len()) {
            Some((line, missing)) => {
                (line, format!("the header has no column {}", list(&missing, "or")))
            }
            None => (1, "there is no header that names the columns".into()),
        };
        let names = required.join(",");
        let fix = format!("head the columns {names}, and keep any unit in brackets after its name");
        TableError::new(self.file, Some(line), message, fix)
    }

    fn with(
        &self,
        line: usize,
        separator: u8,
        headings: Vec<Column>,
    ) -> Result<Header, TableError> {
        let width =
            headings.iter().rposition(|column| !column.name.is_empty()).map_or(0, |i| i + 1);
        let mut read: Vec<(usize, Column)> = Vec::new();
        let mut of_units = Vec::new();
        for (place, column) in headings.into_iter().enumerate() {
            let name = column.name.as_str();
            if name.split([' ', '_']).any(|word| ["unit", "units"].contains(&word)) {
                of_units.push((place, name.into()));
            }
            if name.is_empty() || !(self.wanted.is_named(name) || self.wanted.others) {
                continue;
            }
            if read.iter().any(|(_, earlier)| earlier.name == name) {
                let name = printable(name);
                let fix = format!("head only the one to read `{name}`, and keep its unit");
                let message = format!("two columns stand for `{name}`");
                return Err(TableError::new(self.file, Some(line), message, fix));
            }
            read.push((place, column));
        }
        Ok(Header { line, is_written: true, separator, width, read, of_units })
    }
}

/// The cells of a line, and the separator of the `row` below it, which may be another.
fn between(separator: u8, source: &str, row: Option<&str>) -> Option<(u8, Vec<String>)> {
    let mut cells = cells::of_line(source, separator);
    let count = cells.iter().filter(|cell| !cell.is_empty()).count();
    if cells.len() == 1 {
        let has_others =
            SEPARATORS[..4].iter().any(|&it| it != separator && source.contains(char::from(it)));
        let is_narrow = row.and_then(|row| cells::of_numbers(row, 1)).is_some_and(|it| it.1 > 1);
        return (!has_others && !is_narrow).then_some((separator, cells));
    }
    let shorter = row.filter(|row| cells::of_line(row, separator).len() < cells.len());
    match shorter.and_then(|row| cells::of_numbers(row, count)) {
        Some((other, width)) if width == count => {
            cells.retain(|cell| !cell.is_empty());
            Some((other, cells))
        }
        _ => Some((separator, cells)),
    }
}
