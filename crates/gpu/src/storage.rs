//! Buffers on the device.

use std::sync::mpsc::Sender;

/// The id and the bytes of an array that was dropped.
pub type Released = (u64, u64);

/// Numbers on the device.
pub struct Array {
    /// More than one if a binding cannot hold them all. All but the last are then of one size.
    pub(crate) buffers: Vec<wgpu::Buffer>,
    pub(crate) len: usize,
    pub(crate) id: u64,
    /// Tells the recorder, whose bind groups would otherwise keep the memory.
    pub(crate) released: Sender<Released>,
}

impl Array {
    pub(crate) fn bytes(&self) -> u64 {
        self.buffers.iter().map(wgpu::Buffer::size).sum()
    }

    /// The buffer that holds a number, its place there, and how many follow from it on.
    pub(crate) fn locate(&self, word: usize) -> (&wgpu::Buffer, usize, usize) {
        let piece = self.buffers[0].size() as usize / 4;
        (
            &self.buffers[(word / piece).min(self.buffers.len() - 1)],
            word % piece,
            piece - word % piece,
        )
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        // If the recorder is gone, so are its bind groups.
        let _ = self.released.send((self.id, self.bytes()));
    }
}

/// Columns of nodal vectors in one buffer, so that one dispatch serves them all.
pub struct Block {
    pub(crate) array: Array,
    pub(crate) level: usize,
    pub(crate) columns: usize,
}

impl Block {
    pub(crate) fn column_length(&self) -> usize {
        self.array.len / self.columns
    }
}
