//! The values of a problem, with where each came from.

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Integers and floats are alike: a count may be written `64.0`, and a real `1`.
    Number(f64),
    Text(String),
    Boolean(bool),
    Date,
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub(crate) value: Value,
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
        Self::List(items.into_iter().map(Node::from).collect())
    }

    /// The value of a table's key, in any letter case.
    pub(crate) fn get(&self, name: &str) -> Option<&Self> {
        let Self::Table(entries) = self else { return None };
        entries.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, node)| &node.value)
    }
}

impl From<Value> for Node {
    fn from(value: Value) -> Self {
        Self { value, origin: Origin::Unknown }
    }
}

impl Default for Node {
    fn default() -> Self {
        Value::Table(Vec::new()).into()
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
