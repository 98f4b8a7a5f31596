//! Checksums that tell whether a result file has changed since it was written.

use std::fs::File;
use std::hash::Hasher;
use std::io::{BufRead, BufReader};
use std::path::Path;

use twox_hash::XxHash64;

pub(super) fn of_bytes(bytes: &[u8]) -> String {
    text(XxHash64::oneshot(0, bytes))
}

/// A CRC would not do: it is the same for all files that end in their own, as a stored problem does.
pub(super) fn of_file(path: &Path) -> Option<String> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path).ok()?);
    let mut sum = XxHash64::default();
    loop {
        let bytes = file.fill_buf().ok()?;
        let count = bytes.len();
        if count == 0 {
            return Some(text(sum.finish()));
        }
        sum.write(bytes);
        file.consume(count);
    }
}

/// A checkpoint may be large, and ends in a checksum of its own. `None` if it holds no state.
pub(super) fn of_checkpoint(path: &Path) -> Option<String> {
    crate::checkpoint::state_checksum(path).map(|sum| format!("{sum:08x}"))
}

fn text(sum: u64) -> String {
    format!("{sum:016x}")
}
