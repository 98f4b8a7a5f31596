//! Moves data between the host and the device.

use osteon_core::error::Result;
use wgpu::BufferUsages;

use super::{Command, Recorder};
use crate::reading::Reading;
use crate::storage::Array;

/// Fields cross in pieces of this many words, so that staging takes little memory.
const STAGING_WORDS: usize = 1 << 20;

impl Recorder {
    pub fn write(&mut self, array: &Array, mut first: usize, mut words: impl Iterator<Item = u32>) {
        loop {
            // A queued write would overtake what is only recorded.
            self.submit();
            let (buffer, place, room) = array.locate(first);
            let piece: Vec<u32> = words.by_ref().take(STAGING_WORDS.min(room)).collect();
            if piece.is_empty() || self.context.has_failed() {
                return;
            }
            self.context.queue.write_buffer(buffer, 4 * place as u64, bytemuck::cast_slice(&piece));
            first += piece.len();
        }
    }

    /// Hands `take` the numbers of each `(array, first, count)` in turn. What fits the staging
    /// buffer together is one readback.
    pub fn read(
        &mut self,
        ranges: &[(&Array, usize, usize)],
        mut take: impl FnMut(f32),
    ) -> Result<()> {
        let capacity = ranges
            .iter()
            .map(|range| range.2)
            .sum::<usize>()
            .next_power_of_two()
            .clamp(1024, STAGING_WORDS);
        let staging = match self.staging.take() {
            Some(staging) if staging.size() >= 4 * capacity as u64 => staging,
            smaller => {
                self.usage.bytes -= smaller.map_or(0, |staging| staging.size());
                self.buffer(4 * capacity as u64, BufferUsages::MAP_READ)
            }
        };
        self.staging = Some(staging.clone());
        let mut filled = 0;
        for &(array, first, count) in ranges {
            let mut done = 0;
            while done < count {
                if filled == capacity {
                    self.read_staging(&staging, std::mem::take(&mut filled), &mut take)?;
                }
                let (from, from_word, room) = array.locate(first + done);
                let words = (count - done).min(capacity - filled).min(room);
                self.commands.push(Command::Copy {
                    from: from.clone(),
                    from_word,
                    to: staging.clone(),
                    to_word: filled,
                    words,
                });
                (done, filled) = (done + words, filled + words);
            }
        }
        self.read_staging(&staging, filled, &mut take)
    }

    fn read_staging(
        &mut self,
        staging: &wgpu::Buffer,
        words: usize,
        take: &mut impl FnMut(f32),
    ) -> Result<()> {
        self.submit();
        self.context.check()?;
        if words == 0 {
            return Ok(());
        }
        let bytes = 4 * words as u64;
        self.usage.readbacks += 1;
        self.usage.bytes_read += bytes;
        let reading = Reading::start(&self.context, staging, bytes);
        self.wait_and_check();
        reading.finish(|words| words.iter().for_each(|&word| take(f32::from_le_bytes(word))));
        self.context.check()
    }
}
