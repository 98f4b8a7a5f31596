//! A JSON Schema of the problem file, for editors. It has the keys and types of every kind of
//! problem. Their ranges, and which of them go together, are left to `osteon check`.

use serde_json::{Value, json};

use crate::grid::keys::Question;
use crate::{building, grid, matrix, truss};

pub fn problem_file() -> Value {
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Osteon problem file",
    });
    let question = |objective| Question {
        objective,
        version: 1,
        has_limits: false,
        names_mma: false,
        manufacture: Default::default(),
    };
    let grids = grid::keys::objectives().map(|it| grid::keys::file(question(it.1)).schema);
    let others = [truss::keys::file().schema, building::keys::file([1, 3]).schema];
    let matrices = [matrix::keys::matrix_file().schema, matrix::keys::schrodinger_file().schema];
    grids.into_iter().chain(others).chain(matrices).for_each(|kind| merge(&mut schema, kind));
    schema
}

/// Adds the keys and keywords that `schema` lacks.
fn merge(schema: &mut Value, other: Value) {
    match (schema, other) {
        (Value::Object(known), Value::Object(other)) => {
            other
                .into_iter()
                .for_each(|(key, it)| merge(known.entry(key).or_insert(Value::Null), it));
        }
        (Value::Array(known), Value::Array(mut other)) => {
            other.retain(|item| !known.contains(item));
            known.append(&mut other);
        }
        (unknown @ Value::Null, other) => *unknown = other,
        _ => {}
    }
}
