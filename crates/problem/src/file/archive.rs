//! Stores a document with the files that it names. The format is a line with the version,
//! a line of JSON, the files that the JSON lists, and a CRC-32 of all these.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use osteon_io::checkpoint::Archive;
use osteon_io::files::{self, Contents, Files};
use serde_json::{Value as Json, json};

use super::document::{Document, Override, SelectionRules};
use super::error::ProblemError;
use super::tree::{Node, Value};

const SIGNATURE: &str = "Osteon problem ";
const MAX_BYTES: u64 = 8_000_000_000;

impl Document {
    pub fn load_archive(path: &Path) -> Result<Self, ProblemError> {
        let bytes = files::read_at_most(path, MAX_BYTES).map_err(|cause| cause.to_string());
        bytes.and_then(|bytes| Self::from_archive(&bytes).map_err(String::from)).map_err(|cause| {
            let message = format!("cannot read this stored problem: {cause}");
            let fix = "give a folder that `osteon run` or `osteon analyze` has written";
            ProblemError::of_file(path, message, fix)
        })
    }
}

impl Archive for Document {
    /// Stores the files that have been read, so call it after the problem has been resolved.
    fn write_archive(&self, out: &mut dyn Write) -> io::Result<()> {
        let contents = self.files.contents();
        let change = |change: &Override| json!([change.key, to_json(&change.value), change.label]);
        let head = json!({
            "file": self.file,
            "text": self.text,
            "changes": self.overrides.iter().map(change).collect::<Json>(),
            "files": contents.iter().map(|(name, bytes)| json!([name, bytes.len()])).collect::<Json>(),
        });
        // The versions have one layout. They differ in what the same text selects.
        let version = if self.rules == SelectionRules::Version1 { 1 } else { 2 };
        let head = format!("{SIGNATURE}{version}\n{head}\n").into_bytes();
        let mut sum = crc32fast::Hasher::new();
        for bytes in std::iter::once(&head).chain(contents.values().map(|bytes| &**bytes)) {
            sum.update(bytes);
            out.write_all(bytes)?;
        }
        out.write_all(&sum.finalize().to_le_bytes())
    }

    /// The document reads nothing from the disk.
    fn from_archive(bytes: &[u8]) -> Result<Self, &'static str> {
        const DAMAGED: &str = "it is cut short or altered";
        let (body, sum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
        let rest = body.strip_prefix(SIGNATURE.as_bytes()).ok_or("Osteon did not write it")?;
        let mut lines = rest.splitn(3, |&byte| byte == b'\n');
        let rules = match lines.next() {
            Some(b"1") => SelectionRules::Version1,
            Some(b"2") => SelectionRules::Version2,
            _ => return Err("it is in the format of another version of Osteon"),
        };
        if crc32fast::hash(body) != u32::from_le_bytes(*sum) {
            return Err(DAMAGED);
        }
        let document = lines.next().zip(lines.next()).and_then(|(head, rest)| unpack(head, rest));
        Ok(Self { rules, ..document.ok_or(DAMAGED)? })
    }
}

fn unpack(head: &[u8], mut rest: &[u8]) -> Option<Document> {
    let head: Json = serde_json::from_slice(head).ok()?;
    let (file, text) = (head["file"].as_str().map(String::from), head["text"].as_str()?);
    let mut document = Document::parse(file, text.into()).ok()?;
    for change in head["changes"].as_array()? {
        document.set(change[0].as_str()?, from_json(&change[1])?, change[2].as_str()).ok()?;
    }
    let mut contents = Contents::new();
    for file in head["files"].as_array()? {
        let bytes = rest.split_off(..usize::try_from(file[1].as_u64()?).ok()?)?;
        contents.insert(file[0].as_str()?.into(), Arc::new(bytes.to_vec()));
    }
    Some(Document { files: Files::in_memory(contents), ..document })
}

/// A number is stored as text, which keeps every bit and the infinities.
fn to_json(value: &Value) -> Json {
    match value {
        Value::Number(number) => json!({ "number": format!("{number:?}") }),
        Value::Text(text) => json!(text),
        Value::Boolean(truth) => json!(truth),
        Value::Date => Json::Null,
        Value::List(items) => items.iter().map(|item| to_json(&item.value)).collect(),
        Value::Table(entries) => {
            let pairs = entries.iter().map(|(key, node)| json!([key, to_json(&node.value)]));
            json!({ "table": pairs.collect::<Json>() })
        }
    }
}

fn from_json(json: &Json) -> Option<Value> {
    let node = |json| Some(Node::from(from_json(json)?));
    Some(match json {
        Json::Null => Value::Date,
        Json::Bool(truth) => Value::Boolean(*truth),
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => Value::List(items.iter().map(node).collect::<Option<_>>()?),
        _ if json["number"].is_string() => Value::Number(json["number"].as_str()?.parse().ok()?),
        _ => {
            let pairs = json["table"].as_array()?.iter();
            let entries = pairs.map(|pair| Some((pair[0].as_str()?.into(), node(&pair[1])?)));
            Value::Table(entries.collect::<Option<_>>()?)
        }
    })
}
