//! The schema and the shell completions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use osteon::ProblemBuilder;
use serde_json::Value;

use crate::Desk;

/// Neither a key nor a keyword, so that the parser answers with those that it knows.
const NONSENSE: &str = "qqqq";

fn schema() -> Value {
    serde_json::from_str(&Desk::new().expect(0, "schema").stdout).unwrap()
}

fn examples() -> Vec<(String, String)> {
    let desk = Desk::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/examples");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let problems = paths.filter(|path| path.extension().is_some_and(|it| it == "toml"));
    let mut all: Vec<_> = problems
        .map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()))
        .collect();
    all.push(("bar".into(), String::from_utf8(desk.read("bar.toml")).unwrap()));
    all
}

/// The part of JSON Schema that ours uses.
fn satisfies(value: &toml::de::DeValue, schema: &Value) -> bool {
    use toml::de::DeValue::*;
    if let Some(shapes) = schema["anyOf"].as_array() {
        return shapes.iter().any(|shape| satisfies(value, shape));
    }
    match (value, schema["type"].as_str().unwrap_or("")) {
        (Integer(_), "integer" | "number") | (Float(_), "number") | (Boolean(_), "boolean") => true,
        (String(word), "string") => {
            schema["enum"].as_array().is_none_or(|words| words.contains(&word.as_ref().into()))
        }
        (Array(items), "array") => {
            schema["maxItems"].as_u64().is_none_or(|count| items.len() as u64 == count)
                && items.iter().all(|item| satisfies(item.get_ref(), &schema["items"]))
        }
        (Table(table), "object") => table.iter().all(|(key, value)| {
            let known = schema["properties"].get(key.get_ref().as_ref());
            satisfies(value.get_ref(), known.unwrap_or(&schema["additionalProperties"]))
        }),
        _ => false,
    }
}

#[test]
fn every_example_satisfies_the_schema() {
    let schema = schema();
    let fits = |text: &str| {
        let table = toml::de::DeTable::parse(text).unwrap().into_inner();
        satisfies(&toml::de::DeValue::Table(table), &schema)
    };
    for (name, text) in examples() {
        assert!(fits(&text), "{name}");
    }
    for wrong in ["[grid]\nelement = [2]", "[grid]\nelements = 2", "[design]\nfilter = \"box\""] {
        assert!(!fits(wrong), "{wrong}");
    }
}

/// For each setting that puts nonsense somewhere, the words that the schema allows in its place.
fn probes(path: &str, schema: &Value, found: &mut BTreeMap<String, BTreeSet<String>>) {
    let inner = |name: &str| format!("{path}.{name}").trim_start_matches('.').to_string();
    if let Some(keys) = schema["properties"].as_object() {
        found.entry(format!("{}=1", inner(NONSENSE))).or_default().extend(keys.keys().cloned());
        keys.iter().for_each(|(name, shape)| probes(&inner(name), shape, found));
    } else if let Some(shapes) = schema["anyOf"].as_array() {
        shapes.iter().for_each(|shape| probes(path, shape, found));
        if shapes.iter().any(|shape| shape["type"] == "object") {
            found.remove(&format!("{path}={{{NONSENSE}=1}}"));
        }
    } else if schema["items"]["type"] == "object" {
        probes(&inner("0"), &schema["items"], found);
    } else {
        // The parser must know of no table here, and of no other keywords.
        let words = schema["enum"].as_array().into_iter().flatten().filter_map(Value::as_str);
        found.entry(format!("{path}={NONSENSE}")).or_default().extend(words.map(String::from));
        found.entry(format!("{path}={{{NONSENSE}=1}}")).or_default();
    }
}

/// The choices in the fix of an error about the nonsense.
fn offered(problem: &ProblemBuilder, setting: &str) -> Vec<String> {
    let built = problem.clone().assign(setting, "probe").and_then(ProblemBuilder::build);
    let message = built.err().map(|error| error.to_string()).unwrap_or_default();
    let is_about_it = [format!("{NONSENSE}: unknown key"), format!("unknown value \"{NONSENSE}\"")]
        .iter()
        .any(|words| message.contains(words));
    let choices = message.split("fix: use ").nth(1).filter(|_| is_about_it);
    let choices = choices.and_then(|rest| rest.lines().next()).unwrap_or("");
    choices.split([',', ' ']).filter(|word| !["", "or"].contains(word)).map(String::from).collect()
}

#[test]
fn the_schema_has_the_keys_and_keywords_that_the_parser_knows() {
    let mut allowed = BTreeMap::new();
    probes("", &schema(), &mut allowed);
    let texts: Vec<String> = examples().into_iter().map(|example| example.1).collect();
    let problems: Vec<_> = texts.iter().map(|text| ProblemBuilder::parse(text).unwrap()).collect();
    let mut differences = Vec::new();
    for (setting, words) in &allowed {
        let known: BTreeSet<_> = problems.iter().flat_map(|it| offered(it, setting)).collect();
        if known != *words {
            differences.push(format!("{setting}: the parser has {known:?}, the schema {words:?}"));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let desk = Desk::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = desk.expect(0, &format!("completions {shell}")).stdout;
        assert!(script.contains("resume") && script.contains("checkpoint-every"), "{shell}");
    }
    desk.expect(2, "completions dos");
}
