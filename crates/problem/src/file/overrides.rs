//! Sets values in a document by their dotted keys.

use osteon_core::error::InputError;

use super::syntax;
use super::tree::{Node, Origin, Value};

/// The table whose keys are the user's own names. They are case-sensitive and may be digits.
const NAMES: &str = "weights";
const MAX_DEPTH: usize = 16;

/// The key and the value of `KEY=VALUE`.
pub(super) fn split(assignment: &str) -> Result<(&str, Value), InputError> {
    let parts = assignment.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
    let Some((key, text)) = parts.filter(|(key, value)| !key.is_empty() && !value.is_empty())
    else {
        let fix = "write KEY=VALUE, as in design.volume_fraction=0.3";
        return Err(InputError::new("", "a setting needs a key and a value", fix));
    };
    match syntax::value(text) {
        Ok(value) => Ok((key, value)),
        Err(message) if text.starts_with(['[', '{', '"', '\'']) => {
            let fix = "write it as in a problem file, and quote the whole setting for the shell";
            Err(InputError::new(key, message, fix))
        }
        Err(_) => Ok((key, text.parse().map_or_else(|_| Value::Text(text.into()), Value::Number))),
    }
}

/// Makes missing tables on the way. The index just past a list's end appends to it.
pub(super) fn set(
    root: &mut Node,
    key: &str,
    value: Value,
    origin: &Origin,
) -> Result<(), InputError> {
    let steps: Vec<&str> = key.split('.').map(str::trim).collect();
    if steps.len() > MAX_DEPTH || steps.contains(&"") {
        let fix = "join names with single dots, as in load.0.force";
        return Err(InputError::new(key, "this is not a key", fix));
    }
    // On a copy, so that a refused setting changes nothing.
    let mut changed = root.clone();
    let mut node = &mut changed;
    for (depth, step) in steps.iter().enumerate() {
        let parent = steps[..depth].join(".");
        let is_name = depth > 0 && steps[depth - 1].eq_ignore_ascii_case(NAMES);
        let next_is_index = steps.get(depth + 1).is_some_and(|next| next.parse::<usize>().is_ok());
        let holds_list = next_is_index && !step.eq_ignore_ascii_case(NAMES);
        let empty = if holds_list { Value::List(Vec::new()) } else { Value::Table(Vec::new()) };
        let fresh = Node { value: empty, origin: origin.clone() };
        node = match &mut node.value {
            Value::Table(entries) => {
                let same = |key: &str| key == *step || !is_name && key.eq_ignore_ascii_case(step);
                let index = entries.iter().position(|(key, _)| same(key)).unwrap_or_else(|| {
                    entries.push((step.to_string(), fresh));
                    entries.len() - 1
                });
                &mut entries[index].1
            }
            Value::List(items) => {
                let count = items.len();
                let index = step.parse::<usize>().ok().filter(|&index| index <= count).ok_or_else(
                    || {
                        let message =
                            format!("{parent} is a list of {count}, with no item `{step}`");
                        let fix = format!("count from {parent}.0; {parent}.{count} adds an item");
                        InputError::new(key, message, fix)
                    },
                )?;
                items.extend((index == count).then_some(fresh));
                &mut items[index]
            }
            _ => {
                let message = format!("{parent} is a single value, with nothing inside");
                return Err(InputError::new(key, message, format!("set {parent} itself")));
            }
        };
    }
    *node = Node { value, origin: origin.clone() };
    *root = changed;
    Ok(())
}
