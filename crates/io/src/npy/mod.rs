//! Density fields in NumPy's npy format.

mod header;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use osteon_core::grid::{Grid, Shape};

use crate::format::{Format, NUMPY};
use header::Header;

#[derive(Debug, thiserror::Error)]
#[error("{}: {message}; {fix}", path.display())]
pub struct NpyError {
    pub path: PathBuf,
    pub message: String,
    pub fix: String,
}

/// Writes single precision in the shape of the grid's `elements`.
pub fn write_density(out: &mut impl Write, grid: &Grid, density: &[f32]) -> io::Result<()> {
    let descr = if cfg!(target_endian = "little") { "<f4" } else { ">f4" }.to_owned();
    let shape = grid.cells[..grid.dimension].to_vec();
    Header { descr, fortran_order: false, shape }.write(out)?;
    out.write_all(bytemuck::cast_slice(density))
}

/// Writes a vector in double precision.
pub fn write_variables(out: &mut impl Write, variables: &[f64]) -> io::Result<()> {
    let descr = if cfg!(target_endian = "little") { "<f8" } else { ">f8" }.to_owned();
    Header { descr, fortran_order: false, shape: vec![variables.len()] }.write(out)?;
    out.write_all(bytemuck::cast_slice(variables))
}

/// Reads one value from 0 to 1 for each cell, and returns them in the grid's order.
pub fn read_density(path: &Path, grid: &Grid) -> Result<Vec<f32>, NpyError> {
    let error =
        |message: String, fix: &str| NpyError { path: path.into(), message, fix: fix.into() };
    let unreadable = |cause: io::Error| match cause.kind() {
        io::ErrorKind::UnexpectedEof => {
            error("the file ends before its array does".into(), "save or copy it again")
        }
        _ => error(format!("cannot read the file: {cause}"), "check the path"),
    };
    let mut input = BufReader::with_capacity(1 << 16, File::open(path).map_err(unreadable)?);
    let format = Format::of(input.fill_buf().map_err(unreadable)?);
    let header = Header::read(&mut input).ok_or_else(|| {
        let message = match format.filter(|format| format.name != NUMPY) {
            Some(format) => format!("this is {}, not an npy file", format.name),
            None => "this is not an npy file".into(),
        };
        error(message, "write the one array with numpy.save")
    })?;
    let number = Number::from_descr(&header.descr).ok_or_else(|| {
        let message = format!("values of type {:?} cannot be read", header.descr);
        error(message, "save array.astype('float32')")
    })?;
    let elements = &grid.cells[..grid.dimension];
    // An axis of length one changes nothing, as in a plate that was saved as one layer.
    let long =
        |shape: &[usize]| shape.iter().copied().filter(|&count| count != 1).collect::<Vec<_>>();
    let is_transposed = header.shape != elements && header.shape.iter().rev().eq(elements);
    if long(&header.shape) != long(elements) || is_transposed {
        let message =
            format!("the array's shape is {:?}, but grid.elements is {elements:?}", header.shape);
        let fix = if is_transposed {
            "the first index must be x, so save array.T"
        } else {
            "save an array of that shape, with x as its first index, or change grid.elements"
        };
        return Err(error(message, fix));
    }

    let shape = grid.cell_shape();
    let [nx, ny, nz] = grid.cells;
    let stored = if header.fortran_order { Shape([nz, ny, nx]) } else { shape };
    let mut density = vec![0.0; shape.count()];
    for mut cell in stored.points() {
        if header.fortran_order {
            cell.reverse();
        }
        let value = number.read(&mut input).map_err(unreadable)?;
        if !(0.0..=1.0).contains(&value) {
            let message = format!("the density of cell {:?} is {value:?}", &cell[..grid.dimension]);
            let fix = if value.is_finite() {
                "scale the values to lie from 0 to 1, or cut them off with numpy.clip"
            } else {
                "give every cell a number from 0 to 1"
            };
            return Err(error(message, fix));
        }
        density[shape.index(cell)] = value as f32;
    }
    Ok(density)
}

/// How a value is stored.
#[derive(Clone, Copy)]
struct Number {
    /// NumPy's letter: `f`, `i`, `u` or `b`.
    kind: u8,
    bytes: usize,
    big_endian: bool,
}

impl Number {
    fn from_descr(descr: &str) -> Option<Self> {
        let &[order, kind, digit] = descr.as_bytes() else { return None };
        let big_endian = match order {
            b'<' => false,
            b'>' => true,
            b'=' | b'|' => cfg!(target_endian = "big"),
            _ => return None,
        };
        let known = matches!(
            (kind, digit),
            (b'f', b'2' | b'4' | b'8') | (b'i' | b'u', b'1' | b'2' | b'4' | b'8') | (b'b', b'1')
        );
        known.then(|| Self { kind, bytes: usize::from(digit - b'0'), big_endian })
    }

    #[inline]
    fn read(self, input: &mut impl Read) -> io::Result<f64> {
        let mut bytes = [0; 8];
        input.read_exact(&mut bytes[..self.bytes])?;
        if self.big_endian {
            bytes[..self.bytes].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * self.bytes);
        Ok(match (self.kind, self.bytes) {
            (b'f', 2) => half(bits),
            (b'f', 4) => f64::from(f32::from_bits(bits as u32)),
            (b'f', _) => f64::from_bits(bits),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        })
    }
}

/// A float of 16 bits: its sign, 5 bits of exponent and 10 of fraction.
fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 0x1f) as i32, (bits & 0x3ff) as f64 / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
