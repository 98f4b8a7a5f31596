//! The marks that identify a file as written by Osteon. Only such files are ever replaced.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The keyword and the text of a PNG text chunk.
pub const PNG_SIGNATURE: [&str; 2] = ["Software", "Osteon"];
pub(crate) const STL_SIGNATURE: &str = "Osteon design surface";
pub(crate) const XML_SIGNATURE: &str = "<!-- Written by Osteon -->";

/// Whether the signature starts at most `within` bytes into the file.
pub(crate) fn is_signed(path: &Path, signature: &str, within: usize) -> bool {
    let (mut start, length) = (Vec::new(), (within + signature.len()) as u64);
    path.is_file()
        && File::open(path).and_then(|file| file.take(length).read_to_end(&mut start)).is_ok()
        && start.windows(signature.len()).any(|part| part == signature.as_bytes())
}

pub(crate) fn is_signed_png(path: &Path) -> bool {
    is_signed(path, &PNG_SIGNATURE.join("\0"), 64)
}

/// Whether an export may take this name: it is unused, an empty file, or a design of ours.
pub fn is_free_for_export(path: &Path) -> bool {
    !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        || is_signed(path, STL_SIGNATURE, 0)
        || is_signed_png(path)
        || is_signed(path, XML_SIGNATURE, 64)
}
