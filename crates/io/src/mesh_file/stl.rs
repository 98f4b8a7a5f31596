//! STL, in its binary and its text form.

use std::array::from_fn;

use osteon_geometry::mesh::MeshBuilder;

use super::{MAX_TRIANGLES, MeshError, add, is_usable, point};
use crate::text;

const HEADER_BYTES: usize = 84;
const RECORD_BYTES: usize = 50;

fn claimed_triangles(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_BYTES - 4..)?.first_chunk()?).into())
}

/// A binary file may begin with "solid" too, so its length and its bytes decide.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    let Some(claimed) = claimed_triangles(bytes) else { return false };
    let start = text::decode(&bytes[..bytes.len().min(1024)]);
    let garbled = start.chars().any(|c| c < ' ' && !c.is_ascii_whitespace());
    garbled || claimed * RECORD_BYTES as u64 == (bytes.len() - HEADER_BYTES) as u64
}

pub(super) fn binary(bytes: &[u8]) -> Result<MeshBuilder, MeshError> {
    let (records, rest) = bytes[HEADER_BYTES..].as_chunks::<RECORD_BYTES>();
    let (claimed, held) = (claimed_triangles(bytes).unwrap_or(0), records.len());
    // Some exporters never fill the count in.
    if claimed != held as u64 && (claimed != 0 || !rest.is_empty()) {
        return Err(MeshError::new(format!(
            "as a binary STL, its header claims {claimed} triangles, but it holds {held}; \
             it is cut short, damaged or of another format"
        )));
    }
    if held > MAX_TRIANGLES {
        return Err(MeshError::too_many());
    }
    let mut builder = MeshBuilder::with_capacity(held);
    for (index, record) in records.iter().enumerate() {
        let numbers = &record.as_chunks::<4>().0[3..];
        let corners: [[f64; 3]; 3] =
            from_fn(|corner| from_fn(|axis| f32::from_le_bytes(numbers[3 * corner + axis]).into()));
        if !corners.as_flattened().iter().all(|&coordinate| is_usable(coordinate)) {
            let cause = format!("triangle {} has a coordinate that is not finite", index + 1);
            return Err(MeshError::new(cause));
        }
        builder.add(corners);
    }
    Ok(builder)
}

pub(super) fn ascii(text: &str) -> Result<MeshBuilder, MeshError> {
    let mut builder = MeshBuilder::default();
    let mut corners = Vec::new();
    // Names are free text, so only the words inside a loop count.
    let mut in_loop = false;
    for (index, line) in text.lines().enumerate() {
        let mut words = line.split_ascii_whitespace();
        let mut previous = "";
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("loop") && previous.eq_ignore_ascii_case("outer") {
                in_loop = true;
            } else if is("vertex") && (in_loop || previous.is_empty()) {
                corners.push(point(&mut words, index)?);
            } else if is("endloop") || is("endfacet") && !corners.is_empty() {
                let triangle = corners.as_slice().try_into().map_err(|_| {
                    MeshError::on_line(
                        index,
                        &format!("ends a facet of {} vertices", corners.len()),
                    )
                })?;
                add(&mut builder, triangle)?;
                corners.clear();
                in_loop = false;
            }
            previous = word;
        }
    }
    let last = text.trim_end().lines().next_back().unwrap_or("").to_ascii_lowercase();
    if !corners.is_empty() || !last.replace(' ', "").contains("endsolid") {
        return Err(MeshError::new("it does not end with `endsolid`, so it is cut short"));
    }
    Ok(builder)
}
