//! A table of numbers that is either named as a file or written as a list of rows.

use osteon_core::error::InputError;
use osteon_core::words::number;

use super::Document;
use super::entry::{Entry, Read};
use super::tree::Value;
use osteon_io::table::{Columns, Table};

/// Squares of larger numbers would come near to overflow.
const LARGEST: f64 = 1e60;

pub(super) struct Rows {
    key: String,
    /// Without its columns.
    file: Option<Table>,
    /// The required ones first, in their order.
    pub columns: Vec<(String, Vec<f64>)>,
}

pub(super) fn moderate(entry: &Entry) -> Read<f64> {
    let value = entry.number()?;
    out_of_range(value).map_or(Ok(value), |(message, fix)| Err(entry.fault(message, fix)))
}

fn out_of_range(value: f64) -> Option<(String, String)> {
    let fix = || format!("use a number from -{LARGEST:e} to {LARGEST:e}");
    let is_allowed = value.abs() <= LARGEST;
    (!is_allowed).then(|| (format!("{} is out of range", number(value)), fix()))
}

impl Rows {
    /// In a list, the columns beyond the required ones are named by their number from 1.
    pub fn read(entry: &Entry, document: &Document, wanted: Columns) -> Read<Self> {
        let (key, names) = (entry.key.clone(), wanted.required);
        let more = if wanted.others { ", ..." } else { "" };
        let fix = format!("name a CSV file, or write [[{}{more}], ...]", names.join(", "));
        let rows = match entry.value {
            Value::Text(name) => {
                let mut file =
                    document.files.table(name, wanted).map_err(|error| error.at_key(&key))?;
                let columns = std::mem::take(&mut file.columns).into_iter();
                let mut columns: Vec<_> = columns.map(|it| (it.name, it.values)).collect();
                let rank = |name: &str| names.iter().position(|&it| it == name);
                columns.sort_by_key(|column| rank(&column.0).unwrap_or(names.len()));
                Self { key, file: Some(file), columns }
            }
            Value::List(items) if !items.is_empty() => {
                let rows = entry.list(Entry::numbers)?;
                let width = names.len().max(if wanted.others { rows[0].len() } else { 0 });
                if let Some(row) = rows.iter().position(|row| row.len() != width) {
                    let message = format!("this row has {} numbers, not {width}", rows[row].len());
                    return Err(InputError::new(format!("{key}.{row}"), message, fix));
                }
                let numbers = (1..).map(|at: usize| at.to_string());
                let names = names.iter().map(|&name| name.into()).chain(numbers);
                let columns = (0..width).map(|at| rows.iter().map(|row| row[at]).collect());
                Self { key, file: None, columns: names.zip(columns).collect() }
            }
            _ => return Err(entry.mismatch("a file's name or a list of rows", fix)),
        };
        let mut cells = rows.columns.iter().flat_map(|column| column.1.iter().enumerate());
        match cells.find_map(|(row, &value)| Some((row, out_of_range(value)?))) {
            Some((row, (message, fix))) => Err(rows.fault(row, message, fix)),
            None => Ok(rows),
        }
    }

    pub fn fault(
        &self,
        row: usize,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> InputError {
        match &self.file {
            Some(file) => file.fault(row, message, fix).at_key(&self.key),
            None => InputError::new(format!("{}.{row}", self.key), message, fix),
        }
    }

    /// A column of whole numbers from 0.
    pub fn indices(&self, column: usize, most: usize) -> Read<Vec<usize>> {
        let (name, values) = &self.columns[column];
        let index = |(row, &value): (usize, &f64)| {
            if value.fract() == 0.0 && (0.0..=most as f64).contains(&value) {
                return Ok(value as usize);
            }
            let fix = format!("write a whole number from 0 to {most}");
            Err(self.fault(row, format!("`{name}` is {}", number(value)), fix))
        };
        values.iter().enumerate().map(index).collect()
    }
}
