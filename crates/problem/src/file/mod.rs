//! Problem files: TOML in, a problem out, and any fault traced back to its line. Each kind of
//! problem adds its own method to [`Document`], in a module of its own.

mod archive;
mod building;
mod eigen_settings;
mod entry;
mod error;
mod files;
mod grid_problem;
mod matrix_problem;
mod rows;
mod selection;
mod settings;
mod shaking;
mod symmetric;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod truss_problem;
mod unavailable;
mod vibration;

use std::path::Path;

use osteon_core::error::InputError;
use osteon_io::files::Files;

use archive::Change;
use entry::{Entry, Read, Table};
use error::Place;
pub use error::ProblemError;
pub use tree::Value;
use tree::{Node, Origin};

const MAX_FILE_BYTES: u64 = 16_000_000;

/// The keys of a problem, each of which remembers where it was given.
#[derive(Clone, Debug)]
pub struct Document {
    file: Option<String>,
    text: String,
    root: Node,
    /// The settings that were laid over the text.
    changes: Vec<Change>,
    files: Files,
}

impl Default for Document {
    fn default() -> Self {
        let root = Node { value: Value::Table(Vec::new()), origin: Origin::Unknown };
        Self {
            file: None,
            text: String::new(),
            root,
            changes: Vec::new(),
            files: Files::beside(Path::new("")),
        }
    }
}

impl Document {
    pub fn load(path: &Path) -> Result<Self, ProblemError> {
        let file = path.display().to_string();
        match osteon_io::text::read(path, MAX_FILE_BYTES) {
            Ok(text) => Ok(Self { files: Files::beside(path), ..Self::parse(Some(file), text)? }),
            Err(error) => {
                let message = format!("cannot read this problem file: {error}");
                let fix = "give the path of a TOML file; `osteon example` lists some to start from";
                let place = Place { file: Some(file), ..Place::default() };
                Err(ProblemError::new(place, InputError::new("", message, fix)))
            }
        }
    }

    /// `file` is the name to show in errors.
    pub fn parse(file: Option<String>, text: String) -> Result<Self, ProblemError> {
        let document = Self { file, text, ..Self::default() };
        match syntax::document(&document.text) {
            Ok(root) => Ok(Self { root, ..document }),
            Err((origin, fault)) => Err(ProblemError::new(document.place(&origin), fault)),
        }
    }

    /// Adds or replaces the value at a dotted key. Errors about it cite `label`, if there is one.
    pub fn set(
        &mut self,
        key: &str,
        value: Value,
        label: Option<&str>,
    ) -> Result<(), ProblemError> {
        let origin = label.map_or(Origin::Unknown, |label| Origin::Setting(label.into()));
        settings::set(&mut self.root, key, value.clone(), &origin)
            .map_err(|fault| ProblemError::new(self.place(&origin), fault))?;
        self.changes.push(Change { key: key.into(), value, label: label.map(String::from) });
        Ok(())
    }

    /// Applies `KEY=VALUE`, where the value is TOML or a bare word.
    pub fn assign(&mut self, assignment: &str, label: &str) -> Result<(), ProblemError> {
        let (key, value) = settings::split(assignment).map_err(|fault| {
            ProblemError::new(self.place(&Origin::Setting(label.into())), fault)
        })?;
        self.set(key, value, Some(label))
    }

    /// Whether the document has a table, which is how its kind of problem is told.
    pub fn has_table(&self, name: &str) -> bool {
        self.entries(name).next().is_some()
    }

    /// Reads one kind of problem, whose top-level keys are `tables`.
    fn read<T>(
        &self,
        tables: &[&str],
        read: impl FnOnce(&Table) -> Read<T>,
    ) -> Result<T, ProblemError> {
        // First, because a later format may have keys that this one would call unknown.
        self.entries("format")
            .try_for_each(|entry| format(&entry))
            .and_then(|()| Entry { key: String::new(), value: &self.root.value }.table(tables))
            .and_then(|file| read(&file))
            .map_err(|fault| self.locate(fault))
    }

    fn entries(&self, name: &str) -> impl Iterator<Item = Entry<'_>> {
        let entries = match &self.root.value {
            Value::Table(entries) => entries.as_slice(),
            _ => &[],
        };
        let named = entries.iter().filter(move |(key, _)| key.eq_ignore_ascii_case(name));
        named.map(|(key, node)| Entry { key: key.clone(), value: &node.value })
    }

    /// Finds where a fault's key was given or, failing that, the nearest table around it.
    pub fn locate(&self, fault: InputError) -> ProblemError {
        ProblemError::new(self.place(self.root.origin_of(&fault.key)), fault)
    }

    fn place(&self, origin: &Origin) -> Place {
        let settings = self.changes.iter().filter_map(|change| change.label.clone()).collect();
        let in_file = Place { file: self.file.clone(), settings, ..Place::default() };
        match origin {
            Origin::Unknown => in_file,
            Origin::Setting(label) => Place { setting: Some(label.clone()), ..Place::default() },
            Origin::Text(offset) => {
                let before = &self.text[..self.text.floor_char_boundary(*offset)];
                let start = before.rfind('\n').map_or(0, |end| end + 1);
                let source = self.text[start..].lines().next().unwrap_or("");
                let number = before.matches('\n').count() + 1;
                Place { line: Some((number, source.into())), ..in_file }
            }
        }
    }
}

fn format(entry: &Entry) -> Read<()> {
    match entry.count()? {
        1 => Ok(()),
        other => Err(entry.fault(
            format!("this version reads format 1, not {other}"),
            "update Osteon, or write format = 1",
        )),
    }
}
