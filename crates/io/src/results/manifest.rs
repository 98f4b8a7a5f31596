//! What a summary says about the files in its folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde_json::{Deserializer, Value, json};

use super::checksum;
use super::rename::NEW;
use crate::text;

pub const SUMMARY: &str = "summary.json";
/// Lists, as a summary would, the files of two runs while one replaces the other.
pub(super) const LEDGER: &str = ".osteon-files";
/// The `method` of a result that was not optimised.
pub(super) const ANALYSIS: &str = "analyze";
/// Stands for a summary's own checksum while that is taken.
const BLANK: &str = "----------------";
const MAX_BYTES: u64 = 16_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Manifest {
    /// The result's files, other than the summary.
    pub files: Vec<String>,
    /// Of these, and of earlier results' files that had to stay. Older summaries have none.
    pub checksums: BTreeMap<String, String>,
}

/// A summary or a ledger, as it was found.
pub(super) struct Listing {
    pub manifest: Manifest,
    pub written: SystemTime,
    pub is_edited: bool,
    pub is_optimised: bool,
    pub is_interrupted: bool,
}

impl Manifest {
    pub fn lists(&self, name: &str) -> bool {
        self.files.iter().any(|listed| listed == name) || self.checksums.contains_key(name)
    }

    /// The text of a summary, with these files and with a checksum of that text itself.
    pub fn seal(&self, mut summary: Value) -> String {
        summary["files"] = json!(self.files);
        summary["checksums"] = json!(self.checksums);
        summary["checksums"][SUMMARY] = json!(BLANK);
        let text = format!("{summary:#}\n");
        text.replace(&own_entry(BLANK), &own_entry(&checksum::of_bytes(text.as_bytes())))
    }
}

fn own_entry(checksum: &str) -> String {
    format!("\"{SUMMARY}\": \"{checksum}\"")
}

impl Listing {
    /// `None` if there is no such file, or if it is not Osteon's.
    pub fn read(folder: &Path, name: &str) -> Option<Self> {
        let path = Some(folder.join(name)).filter(|path| path.is_file())?;
        let text = text::read(&path, MAX_BYTES).ok()?;
        // A note that was added at the end does not make it a stranger's.
        let mut values = Deserializer::from_str(&text).into_iter::<Value>();
        let list = values.next()?.ok()?;
        if name != LEDGER && !list["work"]["v_cycles"].is_number() {
            return None;
        }
        let files = list["files"].as_array().into_iter().flatten();
        let files = files.filter_map(Value::as_str).map(String::from).collect();
        let mut checksums: BTreeMap<String, String> =
            serde_json::from_value(list["checksums"].clone()).unwrap_or_default();
        let is_edited = match checksums.remove(SUMMARY) {
            Some(sum) => {
                let blanked = text.replace(&own_entry(&sum), &own_entry(BLANK));
                checksum::of_bytes(blanked.as_bytes()) != sum
            }
            None => values.next().is_some(),
        };
        Some(Self {
            manifest: Manifest { files, checksums },
            written: path.metadata().and_then(|facts| facts.modified()).ok()?,
            is_edited,
            is_optimised: list["method"].as_str().is_some_and(|method| method != ANALYSIS),
            is_interrupted: list["status"] == "interrupted",
        })
    }
}

/// Where the folder's latest result has this file: under a spare name if its own was not free.
pub fn result_path(folder: &Path, name: &str) -> PathBuf {
    let files = Listing::read(folder, SUMMARY).map(|summary| summary.manifest.files);
    let is_spare = |file: &String| {
        let count = file.strip_prefix(NEW).and_then(|rest| rest.strip_suffix(name));
        count.is_some_and(|count| count.trim_matches('-').parse::<usize>().is_ok())
    };
    folder.join(files.into_iter().flatten().find(is_spare).as_deref().unwrap_or(name))
}
