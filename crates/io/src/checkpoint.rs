//! The checkpoint file: a line with the format's version, the stored problem, the state of the
//! method, the lengths of these two (eight bytes each), and a CRC-32 of all that comes before it.
//! Numbers are little-endian. The lengths come last so that the file is written in one pass.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use osteon_core::checkpoint::{State, StateVisitor};
use osteon_core::error::Result as EngineResult;

pub const NAME: &str = "checkpoint";
/// The name under which a run saves while another run's checkpoint stands in the folder.
pub const NEXT: &str = "checkpoint.next";
pub(crate) const SIGNATURE: &str = "Osteon checkpoint ";
const VERSION: &str = "1\n";
const HEAD: usize = SIGNATURE.len() + VERSION.len();
const TAIL: usize = 8 + 8 + 4;

#[derive(Debug, thiserror::Error)]
#[error("{}: cannot resume from this checkpoint: {cause}\n  fix: {fix}", path.display())]
pub struct CheckpointError {
    pub path: PathBuf,
    pub cause: String,
    pub fix: &'static str,
}

/// A problem that can be stored as bytes, with all the files that it names.
pub trait Archive: Sync {
    fn write_archive(&self, out: &mut dyn Write) -> io::Result<()>;

    /// An error is the cause, as a clause.
    fn from_archive(bytes: &[u8]) -> Result<Self, &'static str>
    where
        Self: Sized;
}

/// The content of a checkpoint, with its checksum verified.
#[derive(Debug)]
pub struct Saved<D> {
    pub document: D,
    /// Empty if the run had not yet finished an iteration.
    pub state: Vec<u8>,
    pub iterations: usize,
}

/// The checkpoint of the latest run in a folder.
pub fn latest(folder: &Path) -> Option<PathBuf> {
    [NEXT, NAME].map(|name| folder.join(name)).into_iter().find(|path| path.exists())
}

/// The checksum that a checkpoint ends in, if it holds the state after an iteration.
pub(crate) fn state_checksum(path: &Path) -> Option<u32> {
    let (mut file, mut tail) = (File::open(path).ok()?, [0; TAIL]);
    file.seek(SeekFrom::End(-(TAIL as i64))).and_then(|_| file.read_exact(&mut tail)).ok()?;
    let (lengths, sum) = tail.as_chunks::<8>();
    Some(u32::from_le_bytes(sum.try_into().ok()?)).filter(|_| lengths[1] != [0; 8])
}

struct Fault(String, &'static str);

fn damaged() -> Fault {
    Fault("it is cut short or altered".into(), "restore it from a copy, or run the problem again")
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::UnexpectedEof => damaged(),
            _ => Self(cause.to_string(), "give a folder that `osteon run` has written"),
        }
    }
}

impl<D: Archive> Saved<D> {
    pub fn load(path: &Path) -> Result<Self, CheckpointError> {
        Self::read(path).map_err(|Fault(cause, fix)| CheckpointError {
            path: path.into(),
            cause,
            fix,
        })
    }

    fn read(path: &Path) -> Result<Self, Fault> {
        // Opening a pipe may never return.
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a file").into());
        }
        let mut file = File::open(path)?;
        let (mut head, mut tail) = ([0; HEAD], [0; TAIL]);
        file.read_exact(&mut head)?;
        match head.strip_prefix(SIGNATURE.as_bytes()) {
            None => return Err(io::Error::other("it is altered, or not a checkpoint").into()),
            Some(version) if version != VERSION.as_bytes() => {
                let cause = "it is altered, or in a later format than 1";
                return Err(Fault(cause.into(), "update Osteon, or run the problem again"));
            }
            Some(_) => {}
        }
        let size = file.seek(SeekFrom::End(0))?;
        let body = size.checked_sub((HEAD + TAIL) as u64).ok_or_else(damaged)?;
        file.seek(SeekFrom::End(-(TAIL as i64)))?;
        file.read_exact(&mut tail)?;
        let (lengths, sum) = tail.as_chunks();
        let [problem, state] = [lengths[0], lengths[1]].map(u64::from_le_bytes);
        if problem.checked_add(state) != Some(body) {
            return Err(damaged());
        }

        file.seek(SeekFrom::Start(HEAD as u64))?;
        let (problem, state) = (read_part(&file, problem)?, read_part(&file, state)?);
        let mut found = crc32fast::Hasher::new();
        for bytes in [&head, &problem[..], &state, lengths.as_flattened()] {
            found.update(bytes);
        }
        if found.finalize().to_le_bytes() != sum {
            return Err(damaged());
        }
        let document = D::from_archive(&problem).map_err(|_| damaged())?;
        let iterations = match state.is_empty() {
            true => 0,
            false => State::restoring(&state).and_then(State::iterations).map_err(|_| damaged())?,
        };
        Ok(Self { document, state, iterations })
    }
}

fn read_part(file: &File, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Counts and sums the bytes that pass.
struct Summed<W> {
    out: W,
    sum: crc32fast::Hasher,
    length: u64,
}

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.sum.update(&bytes[..count]);
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The inner error is the visitor's, and leaves the file unfinished.
pub(crate) fn write(
    out: impl Write,
    document: &dyn Archive,
    visit: Option<&mut StateVisitor>,
) -> io::Result<EngineResult<()>> {
    let mut out = Summed { out, sum: crc32fast::Hasher::new(), length: 0 };
    write!(out, "{SIGNATURE}{VERSION}")?;
    document.write_archive(&mut out)?;
    let (problem_end, mut written) = (out.length, Ok(()));
    let mut sink = |bytes: &[u8]| {
        if written.is_ok() {
            written = out.write_all(bytes);
        }
    };
    if let Some(Err(error)) = visit.map(|visit| visit(&mut State::saving(&mut sink))) {
        return Ok(Err(error));
    }
    written?;
    for length in [problem_end - HEAD as u64, out.length - problem_end] {
        out.write_all(&length.to_le_bytes())?;
    }
    out.out.write_all(&out.sum.finalize().to_le_bytes()).map(Ok)
}
