//! Named arrays of numbers, on their way into a checkpoint or out of it.
//!
//! A study lists, in one function, all that it carries from one iteration to the next. A [`State`]
//! either saves what is listed or restores it.
//!
//! An entry is its name's length (one byte), the name, the width of a number (one byte: 4 or 8),
//! their count (eight bytes) and the numbers, all little-endian. It is the same on every device.

use crate::backend::{Backend, Reduction};
use crate::error::{Error, InputError, Result};
use crate::formula::cell;
use crate::grid::Shape;

/// Numbers converted at a time.
const CHUNK: usize = 1 << 14;
const MAX_ENTRIES: usize = 100_000;
/// Past this, an f64 does not hold every whole number.
const MAX_COUNT: f64 = (1u64 << 53) as f64;

/// A function that lists a state.
pub type StateVisitor<'a> = dyn FnMut(&mut State) -> Result<()> + 'a;

/// Where a run's states go, and the one that it starts from.
pub trait CheckpointStore {
    /// What a [`State`] saved of an earlier run.
    fn resumed(&self) -> Option<&[u8]>;
    /// Whether the stopping rule has changed since then.
    fn has_new_rule(&self) -> bool;
    /// Whether it is time to save. Asked after each iteration.
    fn is_due(&mut self) -> bool;
    /// Saves a state or, with none, only the problem. Only the visitor's errors end a run.
    fn keep(&mut self, visit: Option<&mut StateVisitor>) -> Result<()>;
    /// Drops what was saved, for a run that has failed for good.
    fn discard(&mut self);
}

/// Each method saves its argument, or overwrites it with what was saved under that name. A name
/// may be used again, in the same order. Names are part of the stored format.
pub struct State<'a>(Direction<'a>);

enum Direction<'a> {
    Save(&'a mut dyn FnMut(&[u8])),
    Restore(Vec<Entry<'a>>),
}

struct Entry<'a> {
    name: &'a str,
    width: usize,
    bytes: &'a [u8],
}

impl<'a> Entry<'a> {
    fn split_off(rest: &mut &'a [u8]) -> Option<Self> {
        let length = usize::from(*rest.split_off_first()?);
        let name = str::from_utf8(rest.split_off(..length)?).ok()?;
        let width = Some(usize::from(*rest.split_off_first()?)).filter(|it| matches!(it, 4 | 8))?;
        let count = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        let bytes = rest.split_off(..usize::try_from(count).ok()?.checked_mul(width)?)?;
        Some(Self { name, width, bytes })
    }

    fn values(&self) -> Vec<f64> {
        match self.width {
            4 => self.bytes.as_chunks().0.iter().map(|it| f32::from_le_bytes(*it).into()).collect(),
            _ => self.bytes.as_chunks().0.iter().map(|it| f64::from_le_bytes(*it)).collect(),
        }
    }
}

impl<'a> State<'a> {
    /// The key of the errors about a saved state.
    pub const KEY: &'static str = "checkpoint";

    pub fn saving(out: &'a mut dyn FnMut(&[u8])) -> Self {
        Self(Direction::Save(out))
    }

    pub fn restoring(mut bytes: &'a [u8]) -> Result<Self> {
        let mut entries = Vec::new();
        while !bytes.is_empty() {
            let entry = Entry::split_off(&mut bytes).filter(|_| entries.len() < MAX_ENTRIES);
            entries.push(entry.ok_or_else(|| Self::unfit("list of contents"))?);
        }
        Ok(Self(Direction::Restore(entries)))
    }

    /// The number of iterations that a restoring state holds.
    pub fn iterations(mut self) -> Result<usize> {
        let mut iterations = 0;
        self.count("iterations", &mut iterations).map(|()| iterations)
    }

    /// The error for a saved value that cannot be right.
    pub fn unfit(name: &str) -> Error {
        let message = format!("the saved {name} does not fit the saved problem");
        InputError::new(Self::KEY, message, "run the problem again").into()
    }

    /// After restoring, a study must work out again whatever follows from its state.
    pub fn is_restoring(&self) -> bool {
        matches!(self.0, Direction::Restore(_))
    }

    /// False for a name that a checkpoint lacks, as one from before that name was added does.
    pub fn has(&self, name: &str) -> bool {
        !self.is_restoring() || self.names().any(|known| known == name)
    }

