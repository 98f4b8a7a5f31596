//! The example problems that are built into the binary.

use super::console;
use super::exit::{Failure, Outcome, WRONG_INPUT};

macro_rules! bundle {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../../assets/examples/", $name, ".toml")))),*]
    };
}

/// Names and texts. The comment on a text's first line describes it.
const EXAMPLES: &[(&str, &str)] = bundle!(
    "cantilever",
    "mbb",
    "bridge",
    "l-bracket",
    "l-stress",
    "drone-arm",
    "cast-lever",
    "wheel",
    "mast",
    "arch",
    "beam",
    "pedestal",
    "truss",
    "tower",
    "pan-1a",
    "pan-1b",
    "pan-1c",
    "pan-1d",
    "pan-1e",
    "pan-2a",
    "pan-2b",
    "pan-2c",
    "pan-2d",
    "pan-2e",
    "pan-2f",
    "pan-2g",
    "pan-10",
    "worst-case",
    "isolation",
    "metro",
    "chain",
    "particle"
);

pub fn show(name: Option<&str>) -> Outcome {
    let Some(name) = name else {
        let rows = EXAMPLES.iter().map(|(name, text)| {
            format!("{name:<12}{}", text.lines().next().unwrap_or("").trim_start_matches("# "))
        });
        return console::result(&rows.collect::<Vec<_>>().join("\n"));
    };
    let stem = name.trim_end_matches(".toml");
    match EXAMPLES.iter().find(|(known, _)| known.eq_ignore_ascii_case(stem)) {
        Some((_, text)) => console::result(text.trim_end()),
        None => {
            let names: Vec<_> = EXAMPLES.iter().map(|&(name, _)| name).collect();
            let message = format!("there is no example {name:?}; use one of {}", names.join(", "));
            Err(Failure { status: WRONG_INPUT, message })
        }
    }
}
