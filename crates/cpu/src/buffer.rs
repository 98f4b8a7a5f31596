//! Storage that starts on a cache line.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use osteon_core::pages;

use crate::simd::WIDEST;

#[derive(Default)]
pub struct Buffer {
    storage: Vec<f32>,
    start: usize,
    len: usize,
    is_used: bool,
}

impl Buffer {
    pub fn zeros(len: usize) -> Self {
        let mut buffer = Self::sparse(len);
        buffer.expect_use();
        buffer
    }

    /// Says that most of it will be written.
    pub fn expect_use(&mut self) {
        if !std::mem::replace(&mut self.is_used, true) {
            pages::prefer_large(&self.storage);
        }
    }

    /// A large one takes memory only for the pages that are written.
    pub fn sparse(len: usize) -> Self {
        let storage = vec![0.0f32; len + WIDEST];
        let start = storage.as_ptr().align_offset(WIDEST * size_of::<f32>()).min(WIDEST);
        Self { storage, start, len, is_used: false }
    }
}

impl Deref for Buffer {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.storage[self.start..self.start + self.len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..self.start + self.len]
    }
}

impl AsRef<[f32]> for Buffer {
    #[inline]
    fn as_ref(&self) -> &[f32] {
        self
    }
}

/// Lends this thread's scratch memory, which holds whatever was last left in it. `work` must
/// neither borrow it again nor wait for other threads.
pub fn with_scratch<R>(len: usize, work: impl FnOnce(&mut [f32]) -> R) -> R {
    thread_local!(static SCRATCH: RefCell<Buffer> = RefCell::default());
    SCRATCH.with_borrow_mut(|scratch| {
        if scratch.len() < len {
            *scratch = Buffer::zeros(len);
        }
        work(&mut scratch[..len])
    })
}
