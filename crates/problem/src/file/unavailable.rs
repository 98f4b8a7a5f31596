//! Keys and keywords that are reserved for features which this version lacks.

use osteon_core::error::InputError;

/// By the path of their table, without list indices.
const KEYS: &[(&str, &[&str])] = &[("", &["mass"]), ("solver", &["smoothing", "eigenpairs"])];

/// By the path of their key.
const KEYWORDS: &[(&str, &str)] = &[
    ("objective.kind", "frequency"),
    ("solver.method", "s-apg s-pg subgradient adaptive-smoothing"),
    ("solver.method", "bisection"),
];

pub(super) fn has_key(table: &str, key: &str) -> bool {
    let names: Vec<_> = table.split('.').filter(|step| step.parse::<usize>().is_err()).collect();
    let table = names.join(".");
    KEYS.iter().any(|(path, keys)| *path == table && keys.contains(&key))
}

pub(super) fn has_keyword(key: &str, word: &str) -> bool {
    KEYWORDS.iter().any(|(path, words)| *path == key && words.split(' ').any(|known| known == word))
}

pub(super) fn error(key: &str, what: &str, fix: impl Into<String>) -> InputError {
    InputError::new(key, format!("`{what}` is not available in this version"), fix)
}
