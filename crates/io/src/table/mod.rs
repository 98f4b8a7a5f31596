//! Tables of numbers with named columns, read as spreadsheets save them.

mod header;
mod number;
#[cfg(test)]
mod tests;

use std::fmt;

use osteon_core::error::InputError;

use crate::text::printable;
use header::Header;
use number::Marks;

/// The columns to read, by their names in lower case. A heading matches in any letter case, and
/// may end in a unit in brackets.
#[derive(Clone, Copy, Debug)]
pub struct Columns<'a> {
    /// At least one: these tell the header from a title.
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
    /// Whether all other named columns are read too. If not, they may hold anything.
    pub others: bool,
}

impl<'a> Columns<'a> {
    pub const fn required(required: &'a [&'a str]) -> Self {
        Self { required, optional: &[], others: false }
    }
}

/// At least one row, and a finite number in every cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    file: String,
    /// Of each row, from 1.
    lines: Vec<usize>,
    /// In the order of the file.
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// In lower case, and without the unit.
    pub name: String,
    /// From brackets in the heading or from a row under it, in lower case.
    pub unit: String,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TableError {
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
    pub fix: String,
}

impl TableError {
    pub fn new(
        file: &str,
        line: Option<usize>,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> Self {
        Self { file: file.into(), line, message: message.into(), fix: fix.into() }
    }

    /// As a fault of the problem's key that names the file.
    pub fn at_key(self, key: impl Into<String>) -> InputError {
        InputError::new(key, self.located(), self.fix)
    }

    fn located(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}: {}", self.file, self.message)
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}; {}", self.located(), self.fix)
    }
}

impl std::error::Error for TableError {}

impl Table {
    /// `text` has been through [`crate::text::decode`]; `file` is the name to show in errors.
    pub fn parse(file: &str, text: &str, wanted: Columns) -> Result<Self, TableError> {
        let header = Header::find(file, text, wanted)?;
        let columns = header.read.iter().map(|(_, column)| column.clone()).collect();
        let mut table = Self { file: file.into(), lines: Vec::new(), columns };
        let mut marks = Marks::default();
        // Cells such as 1,234, whose meaning the rest of the table has to settle.
        let mut doubtful = Vec::new();
        let mut is_first = true;
        header.rows(text, |line, cells| {
            if std::mem::take(&mut is_first)
                && let Some(units) = header.units(cells)
            {
                table.columns.iter_mut().zip(units).for_each(|(column, unit)| column.unit = unit);
                return Ok(());
            }
            let row = table.len();
            table.lines.push(line);
            if cells.iter().skip(header.width).any(|cell| !cell.is_empty()) {
                let message = format!("this row has more cells than the header's {}", header.width);
                let fix = "name every column; with decimal commas, separate cells by semicolons";
                return Err(table.fault(row, message, fix));
            }
            for (column, &(place, _)) in header.read.iter().enumerate() {
                let cell = cells.get(place).copied().unwrap_or("");
                let value = if number::is_doubtful(cell) {
                    doubtful.push((row, column, cell.to_owned()));
                    Some(0.0)
                } else {
                    marks.read(cell)
                };
                let value = value.ok_or_else(|| table.not_a_number(row, column, cell))?;
                table.columns[column].values.push(value);
            }
            Ok(())
        })?;
        for (row, column, cell) in doubtful {
            let value = marks.settle(&cell, header.separator).ok_or_else(|| {
                let whole = cell.replace(['.', ','], "");
                let message = format!("{cell} may have a decimal mark or a thousands separator");
                table.fault(row, message, format!("write {whole} or {cell}0"))
            })?;
            table.columns[column].values[row] = value;
        }
        if table.is_empty() {
            let message = "there are no rows under this header";
            return Err(TableError::new(file, Some(header.line), message, "add rows of numbers"));
        }
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Empty if the table lacks the column.
    pub fn numbers(&self, name: &str) -> &[f64] {
        self.column(name).map_or(&[], |column| &column.values)
    }

    /// A column of whole numbers from 0.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>, TableError> {
        let index = |(row, &value): (usize, &f64)| {
            if value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value) {
                return Ok(value as usize);
            }
            let message = format!("`{name}` is {}", osteon_core::words::number(value));
            Err(self.fault(row, message, format!("write a whole number from 0 to {}", u32::MAX)))
        };
        self.numbers(name).iter().enumerate().map(index).collect()
    }

    /// The line of the file that a row came from.
    pub fn line(&self, row: usize) -> usize {
        self.lines[row]
    }

    /// What the caller finds wrong with a row.
    pub fn fault(
        &self,
        row: usize,
        message: impl Into<String>,
        fix: impl Into<String>,
    ) -> TableError {
        TableError::new(&self.file, Some(self.line(row)), message, fix)
    }

    fn not_a_number(&self, row: usize, column: usize, cell: &str) -> TableError {
        let name = printable(&self.columns[column].name);
        let message = match cell {
            "" => format!("`{name}` is empty"),
            _ => format!("`{name}` is {:?}, which is not a finite number", printable(cell)),
        };
        self.fault(row, message, "write one number, without a unit, or remove the row")
    }
}
