//! A table of numbers that is either named as a file or written as a list of rows.

use osteon_core::error::InputError;
use osteon_core::words;
use osteon_io::table::{Columns, Table};

use crate::keys::{Type, either, number, text};
use crate::ranges::{Checked, refuse, within};

/// Squares of larger numbers would come near to overflow.
const LARGEST: f64 = 1e60;

#[derive(Clone)]
pub(super) struct Rows {
    pub key: String,
    /// Gives the lines for errors. Its numbers have been moved out.
    pub file: Option<Table>,
    /// The required columns come first, in their order.
    pub columns: Vec<(String, Vec<f64>)>,
}

pub(super) fn moderate() -> Type<f64> {
    number().within(-LARGEST, LARGEST)
}

/// In a list, the columns beyond the required ones are named by their number from 1.
pub(super) fn rows(wanted: Columns<'static>) -> Type<Rows> {
    let (names, more) = (wanted.required, if wanted.others { ", ..." } else { "" });
    let kinds = "a file's name or a list of rows";
    let fix = move || format!("name a CSV file, or write [[{}{more}], ...]", names.join(", "));
    let file = text().then(move |name, entry| {
        let mut file = entry.files.table(&name, wanted).map_err(|it| it.at_key(&entry.key))?;
        let columns = file.columns.iter_mut();
        let mut columns: Vec<_> =
            columns.map(|it| (it.name.clone(), std::mem::take(&mut it.values))).collect();
        let rank = |name: &str| names.iter().position(|&it| it == name);
        columns.sort_by_key(|column| rank(&column.0).unwrap_or(names.len()));
        Ok(Rows { key: entry.key.clone(), file: Some(file), columns })
    });
    let listed = number().list().list().then(move |rows, entry| {
        let first = rows.first().ok_or_else(|| entry.mismatch(kinds, fix()))?;
        let width = names.len().max(if wanted.others { first.len() } else { 0 });
        if let Some(row) = rows.iter().position(|row| row.len() != width) {
            let message = format!("this row has {} numbers, not {width}", rows[row].len());
            return refuse(&format!("{}.{row}", entry.key), message, fix());
        }
        let numbers = (1..).map(|at: usize| at.to_string());
        let names = names.iter().map(|&name| name.into()).chain(numbers);
        let columns = (0..width).map(|at| rows.iter().map(|row| row[at]).collect());
        Ok(Rows { key: entry.key.clone(), file: None, columns: names.zip(columns).collect() })
    });
    either([file, listed]).expecting(kinds, fix()).then(|rows, _| {
        for (row, &value) in rows.columns.iter().flat_map(|column| column.1.iter().enumerate()) {
            within("", value, -LARGEST, LARGEST)
                .map_err(|it| rows.fault(row, it.message, it.fix))?;
        }
        Ok(rows)
    })
}

impl Rows {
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
    pub fn indices(&self, column: usize, most: usize) -> Checked<Vec<usize>> {
        let (name, values) = &self.columns[column];
        let index = |(row, &value): (usize, &f64)| {
            if value.fract() == 0.0 && (0.0..=most as f64).contains(&value) {
                return Ok(value as usize);
            }
            let fix = format!("write a whole number from 0 to {most}");
            Err(self.fault(row, format!("`{name}` is {}", words::number(value)), fix))
        };
        values.iter().enumerate().map(index).collect()
    }
}
