//! The one place where the bytes of a user's file become text.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::format::Format;

/// Of a quoted line, in characters.
const MAX_SHOWN: usize = 200;

/// Reads and decodes a file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        let limit = osteon_core::words::bytes(limit as f64);
        return Err(io::Error::new(io::ErrorKind::InvalidData, format!("it is over {limit} long")));
    }
    decode_checked(&bytes)
}

/// As [`decode`], but refuses what is not text.
pub fn decode_checked(bytes: &[u8]) -> io::Result<String> {
    if let Some(format) = Format::of(bytes) {
        let message = format!("it is {}, not plain text", format.name);
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    let text = decode(bytes);
    if text.contains('\0') {
        let message = "it is not text in UTF-8, UTF-16 or Windows-1252";
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    Ok(text)
}

/// Takes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
/// Every line of the result ends in `\n` alone.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // Some tools double the mark, or end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Short, and without characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_control() && c != '\t' { '\u{fffd}' } else { c };
    let rest = text.chars().nth(MAX_SHOWN).map(|_| '…');
    text.chars().take(MAX_SHOWN).map(shown).chain(rest).collect()
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, every other byte of ASCII is zero.
    let mostly_zero = |start: usize| {
        bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            b"b\xe9 = \x80\r\n".to_vec(),
            "\u{feff}bé = €\r".into(),
            wide("\u{feff}bé = €\r\n", u16::to_le_bytes),
            wide("\u{feff}bé = €\n", u16::to_be_bytes),
            wide("bé = €\n", u16::to_le_bytes),
            wide("bé = €\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes), "bé = €\n");
        }
    }
}
