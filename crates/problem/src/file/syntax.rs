//! From TOML text to a tree of values.

use osteon_core::error::InputError;
use toml::de::{DeTable, DeValue};

use super::tree::{Node, Origin, Value};

pub(super) fn document(text: &str) -> Result<Node, (Origin, InputError)> {
    let text = &with_plain_spaces(text);
    let root = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map(|span| span.start);
        let fault = InputError::new("", not_toml(&error), fix(text, offset, error.message()));
        (offset.map_or(Origin::Unknown, Origin::Text), fault)
    })?;
    Ok(table(root.get_ref(), Origin::Text).into())
}

/// One value that is not part of the document's text.
pub(super) fn value(text: &str) -> Result<Value, String> {
    let text = with_plain_spaces(text);
    let parsed = DeValue::parse(text.trim()).map_err(|error| not_toml(&error))?;
    Ok(convert(parsed.get_ref(), |_| Origin::Unknown))
}

/// Text copied from a page has no-break and zero-width spaces, which nobody can see. Outside quotes
/// each becomes as many spaces as it has bytes, so that all offsets stay true.
fn with_plain_spaces(text: &str) -> String {
    let is_unseen =
        |c: char| !c.is_ascii() && c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    // What ends the string or the comment that is open.
    let mut closing: Option<&str> = None;
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        match closing {
            Some(end) if rest.starts_with(end) => (closing, length) = (None, end.len()),
            Some("\"" | "\"\"\"") if next == '\\' => length = rest.ceil_char_boundary(2),
            Some(_) => {}
            None if next == '#' => closing = Some("\n"),
            None => {
                closing = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|it| rest.starts_with(it));
                length = closing.map_or(length, str::len);
            }
        }
        match closing.is_none() && is_unseen(next) {
            true => plain += &" ".repeat(length),
            false => plain += &rest[..length],
        }
        rest = &rest[length..];
    }
    plain
}

fn not_toml(error: &toml::de::Error) -> String {
    format!("this is not valid TOML: {}", error.message())
}

fn fix(text: &str, offset: Option<usize>, message: &str) -> &'static str {
    let offset = text.floor_char_boundary(offset.unwrap_or(0));
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].split(['\n', '#']).next().unwrap_or("");
    let decimal_comma = |around: &[u8]| {
        around[0].is_ascii_digit() && around[1] == b',' && around[2].is_ascii_digit()
    };
    if line.trim_start().starts_with("```") {
        "remove the Markdown fence (```) around the problem"
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        "replace the typographic quotes with straight ones (\")"
    } else if line.contains(['−', '–']) {
        "replace the typographic dash with a plain minus sign (-)"
    } else if line.contains(|c: char| !c.is_ascii() && !c.is_alphanumeric()) {
        "retype the line: it holds a special character"
    } else if line.contains('\\') {
        "write a Windows path with forward slashes, or between single quotes (')"
    } else if message.contains("duplicate") {
        "give each key and [table] once; tables that repeat take double brackets, as in [[load]]"
    } else if !line.contains('[') && line.as_bytes().windows(3).any(decimal_comma) {
        "write numbers with a decimal point and no commas, as in 0.3"
    } else {
        "write key = value, with words in \"quotes\", numbers like 0.5, and every bracket closed"
    }
}

fn convert(value: &DeValue, origin: fn(usize) -> Origin) -> Value {
    match value {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(whole) if whole.radix() == 10 => real(whole.as_str()),
        DeValue::Integer(whole) => {
            let parsed = u128::from_str_radix(whole.as_str(), whole.radix());
            Value::Number(parsed.map_or(f64::INFINITY, |whole| whole as f64))
        }
        DeValue::Float(number) => real(number.as_str()),
        DeValue::Boolean(truth) => Value::Boolean(*truth),
        DeValue::Datetime(_) => Value::Date,
        DeValue::Array(items) => {
            let nodes = items.iter().map(|item| Node {
                value: convert(item.get_ref(), origin),
                origin: origin(item.span().start),
            });
            Value::List(nodes.collect())
        }
        DeValue::Table(entries) => table(entries, origin),
    }
}

fn real(digits: &str) -> Value {
    Value::Number(digits.parse().unwrap_or(f64::NAN))
}

fn table(entries: &DeTable, origin: fn(usize) -> Origin) -> Value {
    let entries = entries.iter().map(|(key, value)| {
        let value = convert(value.get_ref(), origin);
        (key.get_ref().to_string(), Node { value, origin: origin(key.span().start) })
    });
    Value::Table(entries.collect())
}
