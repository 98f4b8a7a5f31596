//! The parts of a level that have any stiffness, or in which a vector is not zero.
//!
//! Kernels work only there, so void takes neither time nor, in whole pages, memory.

use std::iter::from_fn;
use std::ops::Range;

use crate::layout::Layout;
use crate::parallel;
use crate::simd::WIDEST;

/// The nodes that one word stands for.
const WORD: usize = 64 * WIDEST;

/// A bit for each chunk of [`WIDEST`] nodes in each plane.
#[derive(Clone)]
pub struct Band {
    words: Vec<u64>,
    /// In a plane.
    chunks: usize,
}

/// One plane of a band.
#[derive(Clone, Copy)]
pub struct Chunks<'a>(&'a [u64]);

impl Band {
    pub fn empty(layout: &Layout) -> Self {
        let chunks = layout.component / WIDEST;
        Self { words: vec![0; layout.planes * chunks.div_ceil(64)], chunks }
    }

    pub fn full(layout: &Layout) -> Self {
        let mut band = Self::empty(layout);
        band.fill();
        band
    }

    /// Of the nodes at which any of the `components` in a plane of `values` is not zero.
    pub fn of(layout: &Layout, values: &[f32], components: usize) -> Self {
        let (mut band, size) = (Self::empty(layout), components * layout.component);
        let stride = band.stride();
        parallel::planes(&mut band.words, stride, size / 4, |plane, words| {
            for component in values[plane * size..][..size].chunks_exact(layout.component) {
                for (at, chunk) in component.as_chunks::<WIDEST>().0.iter().enumerate() {
                    let any = chunk.iter().fold(0, |any, value| any | value.to_bits());
                    words[at / 64] |= u64::from(any << 1 != 0) << (at % 64);
                }
            }
        });
        band
    }

    #[inline]
    fn stride(&self) -> usize {
        self.chunks.div_ceil(64)
    }

    pub fn fill(&mut self) {
        let (stride, spare) = (self.stride(), 64 * self.stride() - self.chunks);
        self.words.fill(u64::MAX);
        self.words.chunks_exact_mut(stride).for_each(|plane| plane[stride - 1] >>= spare);
    }

    pub fn insert(&mut self, plane: usize, node: usize) {
        let word = plane * self.stride() + node / WORD;
        self.words[word] |= 1 << (node % WORD / WIDEST);
    }

    fn joined(&self, other: &Self, join: impl Fn(u64, u64) -> u64) -> Self {
        let words = self.words.iter().zip(&other.words).map(|(&a, &b)| join(a, b));
        Self { words: words.collect(), chunks: self.chunks }
    }

    pub fn or(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a | b)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a & b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a & !b)
    }

    /// The mean number of its nodes in a plane, rounded up.
    pub fn breadth(&self) -> usize {
        let count: usize = self.words.iter().map(|word| word.count_ones() as usize).sum();
        (WIDEST * count * self.stride()).div_ceil(self.words.len())
    }

    pub fn is_full(&self, plane: usize) -> bool {
        self.plane(plane).0.iter().map(|word| word.count_ones() as usize).sum::<usize>()
            == self.chunks
    }

    #[inline]
    pub fn plane(&self, plane: usize) -> Chunks<'_> {
        Chunks(&self.words[plane * self.stride()..][..self.stride()])
    }
}

impl Chunks<'_> {
    /// False outside the plane.
    #[inline(always)]
    pub fn has(self, node: usize) -> bool {
        self.0.get(node / WORD).is_some_and(|word| word >> (node % WORD / WIDEST) & 1 == 1)
    }

    /// The first node of each chunk.
    #[inline(always)]
    pub fn starts(self) -> impl Iterator<Item = usize> {
        let (mut next, mut word) = (0, 0u64);
        from_fn(
            #[inline(always)]
            move || {
                while word == 0 {
                    (word, next) = (*self.0.get(next)?, next + 1);
                }
                let start = (next - 1) * WORD + word.trailing_zeros() as usize * WIDEST;
                word &= word - 1;
                Some(start)
            },
        )
    }

    /// Its nodes in runs, of which none crosses a multiple of 1,024.
    #[inline(always)]
    pub fn ranges(self) -> impl Iterator<Item = Range<usize>> {
        let (mut next, mut word) = (0, 0u64);
        from_fn(
            #[inline(always)]
            move || {
                while word == 0 {
                    (word, next) = (*self.0.get(next)?, next + 1);
                }
                let first = word.trailing_zeros();
                let start = (next - 1) * WORD + first as usize * WIDEST;
                let count = (word >> first).trailing_ones() as usize;
                word &= word.wrapping_add(1 << first);
                Some(start..start + count * WIDEST)
            },
        )
    }
}