    /// The names of the entries not yet restored.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'a str> {
        let entries = if let Direction::Restore(entries) = &self.0 { &entries[..] } else { &[] };
        entries.iter().map(|entry| entry.name)
    }

    /// Any numbers, of any count.
    pub fn list(&mut self, name: &str, values: &mut Vec<f64>) -> Result<()> {
        if let Some(saved) = self.exchange(name, values)? {
            *values = saved;
        }
        Ok(())
    }

    /// A finite matrix with a fixed number of rows. Returns the number of its columns.
    pub fn matrix(&mut self, name: &str, rows: usize, values: &mut Vec<f64>) -> Result<usize> {
        self.list(name, values)?;
        let fits = values.len().is_multiple_of(rows) && values.iter().all(|it| it.is_finite());
        if self.is_restoring() && !fits { Err(Self::unfit(name)) } else { Ok(values.len() / rows) }
    }

    /// A fixed count of numbers, which may be infinite.
    pub fn numbers(&mut self, name: &str, values: &mut [f64]) -> Result<()> {
        if let Some(saved) = self.exchange(name, values)? {
            if saved.len() != values.len() || saved.iter().any(|value| value.is_nan()) {
                return Err(Self::unfit(name));
            }
            values.copy_from_slice(&saved);
        }
        Ok(())
    }

    /// A fixed count of finite numbers.
    pub fn finite(&mut self, name: &str, values: &mut [f64]) -> Result<()> {
        self.numbers(name, values)?;
        let fits = !self.is_restoring() || values.iter().all(|value| value.is_finite());
        if fits { Ok(()) } else { Err(Self::unfit(name)) }
    }

    pub fn number(&mut self, name: &str, value: &mut f64) -> Result<()> {
        self.numbers(name, std::slice::from_mut(value))
    }

    pub fn count<T>(&mut self, name: &str, count: &mut T) -> Result<()>
    where
        T: Copy + TryFrom<u64> + TryInto<u64>,
    {
        let mut value = (*count).try_into().map_or(f64::NAN, |count| count as f64);
        self.number(name, &mut value)?;
        if self.is_restoring() {
            let whole = (0.0..MAX_COUNT).contains(&value).then_some(value as u64);
            *count = whole.and_then(|it| it.try_into().ok()).ok_or_else(|| Self::unfit(name))?;
        }
        Ok(())
    }

    pub fn cells<B: Backend>(
        &mut self,
        name: &str,
        backend: &mut B,
        cells: &mut B::Array,
    ) -> Result<()> {
        let shape = backend.grid().cell_shape();
        if let Direction::Save(out) = &mut self.0 {
            return save::<B, 1>(out, name, shape, |first, values| {
                backend.read_some_cells(cells, first, values.as_flattened_mut())
            });
        }
        backend.write_cells(cells, &self.for_device(name, shape.count())?);
        Ok(())
    }

    /// An array of one scalar.
    pub fn scalar<B: Backend>(
        &mut self,
        name: &str,
        backend: &mut B,
        scalar: &mut B::Array,
    ) -> Result<()> {
        if !self.is_restoring() {
            return self.numbers(name, &mut backend.read_scalars(&[&*scalar])?[0][..1]);
        }
        // Scalars cannot be written, but a sum of one value and zeros is exact.
        let (mut cells, mut values) = (backend.cells(), vec![0.0; backend.grid().cell_count()]);
        values[0] = self.for_device(name, 1)?[0];
        backend.write_cells(&mut cells, &values);
        backend.reduce(Reduction::Sum, &cell(&cells), scalar);
        Ok(())
    }

    /// A block on level 0.
    pub fn block<B: Backend>(
        &mut self,
        name: &str,
        backend: &mut B,
        block: &mut B::Block,
        columns: usize,
    ) -> Result<()> {
        let shape = backend.grid().node_shape();
        for column in 0..columns {
            if let Direction::Save(out) = &mut self.0 {
                save::<B, 3>(out, name, shape, |first, values| {
                    backend.read_nodes((block, column), first, values)
                })?;
            } else {
                backend.write_column(
                    block,
                    column,
                    self.for_device(name, 3 * shape.count())?.as_chunks().0,
                );
            }
        }
        Ok(())
    }

    /// Restores so many values, which must fit into f32.
    fn for_device(&mut self, name: &str, count: usize) -> Result<Vec<f64>> {
        let fits =
            |all: &Vec<f64>| all.len() == count && all.iter().all(|&it| (it as f32).is_finite());
        self.exchange(name, &[])?.filter(fits).ok_or_else(|| Self::unfit(name))
    }

    /// Saves the values, or returns those that were saved.
    fn exchange(&mut self, name: &str, values: &[f64]) -> Result<Option<Vec<f64>>> {
        match &mut self.0 {
            Direction::Save(out) => {
                let is_single = values.iter().all(|&value| f64::from(value as f32) == value);
                begin(out, name, values.len(), is_single);
                write(out, values, is_single);
                Ok(None)
            }
            Direction::Restore(entries) => {
                let index = entries.iter().position(|entry| entry.name == name);
                Ok(Some(entries.remove(index.ok_or_else(|| Self::unfit(name))?).values()))
            }
        }
    }
}

/// Saves a field piece by piece, as a whole copy would be a run's peak of memory.
fn save<B: Backend, const N: usize>(
    out: &mut dyn FnMut(&[u8]),
    name: &str,
    shape: Shape,
    mut read: impl FnMut(usize, &mut [[f64; N]]) -> Result<()>,
) -> Result<()> {
    begin(out, name, N * shape.count(), B::IS_SINGLE);
    let mut values = vec![];
    for piece in shape.pieces() {
        values.resize(piece.len(), [0.0; N]);
        read(piece.start, &mut values)?;
        write(out, values.as_flattened(), B::IS_SINGLE);
    }
    Ok(())
}

fn begin(out: &mut dyn FnMut(&[u8]), name: &str, count: usize, is_single: bool) {
    let (width, count) = (if is_single { 4 } else { 8 }, (count as u64).to_le_bytes());
    out(&[&[name.len() as u8], name.as_bytes(), &[width], &count].concat());
}

fn write(out: &mut dyn FnMut(&[u8]), values: &[f64], is_single: bool) {
    for chunk in values.chunks(CHUNK) {
        match is_single {
            true => {
                out(Vec::from_iter(chunk.iter().map(|&it| (it as f32).to_le_bytes()))
                    .as_flattened())
            }
            false => out(Vec::from_iter(chunk.iter().map(|it| it.to_le_bytes())).as_flattened()),
        }
    }
}
