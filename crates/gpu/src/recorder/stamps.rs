//! Proof that every batch ran. Metal reports a batch that failed as done, and later ones run on.
//! So each batch ends by copying its number to a slot of its own, and a readback checks them all.

use wgpu::BufferUsages;

use crate::context::Context;

/// The most batches between two checks.
const SLOTS: u32 = 256;
pub const STAMPS_BYTES: u64 = 4 * SLOTS as u64;

pub struct Stamps {
    pub buffer: wgpu::Buffer,
    /// The numbers of the last batch that was checked, and of the last that was stamped.
    checked: u32,
    issued: u32,
}

impl Stamps {
    pub fn new(context: &Context) -> Self {
        let buffer = context.create_buffer(STAMPS_BYTES, BufferUsages::MAP_READ);
        Self { buffer, checked: 0, issued: 0 }
    }

    /// The next batch's number, counted from 1, and the offset of its slot.
    pub fn issue(&mut self) -> (u32, u64) {
        self.issued += 1;
        (self.issued, 4 * u64::from(self.issued - self.checked - 1))
    }

    pub fn is_full(&self) -> bool {
        self.issued - self.checked == SLOTS
    }

    /// Fails the device unless `slots`, read from the buffer, hold every number issued since the
    /// last check.
    pub fn check(&mut self, context: &Context, slots: &[[u8; 4]]) {
        let found = slots.iter().map(|&slot| u32::from_le_bytes(slot));
        if !(self.checked + 1..=self.issued).zip(found).all(|(number, found)| number == found) {
            context.fail("did not finish some of its work".into());
        }
        self.checked = self.issued;
    }
}
