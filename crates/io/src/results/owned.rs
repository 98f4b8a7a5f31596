//! Tells which files in a folder Osteon wrote. No other is ever replaced or removed.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use serde_json::Value;

use super::error::WriteError;
use crate::checkpoint::{self, NAME, NEXT};
use crate::signature::{STL_SIGNATURE, is_signed, is_signed_png};
use crate::text;

pub const SUMMARY: &str = "summary.json";
pub const DENSITY: &str = "density.npy";
/// The problem with its settings and meshes.
pub const PROBLEM: &str = "problem.osteon";
pub const STL: &str = "design.stl";
/// Lists the files of both runs while one replaces the other and there is no summary.
pub(super) const LEDGER: &str = ".osteon-files";
/// Files that only some runs write. No other file is removed, even if a summary lists it.
const OPTIONAL: &[&str] = &[
    "bars.csv",
    DENSITY,
    "design.gif",
    "design.png",
    "design.svg",
    "design.vti",
    "ground-state.csv",
    PROBLEM,
    "x.npy",
    STL,
];
/// The files that every run writes.
const COMMON: [&str; 5] = [NAME, NEXT, SUMMARY, "history.csv", "history.svg"];
const MAX_LIST_BYTES: u64 = 16_000_000;

/// A file is known to be ours by its signature, or because the folder's summary lists it.
pub(super) struct Owned<'a> {
    folder: &'a Path,
    listed: Vec<String>,
}

impl<'a> Owned<'a> {
    pub fn read(folder: &'a Path) -> Self {
        let mut listed = Vec::new();
        for name in [SUMMARY, LEDGER] {
            let path = Some(folder.join(name)).filter(|path| path.is_file());
            let list = path.and_then(|path| text::read(&path, MAX_LIST_BYTES).ok());
            let list: Value = serde_json::from_str(&list.unwrap_or_default()).unwrap_or_default();
            if name == LEDGER || list["work"]["v_cycles"].is_number() {
                let files = list["files"].as_array().into_iter().flatten();
                listed.extend(files.filter_map(Value::as_str).chain([name]).map(String::from));
            }
        }
        Self { folder, listed }
    }

    /// Refuses the folder if a run that writes these files, and those of every run, would find
    /// one of the user's in its way.
    pub fn check_room(&self, names: &[&str]) -> Result<(), WriteError> {
        // An unfinished run may go on. Files that have appeared since are set aside at its end.
        let is_unfinished = !self.has(SUMMARY) && (self.has(NAME) || self.has(NEXT));
        let in_the_way = |name: &&&str| {
            self.folder.join(name).is_dir() || !is_unfinished && self.is_foreign(name)
        };
        match names.iter().chain(&COMMON).find(in_the_way) {
            Some(name) => Err(WriteError::Foreign(self.folder.join(name))),
            None => Ok(()),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let is_signed = || match name {
            NAME | NEXT => is_signed(&path, checkpoint::SIGNATURE, 0),
            STL => is_signed(&path, STL_SIGNATURE, 0),
            "bench.json" => is_signed(&path, "\"event\": \"devices\"", 16),
            _ => name.ends_with(".png") && is_signed_png(&path),
        };
        // A surface that another program has saved over ours is the user's work.
        let is_listed = name != STL && self.listed.iter().any(|listed| listed == name);
        path.is_file() && (is_listed || is_signed())
    }

    pub fn is_foreign(&self, name: &str) -> bool {
        self.folder.join(name).symlink_metadata().is_ok() && !self.has(name)
    }

    /// Renames a user's file that is in the way of finished work, and says so.
    pub fn set_aside(&self, name: &str) -> Result<Option<String>, WriteError> {
        if !self.is_foreign(name) {
            return Ok(None);
        }
        let path = self.folder.join(name);
        let mut spare = (1..).map(|count| self.folder.join(format!("kept-{count}-{name}")));
        let kept = spare.find(|kept| kept.symlink_metadata().is_err()).unwrap_or_default();
        fs::rename(&path, &kept).map_err(WriteError::at(&path))?;
        let (path, kept) = (path.display(), kept.display());
        Ok(Some(format!("{path} is not known to be from a run, so it is now {kept}")))
    }

    /// Files of an earlier run that a new run, which writes `written`, would not replace.
    pub fn stale(&self, written: &[&str]) -> Vec<&'static str> {
        OPTIONAL.iter().copied().filter(|name| !written.contains(name) && self.has(name)).collect()
    }

    /// With the ledger, the files are still known as ours if the process is killed meanwhile.
    pub fn write_ledger(&self, out: &mut impl Write, written: &[&str]) -> io::Result<()> {
        let names = [written, &self.stale(written), &[SUMMARY]].concat();
        writeln!(out, "{}", serde_json::json!({ "files": names }))
    }
}
