//! The pieces that the schema is made of.

use serde_json::{Map, Value, json};

/// A key, what it means, and the shape of its value.
pub type Key = (&'static str, &'static str, Value);

pub fn table(keys: impl IntoIterator<Item = Key>) -> Value {
    let described = |(name, meaning, mut shape): Key| {
        shape["description"] = meaning.into();
        (name.to_string(), shape)
    };
    let properties: Map<_, _> = keys.into_iter().map(described).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

pub fn list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

pub fn either(shapes: impl IntoIterator<Item = Value>) -> Value {
    json!({ "anyOf": Vec::from_iter(shapes) })
}

pub fn one_or_list(item: Value) -> Value {
    either([item.clone(), list(item)])
}

pub fn words<'a>(words: impl IntoIterator<Item = &'a str>) -> Value {
    json!({ "type": "string", "enum": Vec::from_iter(words) })
}

pub fn text() -> Value {
    json!({ "type": "string" })
}

pub fn number() -> Value {
    json!({ "type": "number" })
}

pub fn count() -> Value {
    json!({ "type": "integer", "minimum": 0 })
}

pub fn numbers() -> Value {
    list(number())
}

pub fn pair() -> Value {
    json!({ "type": "array", "items": number(), "minItems": 2, "maxItems": 2 })
}

pub fn axis() -> Value {
    words(osteon_core::words::AXES)
}
