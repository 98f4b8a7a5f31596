//! Typed access to the tree, with errors that name the key.

use osteon_core::error::InputError;
use osteon_core::words::{list, number};

use super::error::printable;
use super::tree::{Node, Value};
use super::unavailable;

pub(super) type Read<T> = Result<T, InputError>;

/// A value and its dotted key.
pub(super) struct Entry<'a> {
    pub key: String,
    pub value: &'a Value,
}

/// A table whose keys are all known. They match in any letter case.
pub(super) struct Table<'a> {
    key: String,
    entries: &'a [(String, Node)],
}

fn join(parent: &str, name: &str) -> String {
    if parent.is_empty() { name.into() } else { format!("{parent}.{name}") }
}

/// Advice on a word that is not among the known ones.
fn suggest(word: &str, known: &[&str]) -> String {
    let likeness = |candidate: &str| {
        let related = word.len() > 2
            && (candidate.contains(word) || candidate.len() > 2 && word.contains(candidate));
        strsim::normalized_damerau_levenshtein(word, candidate) + if related { 0.5 } else { 0.0 }
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let choices = list(known, "or");
    match nearest.filter(|nearest| likeness(nearest) >= 0.5) {
        Some(nearest) => format!("did you mean `{nearest}`? Use {choices}"),
        None => format!("use {choices}"),
    }
}

impl<'a> Entry<'a> {
    pub fn fault(&self, message: impl Into<String>, fix: impl Into<String>) -> InputError {
        InputError::new(&self.key, message, fix)
    }

    pub fn mismatch(&self, wanted: &str, fix: impl Into<String>) -> InputError {
        let found = match self.value {
            Value::Number(value) => format!("the number {}", number(*value)),
            Value::Text(text) => format!("the text {:?}", printable(text)),
            Value::Boolean(truth) => truth.to_string(),
            Value::Mesh(_) => "a mesh".into(),
            Value::Date => "a date".into(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        };
        self.fault(format!("expected {wanted}, found {found}"), fix)
    }

    pub fn number(&self) -> Read<f64> {
        match self.value {
            Value::Number(value) => Ok(*value),
            _ => Err(self.mismatch("a number", "write one number, without quotes or a unit")),
        }
    }

    pub fn count(&self) -> Read<usize> {
        match *self.value {
            // The cast saturates, and the range checks refuse what is that large.
            Value::Number(value) if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
            _ => Err(self.mismatch("a count", "write a whole number, without a sign or quotes")),
        }
    }

    pub fn text(&self) -> Read<&'a str> {
        match self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.mismatch("text", "write it in \"quotes\"")),
        }
    }

    pub fn keyword<T: Copy>(&self, choices: &[(&str, T)]) -> Read<T> {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        let fix = || format!("use {}, in quotes", list(&names, "or"));
        let word = self.text().map_err(|_| self.mismatch("a keyword", fix()))?;
        let word = printable(word.trim()).to_ascii_lowercase();
        match choices.iter().find(|(name, _)| *name == word) {
            Some(&(_, choice)) => Ok(choice),
            None if unavailable::has_keyword(&self.key, &word) => {
                Err(unavailable::error(&self.key, &word, format!("use {}", list(&names, "or"))))
            }
            None => Err(self.fault(format!("unknown value {word:?}"), suggest(&word, &names))),
        }
    }

    pub fn list<T>(&self, read: impl Fn(&Entry<'a>) -> Read<T>) -> Read<Vec<T>> {
        let Value::List(items) = self.value else {
            return Err(self.mismatch("a list", "write the items in brackets, as in [1, 2]"));
        };
        let item = |(index, node): (usize, &'a Node)| {
            read(&Entry { key: format!("{}.{index}", self.key), value: &node.value })
        };
        items.iter().enumerate().map(item).collect()
    }

    pub fn numbers(&self) -> Read<Vec<f64>> {
        self.list(Entry::number)
    }

    /// An array of tables, such as `[[load]]`.
    pub fn tables<T>(&self, read: impl Fn(&Entry<'a>) -> Read<T>) -> Read<Vec<T>> {
        if !matches!(self.value, Value::List(_)) {
            let key = &self.key;
            let fix = format!("write [[{key}]], with double brackets; in a setting, {key}.0");
            return Err(self.mismatch("a list of tables", fix));
        }
        self.list(read)
    }

    /// A table from the user's own names to numbers.
    pub fn named_numbers(&self) -> Read<Vec<(String, f64)>> {
        let Value::Table(entries) = self.value else {
            return Err(self.mismatch("a table", "write { name = number, ... }"));
        };
        let named = entries.iter().map(|(name, node)| {
            Ok((name.clone(), Entry { key: join(&self.key, name), value: &node.value }.number()?))
        });
        named.collect()
    }

    pub fn table(&self, known: &[&str]) -> Read<Table<'a>> {
        let Value::Table(entries) = self.value else {
            let fix = match self.key.contains('.') {
                true => format!("write {{ {} = ... }}", known[0]),
                false => format!("write [{}], with single brackets, above its keys", self.key),
            };
            return Err(self.mismatch("a table", fix));
        };
        for (index, (written, _)) in entries.iter().enumerate() {
            let (key, name) = (join(&self.key, written), printable(written).to_ascii_lowercase());
            if entries[..index].iter().any(|(earlier, _)| earlier.eq_ignore_ascii_case(written)) {
                let fix = "spell it one way; letter case does not tell keys apart";
                return Err(InputError::new(key, "this key is given twice", fix));
            }
            if known.contains(&name.as_str()) {
                continue;
            }
            return Err(if unavailable::has_key(&self.key, &name) {
                unavailable::error(&key, &name, "remove it")
            } else {
                InputError::new(key, "unknown key", suggest(&name, known))
            });
        }
        Ok(Table { key: self.key.clone(), entries })
    }
}

impl<'a> Table<'a> {
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Entry<'a>) -> Read<T>,
    ) -> Read<Option<T>> {
        let found = self.entries.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        let entry = found.map(|(_, node)| Entry { key: join(&self.key, name), value: &node.value });
        entry.as_ref().map(read).transpose()
    }

    /// `example` shows how to write the key.
    pub fn required<T>(
        &self,
        name: &str,
        example: &str,
        read: impl FnOnce(&Entry<'a>) -> Read<T>,
    ) -> Read<T> {
        self.optional(name, read)?.ok_or_else(|| {
            let fix = format!("add it, for example {example}");
            InputError::new(join(&self.key, name), "this is missing", fix)
        })
    }

    pub fn number_or(&self, name: &str, default: f64) -> Read<f64> {
        Ok(self.optional(name, Entry::number)?.unwrap_or(default))
    }
}
