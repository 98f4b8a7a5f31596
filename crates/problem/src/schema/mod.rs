//! A JSON Schema of the problem file, for editors. It has the keys and types of every kind of
//! problem; which of them go together, and their ranges, is left to `osteon check`.

mod buildings;
mod matrices;
mod shapes;
mod structures;

use osteon_core::eigen::{EigenMethod, EigenScheme};
use osteon_core::model::Method;
use osteon_matrix::MatrixMethod;
use serde_json::{Value, json};

use shapes::*;

pub fn problem_file() -> Value {
    let common = vec![
        ("objective", "What is optimised", objective()),
        ("solver", "The method, and when it stops", solver()),
        ("format", "The version of this file's layout", json!({ "type": "integer", "enum": [1] })),
    ];
    let mut schema =
        table([structures::tables(), buildings::tables(), matrices::tables(), common].concat());
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Osteon problem file".into();
    schema
}

fn objective() -> Value {
    let kinds = [
        "compliance",
        "worst-compliance",
        "frequency",
        "peak-response",
        "frequency-response",
        "eigenvalue",
    ];
    let weights = json!({ "type": "object", "additionalProperties": number() });
    let keys = [
        ("kind", "The quantity", words(kinds)),
        ("weights", "A factor for each load case, by its name", weights),
        ("band", "The frequencies of a frequency response, in Hz", pair()),
        ("weight", "Pairs [frequency, weight], or a table of them", either([list(pair()), text()])),
    ];
    table(keys.into_iter().chain(buildings::response()))
}

fn solver() -> Value {
    let mut methods: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
    methods.extend(EigenMethod::ALL.iter().map(|method| method.name()));
    methods.extend(MatrixMethod::ALL.map(MatrixMethod::name));
    methods.push("minimax");
    methods.sort_unstable();
    methods.dedup();
    let schemes = EigenScheme::NAMED.iter().map(|named| named.0);
    table([
        ("method", "The optimiser; each objective has its own", words(methods)),
        ("max_iterations", "The cap on design iterations", count()),
        ("tolerance", "Of the stopping rule; 0 runs to the cap", number()),
        ("move_limit", "The largest change of a variable in an iteration", number()),
        ("step", "The first step length", number()),
        ("krylov_dimension", "Products with the stiffness in a step of cpfbto", count()),
        ("coarse_iterations", "Those on a grid of half the counts, for the first design", count()),
        ("smoothing", "The first smoothing of the smallest eigenvalue", number()),
        ("eigenpairs", "How many enter the gradient", count()),
        ("eigensolver", "How eigenpairs are found", words(schemes)),
    ])
}
