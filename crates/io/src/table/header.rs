//! Finds a table's header and separator, and splits the rows under it.

use osteon_core::words::list;

use super::{Column, Columns, TableError};
use crate::text::printable;

const SEPARATORS: [u8; 5] = *b",;\t| ";
/// How many lines of text may stand above the header.
const MAX_TITLE_LINES: usize = 50;

pub(super) struct Header {
    pub line: usize,
    pub separator: u8,
    /// Up to the last heading that is not empty.
    pub width: usize,
    /// The columns to read, each with its place in a row.
    pub read: Vec<(usize, Column)>,
}

impl Header {
    pub fn find(file: &str, text: &str, wanted: Columns) -> Result<Self, TableError> {
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        // The line with the most of the required names, and those that it lacks.
        let mut nearest = (None, wanted.required.to_vec());
        for (line, source) in lines.take(MAX_TITLE_LINES) {
            for separator in SEPARATORS {
                let mut headings = Vec::new();
                let _ = split(source.trim_start_matches('#'), separator, |_, cells| {
                    headings = cells.iter().map(|cell| heading(cell)).collect();
                    Ok(())
                });
                let mut missing = wanted.required.to_vec();
                missing.retain(|name| headings.iter().all(|column| column.name != *name));
                let header = Self { line, separator, width: 0, read: Vec::new() };
                let is_whole = headings.len() == 1 && source.contains([',', ';', '\t', '|']);
                if missing.is_empty() && !is_whole && (separator != b' ' || header.has_data(text)) {
                    return header.with(file, headings, wanted);
                }
                if !missing.is_empty() && missing.len() < nearest.1.len() {
                    nearest = (Some(line), missing);
                }
            }
        }
        let message = match nearest {
            (None, _) => "there is no header that names the columns".into(),
            (_, missing) => format!("the header has no column {}", list(&missing, "or")),
        };
        let fix = format!("put the line {} above the numbers", wanted.required.join(","));
        Err(TableError::new(file, nearest.0.or(Some(1)), message, fix))
    }

    /// Whether numbers come next, which tells names between spaces from a title in prose.
    fn has_data(&self, text: &str) -> bool {
        let next = text.lines().skip(self.line).find(|line| !line.trim().is_empty());
        let first = next.and_then(|line| line.split_whitespace().next());
        first.is_some_and(|cell| cell.replace(',', ".").parse::<f64>().is_ok())
    }

    fn with(self, file: &str, headings: Vec<Column>, wanted: Columns) -> Result<Self, TableError> {
        let width =
            headings.iter().rposition(|column| !column.name.is_empty()).map_or(0, |i| i + 1);
        let mut read: Vec<(usize, Column)> = Vec::new();
        for (place, column) in headings.into_iter().enumerate() {
            let name = column.name.as_str();
            let is_named = wanted.required.contains(&name) || wanted.optional.contains(&name);
            if name.is_empty() || !(is_named || wanted.others) {
                continue;
            }
            if read.iter().any(|(_, earlier)| earlier.name == name) {
                let message = format!("two columns are named `{}`", printable(name));
                return Err(TableError::new(file, Some(self.line), message, "rename one"));
            }
            read.push((place, column));
        }
        Ok(Self { width, read, ..self })
    }

    /// The unit of each column to read, if a row has a word for every one of them.
    pub fn units(&self, cells: &[&str]) -> Option<Vec<String>> {
        let unit = |&(place, _): &(usize, Column)| {
            let word = cells.get(place)?.trim_matches(['(', ')', '[', ']']);
            let is_word = word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err();
            is_word.then(|| word.to_lowercase())
        };
        self.read.iter().map(unit).collect()
    }

    /// Visits each row under the header that is neither empty nor a comment, with its line.
    pub fn rows(
        &self,
        text: &str,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), TableError>,
    ) -> Result<(), TableError> {
        let start: usize = text.split_inclusive('\n').take(self.line).map(str::len).sum();
        split(&text[start..], self.separator, |line, cells| {
            // With the space, as a spreadsheet's #N/A or #REF! is a fault to report.
            let is_comment =
                cells.first().is_some_and(|cell| *cell == "#" || cell.starts_with("# "));
            if is_comment || cells.iter().all(|cell| cell.is_empty()) {
                return Ok(());
            }
            visit(self.line + line, cells)
        })
    }
}

fn heading(cell: &str) -> Column {
    let cell = cell.to_lowercase();
    let bracketed = cell.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
    let (name, unit) = bracketed.unwrap_or((&cell, ""));
    Column { name: name.trim().into(), unit: unit.trim().into(), values: Vec::new() }
}

/// Visits each record with its line, from 1, and its trimmed cells.
fn split(
    text: &str,
    separator: u8,
    mut visit: impl FnMut(usize, &[&str]) -> Result<(), TableError>,
) -> Result<(), TableError> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    let mut reader = builder.from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    // Text in memory, split at ASCII and with rows of any length, cannot fail to be read.
    while reader.read_record(&mut record).unwrap_or(false) {
        let (byte, line) = record.position().map_or((0, 1), |at| (at.byte(), at.line()));
        // A record's position is ahead of the empty lines before it.
        let empty = text.as_bytes()[byte as usize..].iter().take_while(|&&byte| byte == b'\n');
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim());
        let cells: Vec<&str> = cells.filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        visit(line as usize + empty.count(), &cells)?;
    }
    Ok(())
}
