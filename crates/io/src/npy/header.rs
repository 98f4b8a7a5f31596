//! The header of an npy file: a Python dictionary of `descr`, `fortran_order` and `shape`.

use std::io::{self, Read, Write};

const MAGIC: &[u8] = b"\x93NUMPY";
/// Far more than the header of any array of numbers needs.
const LONGEST: u64 = 1 << 16;

pub struct Header {
    pub descr: String,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Header {
    /// `None` if the bytes are not a header.
    pub fn read(input: &mut impl Read) -> Option<Self> {
        let mut start = [0; 8];
        input.read_exact(&mut start).ok()?;
        let length_bytes = match start.strip_prefix(MAGIC)? {
            [1, _] => 2,
            [2 | 3, _] => 4,
            _ => return None,
        };
        let mut length = [0; 8];
        input.read_exact(&mut length[..length_bytes]).ok()?;
        let length = Some(u64::from_le_bytes(length)).filter(|&length| length <= LONGEST)?;
        let mut text = vec![0; length as usize];
        input.read_exact(&mut text).ok()?;
        let text: String = String::from_utf8_lossy(&text).split_whitespace().collect();
        let text = text.replace('"', "'");

        let after = |key: &str| Some(text.split_once(&format!("'{key}':"))?.1);
        let descr = after("descr")?.strip_prefix('\'').and_then(|rest| rest.split_once('\''));
        let (counts, _) = after("shape")?.strip_prefix('(')?.split_once(')')?;
        let counts = counts.split_terminator(',').map(|n| n.trim_end_matches('L').parse().ok());
        Some(Self {
            descr: descr.map_or("record", |(descr, _)| descr).to_owned(),
            fortran_order: match after("fortran_order")?.split([',', '}']).next()? {
                "True" => true,
                "False" => false,
                _ => return None,
            },
            shape: counts.collect::<Option<_>>()?,
        })
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let text = format!(
            "{{'descr': '{}', 'fortran_order': {}, 'shape': ({}), }}",
            self.descr,
            if self.fortran_order { "True" } else { "False" },
            self.shape.iter().map(|count| format!("{count},")).collect::<Vec<_>>().join(" "),
        );
        // The data begins at a multiple of 64 bytes.
        let before = MAGIC.len() + 4;
        let length = (before + text.len() + 1).next_multiple_of(64) - before;
        out.write_all(MAGIC)?;
        out.write_all(&[1, 0])?;
        out.write_all(&(length as u16).to_le_bytes())?;
        writeln!(out, "{text:width$}", width = length - 1)
    }
}
