//! Products of blocks of vectors, a stretch at a time so that each is read from memory once.

use crate::buffer::Buffer;
use crate::simd::{Simd, with_isa};
use crate::{parallel, vectors};

const STRETCH: usize = 2048;

/// The dot product of each pair of vectors.
pub fn dots(simd: Simd, pairs: &[(&Buffer, &Buffer)], result: &mut [f32]) {
    let len = pairs.first().map_or(0, |pair| pair.0.len());
    let mut sums = vec![0.0; len.div_ceil(STRETCH) * pairs.len()];
    parallel::planes(&mut sums, pairs.len().max(1), STRETCH * pairs.len(), |stretch, sums| {
        let range = stretch * STRETCH..len.min((stretch + 1) * STRETCH);
        with_isa!(simd, isa => for (sum, (a, b)) in sums.iter_mut().zip(pairs) {
            *sum = vectors::dot(isa, &a[range.clone()], &b[range.clone()]);
        });
    });
    for (pair, result) in result[..pairs.len()].iter_mut().enumerate() {
        *result = sums[pair..].iter().step_by(pairs.len()).sum::<f64>() as f32;
    }
}

/// `y = keep * y + x matrix`.
pub fn mix(simd: Simd, y: &mut [Buffer], keep: f32, x: &[Buffer], matrix: &[f64]) {
    let (width, len) = (y.len(), x[0].len());
    let mut stretches: Vec<Vec<&mut [f32]>> =
        (0..len.div_ceil(STRETCH)).map(|_| Vec::with_capacity(width)).collect();
    for column in y {
        stretches
            .iter_mut()
            .zip(column.chunks_mut(STRETCH))
            .for_each(|(columns, stretch)| columns.push(stretch));
    }
    parallel::planes(&mut stretches, 1, STRETCH * matrix.len(), |stretch, columns| {
        with_isa!(simd, isa => for (column, y) in columns[0].iter_mut().enumerate() {
            for (row, x) in x.iter().enumerate() {
                let (keep, add) = (if row == 0 { keep } else { 1.0 }, matrix[row * width + column] as f32);
                if keep != 1.0 || add != 0.0 {
                    vectors::combine(isa, y, keep, add, &x[stretch * STRETCH..]);
                }
            }
        });
    });
}

pub fn largest(simd: Simd, x: &[f32]) -> f32 {
    let stretches = parallel::map(x.len().div_ceil(STRETCH), STRETCH, |stretch| {
        let values = x[stretch * STRETCH..].iter().take(STRETCH);
        // Magnitudes order like their bits, and a maximum of integers vectorises.
        with_isa!(simd, _ => values.fold(0, |largest, value| value.abs().to_bits().max(largest)))
    });
    f32::from_bits(stretches.into_iter().max().unwrap_or(0))
}
