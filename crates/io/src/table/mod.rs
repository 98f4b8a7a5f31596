//! Tables of numbers with named columns, read as spreadsheets save them.

mod cells;
mod columns;
mod error;
mod header;
mod number;
#[cfg(test)]
mod tests;

use crate::text::printable;
use crate::units;
pub use columns::{Column, Columns};
pub use error::TableError;
use header::Header;
use number::Marks;

/// More kinds of cell than this in a column of units would only repeat a warning.
const MAX_UNIT_CELLS: usize = 8;

/// At least one row, and a finite number in every cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    file: String,
    header_line: Option<usize>,
    /// Of each row, from 1.
    lines: Vec<usize>,
    /// In the order of the file.
    pub columns: Vec<Column>,
    /// The text above the rows, other than the header, with the number of each line.
    pub title: Vec<(usize, String)>,
    /// The names of the other columns that hold mostly text or nothing, and so were left out.
    pub remarks: Vec<String>,
    /// Each different cell of a column of units as `heading: cell`, with its first line.
    pub(crate) unit_cells: Vec<(usize, String)>,
    /// The columns whose heading had another unit than the row under it, each with that unit.
    pub(crate) replaced: Vec<(String, String)>,
}

impl Table {
    /// `text` has been through [`crate::text::decode`]; `file` is the name to show in errors.
    pub fn parse(file: &str, text: &str, wanted: Columns) -> Result<Self, TableError> {
        let header = Header::find(file, text, wanted)?;
        let mut table = Self {
            file: file.into(),
            header_line: header.is_written.then_some(header.line),
            lines: Vec::new(),
            columns: header.read.iter().map(|(_, column)| column.clone()).collect(),
            title: Vec::new(),
            remarks: Vec::new(),
            unit_cells: Vec::new(),
            replaced: Vec::new(),
        };
        let faults = table.read_rows(text, &header, wanted)?;
        if table.is_empty() {
            let message = "there are no rows under this header";
            return Err(TableError::new(file, Some(header.line), message, "add rows of numbers"));
        }
        for (column, fault) in std::mem::take(&mut table.columns).into_iter().zip(faults) {
            let texts = column.values.iter().filter(|value| value.is_nan()).count();
            match fault {
                Some(_) if 2 * texts > table.len() => table.remarks.push(column.name),
                Some(fault) => return Err(fault),
                None => table.columns.push(column),
            }
        }
        let above = (1..table.lines[0]).zip(text.lines());
        let title = above.filter(|&(line, source)| {
            line < header.line
                || !header.is_written
                || line > header.line
                    && source.trim_start_matches([' ', '\t', '"']).starts_with('#')
        });
        table.title = title.map(|(line, source)| (line, source.into())).collect();
        Ok(table)
    }

    /// A column that was not asked for by name may be one of remarks. It gets NaN for a cell that
    /// is no number, and its first fault is returned.
    fn read_rows(
        &mut self,
        text: &str,
        header: &Header,
        wanted: Columns,
    ) -> Result<Vec<Option<TableError>>, TableError> {
        let (mut marks, mut faults) = (Marks::default(), vec![None; self.columns.len()]);
        // Cells such as 1,234, whose meaning the rest of the table has to settle.
        let mut doubtful = Vec::new();
        let mut is_first = true;
        header.rows(text, |line, cells| {
            if std::mem::take(&mut is_first)
                && let Some(units) = header.units(cells)
            {
                return self.take_units(line, units);
            }
            self.note_unit_cells(line, header, cells);
            let row = self.len();
            self.lines.push(line);
            if cells.iter().skip(header.width).any(|cell| !cell.is_empty()) {
                let message = format!("this row has more cells than the header's {}", header.width);
                let fix = "name every column; with decimal commas, separate cells by semicolons";
                return Err(self.fault(row, message, fix));
            }
            for (column, &(place, _)) in header.read.iter().enumerate() {
                let cell = cells.get(place).copied().unwrap_or("");
                let value = if number::is_doubtful(cell) {
                    doubtful.push((row, column, cell.to_owned()));
                    Some(0.0)
                } else {
                    marks.read(cell)
                };
                if value.is_none() && wanted.is_named(&self.columns[column].name) {
                    return Err(self.not_a_number(row, column, cell));
                } else if value.is_none() {
                    faults[column].get_or_insert_with(|| self.not_a_number(row, column, cell));
                }
                self.columns[column].values.push(value.unwrap_or(f64::NAN));
            }
            Ok(())
        })?;
        for (row, column, cell) in doubtful {
            let value = marks.settle(&cell, header.separator).ok_or_else(|| {
                let whole = cell.replace(['.', ','], "");
                let message = format!("{cell} may have a decimal mark or a thousands separator");
                self.fault(row, message, format!("write {whole} or {cell}0"))
            })?;
            self.columns[column].values[row] = value;
        }
        Ok(faults)
    }

    /// From the row under the header.
    fn take_units(&mut self, line: usize, row: Vec<String>) -> Result<(), TableError> {
        for (column, unit) in self.columns.iter_mut().zip(row).filter(|it| !it.1.is_empty()) {
            match units::agree(&column.unit, &unit) {
                Some(false) => {
                    let [name, above, here] =
                        [&*column.name, units::name(&column.unit), units::name(&unit)]
                            .map(printable);
                    let message =
                        format!("this row has `{name}` in {here}, but its heading says {above}");
                    let fix = "remove the unit that is wrong, from the heading or from this row";
                    return Err(TableError::new(&self.file, Some(line), message, fix));
                }
                None if !column.unit.is_empty() && column.unit != unit => {
                    self.replaced.push((column.name.clone(), column.unit.clone()));
                }
                _ => {}
            }
            column.unit = unit;
        }
        Ok(())
    }

    fn note_unit_cells(&mut self, line: usize, header: &Header, cells: &[&str]) {
        for (place, name) in &header.of_units {
            let Some(cell) = cells.get(*place).filter(|cell| !cell.is_empty()) else { continue };
            let text = format!("{name}: {cell}");
            if self.unit_cells.len() < MAX_UNIT_CELLS
                && self.unit_cells.iter().all(|it| it.1 != text)
            {
                self.unit_cells.push((line, text));
            }
        }
    }

    /// `None` for a table of numbers alone.
    pub fn header_line(&self) -> Option<usize> {
        self.header_line
    }

    /// What the caller finds wrong with a column as a whole.
    pub fn header_fault(&self, message: impl Into<String>, fix: impl Into<String>) -> TableError {
        TableError::new(&self.file, self.header_line, message, fix)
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
