//! A parsed problem file, with the overrides that were applied to it.

use std::path::Path;

use osteon_core::error::InputError;
use osteon_io::files::Files;

use super::error::{Place, ProblemError};
use super::tree::{Node, Origin, Value};
use super::{overrides, syntax};

const MAX_FILE_BYTES: u64 = 16_000_000;

#[derive(Clone, Debug, Default)]
pub struct Document {
    /// The name to show in errors.
    pub(super) file: Option<String>,
    pub(super) text: String,
    pub(crate) root: Node,
    pub(super) overrides: Vec<Override>,
    pub(crate) files: Files,
    pub(crate) rules: SelectionRules,
}

/// How shapes pick the material's surface. A stored problem keeps the rules of its run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SelectionRules {
    /// Only a mesh reaches the surface, and only from the void side, along the axes.
    Version1,
    #[default]
    Version2,
}

/// A value that was set on top of the text.
#[derive(Clone, Debug)]
pub(super) struct Override {
    pub key: String,
    pub value: Value,
    pub label: Option<String>,
}

impl Document {
    pub fn load(path: &Path) -> Result<Self, ProblemError> {
        let file = path.display().to_string();
        match osteon_io::text::read(path, MAX_FILE_BYTES) {
            Ok(text) => Ok(Self { files: Files::beside(path), ..Self::parse(Some(file), text)? }),
            Err(error) => {
                let message = format!("cannot read this problem file: {error}");
                let fix = "give the path of a TOML file; `osteon example` lists some to start from";
                Err(ProblemError::of_file(path, message, fix))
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
        overrides::set(&mut self.root, key, value.clone(), &origin)
            .map_err(|fault| ProblemError::new(self.place(&origin), fault))?;
        self.overrides.push(Override { key: key.into(), value, label: label.map(String::from) });
        Ok(())
    }

    /// Applies `KEY=VALUE`, where the value is TOML or a bare word.
    pub fn assign(&mut self, assignment: &str, label: &str) -> Result<(), ProblemError> {
        let (key, value) = overrides::split(assignment).map_err(|fault| {
            ProblemError::new(self.place(&Origin::Setting(label.into())), fault)
        })?;
        self.set(key, value, Some(label))
    }

    /// Whether the document has this top-level table, which tells its kind of problem.
    pub fn has_table(&self, name: &str) -> bool {
        self.root.value.get(name).is_some()
    }

    /// The files that the problem names.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Finds where a fault's key was given or, failing that, the nearest table around it.
    pub fn locate(&self, fault: InputError) -> ProblemError {
        ProblemError::new(self.place(self.root.origin_of(&fault.key)), fault)
    }

    fn place(&self, origin: &Origin) -> Place {
        let settings = self.overrides.iter().filter_map(|it| it.label.clone()).collect();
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
