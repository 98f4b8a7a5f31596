//! Files of an earlier run that a new run would not replace.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{STL, SUMMARY};
use crate::{stl, text};

/// Files that only some kinds of problem write. No other name is ever taken from a summary.
const OPTIONAL: &[&str] = &[
    "bars.csv",
    "density.npy",
    "design.gif",
    "design.png",
    "design.svg",
    "design.vti",
    "problem.osteon",
    "x.npy",
];
const MAX_SUMMARY_BYTES: u64 = 16_000_000;

/// A file is known to be ours by its signature, or because the folder's summary lists it.
pub fn files(folder: &Path, written: &[&str]) -> Vec<PathBuf> {
    let summary = text::read(&folder.join(SUMMARY), MAX_SUMMARY_BYTES).unwrap_or_default();
    let summary: Value = serde_json::from_str(&summary).unwrap_or_default();
    let listed = summary["files"].as_array().into_iter().flatten().filter_map(Value::as_str);
    listed
        .filter(|name| OPTIONAL.contains(name))
        .chain(stl::is_ours(&folder.join(STL)).then_some(STL))
        .filter(|name| !written.contains(name))
        .map(|name| folder.join(name))
        .filter(|path| path.is_file())
        .collect()
}
