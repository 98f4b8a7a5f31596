//! The columns that a caller wants, and the headings that stand for them.

/// The columns to read, by their names in lower case. A heading matches in any letter case, and
/// may end in a unit in brackets.
#[derive(Clone, Copy, Debug)]
pub struct Columns<'a> {
    /// At least one: these tell the header from a title.
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
    /// Whether all other named columns of numbers are read too. If not, they may hold anything.
    pub others: bool,
    /// Whether a heading stands for a name, and if so the unit in it, which may be empty. It is
    /// asked where no heading is the name itself.
    pub synonym: fn(heading: &str, name: &str) -> Option<String>,
    /// Whether a table without a header is read, with the required columns in their order.
    pub unnamed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// In lower case, and without the unit.
    pub name: String,
    /// From the heading or from a row under it, in lower case.
    pub unit: String,
    pub values: Vec<f64>,
}

impl Column {
    pub(super) fn headed(cell: &str) -> Self {
        let cell = cell.to_lowercase();
        let bracketed = cell.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
        let (name, unit) = bracketed.unwrap_or((&cell, ""));
        let is_blank = ["-", "–", "—"].contains(&unit.trim());
        let unit = if is_blank { "" } else { unit.trim() };
        Self { name: name.trim().into(), unit: unit.into(), values: Vec::new() }
    }
}

impl<'a> Columns<'a> {
    pub const fn required(required: &'a [&'a str]) -> Self {
        Self { required, optional: &[], others: false, synonym: |_, _| None, unnamed: false }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.required.iter().chain(self.optional).copied()
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.names().any(|known| known == name)
    }

    /// Whether this heading is the name, or stands for it.
    pub(super) fn means(&self, heading: &str, name: &str) -> bool {
        let heading = Column::headed(heading).name;
        heading == name || (self.synonym)(&heading, name).is_some()
    }

    pub(super) fn knows(&self, heading: &str) -> bool {
        self.names().any(|name| self.means(heading, name))
    }

    pub(super) fn missing(&self, headings: &[Column]) -> Vec<&'a str> {
        let is_missing = |name: &&str| headings.iter().all(|column| column.name != *name);
        self.required.iter().copied().filter(is_missing).collect()
    }

    /// Gives each name that no heading has to the headings that stand for it.
    pub(super) fn rename(&self, headings: &mut [Column]) {
        for name in self.names() {
            if headings.iter().any(|column| column.name == name) {
                continue;
            }
            for column in headings.iter_mut().filter(|column| !self.is_named(&column.name)) {
                if let Some(unit) = (self.synonym)(&column.name, name) {
                    column.name = name.into();
                    if column.unit.is_empty() {
                        column.unit = unit;
                    }
                }
            }
        }
    }
}
