//! The values of a problem, with where each came from.

use std::sync::Arc;

use osteon_geometry::mesh::Mesh;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Whole or not: a count may be written `64.0`, and a real `1`.
    Number(f64),
    Text(String),
    Boolean(bool),
    Date,
    /// In the place of a file's name, once it has been read.
    Mesh(Arc<Mesh>),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub(super) value: Value,
    pub(super) origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Origin {
    /// A byte offset into the document's text.
    Text(usize),
    Setting(String),
    /// Wherever the enclosing value came from.
    Unknown,
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(items.into_iter().map(|value| Node { value, origin: Origin::Unknown }).collect())
    }
}

impl Node {
    /// The origin of the deepest value along a dotted path.
    pub(super) fn origin_of(&self, path: &str) -> &Origin {
        let inner = match &self.value {
            Value::List(items) => {
                let (index, rest) = path.split_once('.').unwrap_or((path, ""));
                index.parse().ok().and_then(|index: usize| Some((items.get(index)?, rest)))
            }
            // A key may itself hold dots, so the longest match wins, and then the exact one.
            Value::Table(entries) => entries
                .iter()
                .filter_map(|(key, node)| {
                    let (head, rest) = path.split_at_checked(key.len())?;
                    let rest = if rest.is_empty() { rest } else { rest.strip_prefix('.')? };
                    head.eq_ignore_ascii_case(key).then_some(((key.len(), head == key), node, rest))
                })
                .max_by_key(|&(fit, ..)| fit)
                .map(|(_, node, rest)| (node, rest)),
            _ => None,
        };
        match inner.map(|(node, rest)| node.origin_of(rest)) {
            None | Some(Origin::Unknown) => &self.origin,
            Some(origin) => origin,
        }
    }
}
