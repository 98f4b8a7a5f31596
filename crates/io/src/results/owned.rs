//! Which files in a folder Osteon wrote. No other is ever replaced or removed.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;

use serde_json::Value;

use super::{ResultFolder, STL, SUMMARY, Staged, WriteError};
use crate::checkpoint::{self, NAME, NEXT};
use crate::{picture, stl, text};

/// Lists, as a summary would, the files of two runs while one replaces the other.
pub(super) const LEDGER: &str = ".osteon-files";
/// Files that only some runs write. No other name is ever removed on a summary's word.
const OPTIONAL: &[&str] = &[
    "bars.csv",
    "density.npy",
    "design.gif",
    "design.png",
    "design.svg",
    "design.vti",
    "ground-state.csv",
    "problem.osteon",
    "x.npy",
];
pub(crate) const XML_SIGNATURE: &str = "<!-- Written by Osteon -->";
/// The files that every run writes.
const COMMON: [&str; 3] = [SUMMARY, "history.csv", "history.svg"];
const MAX_LIST_BYTES: u64 = 16_000_000;

/// A file is known to be ours by its signature, or because the folder's summary lists it.
pub(super) struct Owned<'a> {
    folder: &'a Path,
    listed: Vec<String>,
}

impl ResultFolder {
    pub(super) fn owned(&self) -> Owned<'_> {
        let mut listed = Vec::new();
        for name in [SUMMARY, LEDGER] {
            let path = Some(self.path.join(name)).filter(|path| path.is_file());
            let list = path.and_then(|path| text::read(&path, MAX_LIST_BYTES).ok());
            let list: Value = serde_json::from_str(&list.unwrap_or_default()).unwrap_or_default();
            if name == LEDGER || list["work"]["v_cycles"].is_number() {
                let files = list["files"].as_array().into_iter().flatten();
                listed.extend(files.filter_map(Value::as_str).chain([name]).map(String::from));
            }
        }
        Owned { folder: &self.path, listed }
    }

    /// Refuses the folder if a run that writes these files, and those of every run, would find
    /// one of the user's in its way.
    pub fn check_room(&self, names: &[&str]) -> Result<(), WriteError> {
        let owned = self.owned();
        // A run was under way here. Whatever has come since is set aside at the end.
        let is_unfinished = !owned.has(SUMMARY) && (owned.has(NAME) || owned.has(NEXT));
        let in_the_way = |name: &&&str| {
            self.path.join(name).is_dir() || !is_unfinished && owned.is_foreign(name)
        };
        match names.iter().chain(&COMMON).find(in_the_way) {
            Some(name) => Err(WriteError::Foreign(self.path.join(name))),
            None => Ok(()),
        }
    }

    /// For a file that costs little to make again.
    pub(super) fn publish_unless_foreign(
        &self,
        name: &str,
        file: Staged,
    ) -> Result<(), WriteError> {
        if self.owned().is_foreign(name) {
            return Err(WriteError::Foreign(self.path.join(name)));
        }
        file.publish()
    }
}

fn starts_with(path: &Path, signature: &[u8], within: usize) -> bool {
    let mut start = Vec::new();
    let length = (within + signature.len()) as u64;
    let read = File::open(path).and_then(|file| file.take(length).read_to_end(&mut start));
    read.is_ok() && start.windows(signature.len()).any(|part| part == signature)
}

fn is_signed_picture(path: &Path) -> bool {
    starts_with(path, picture::SIGNATURE.join("\0").as_bytes(), 64)
}

/// Whether an export may take this name: nothing with content has it, or a design that Osteon wrote.
pub fn is_free_for_export(path: &Path) -> bool {
    !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        || stl::is_ours(path)
        || is_signed_picture(path)
        || starts_with(path, XML_SIGNATURE.as_bytes(), 64)
}

impl Owned<'_> {
    pub fn has(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let starts_with = |signature: &[u8], within| starts_with(&path, signature, within);
        let is_signed = || match name {
            NAME | NEXT => starts_with(checkpoint::SIGNATURE.as_bytes(), 0),
            STL => stl::is_ours(&path),
            "bench.json" => starts_with(b"\"event\": \"devices\"", 16),
            _ => name.ends_with(".png") && is_signed_picture(&path),
        };
        // A surface that another program has saved over ours is the user's work.
        let is_listed = name != STL && self.listed.iter().any(|listed| listed == name);
        path.is_file() && (is_listed || is_signed())
    }

    fn is_foreign(&self, name: &str) -> bool {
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
        let names = OPTIONAL.iter().copied().chain([STL]);
        names.filter(|name| !written.contains(name) && self.has(name)).collect()
    }

    /// Keeps the files known as ours while there is no summary, in case the process is killed.
    pub fn ledger(&self, written: &[&str]) -> Result<Staged, WriteError> {
        let names = [written, &self.stale(written), &[SUMMARY]].concat();
        let list = serde_json::json!({ "files": names });
        Staged::write(self.folder, LEDGER, |out| writeln!(out, "{list}"))
    }
}
