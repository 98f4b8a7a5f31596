//! Buffers on the device.

use std::sync::mpsc::Sender;

/// The id and the bytes of an array that was dropped.
pub type Released = (u64, u64);

/// Numbers on the device.
pub struct Array {
    pub(crate) buffer: wgpu::Buffer,
    pub(crate) len: usize,
    pub(crate) id: u64,
    /// Tells the recorder, whose bind groups would otherwise keep the memory.
    pub(crate) released: Sender<Released>,
}

impl Drop for Array {
    fn drop(&mut self) {
        // If the recorder is gone, so are its bind groups.
        let _ = self.released.send((self.id, self.buffer.size()));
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
