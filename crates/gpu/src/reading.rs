//! A buffer on its way to the host.

use std::sync::mpsc::{Receiver, channel};

use crate::context::Context;

/// Several may share one wait for the device, between `start` and `finish`.
pub struct Reading {
    context: Context,
    buffer: wgpu::Buffer,
    bytes: u64,
    is_mapped: Receiver<bool>,
}

impl Reading {
    pub fn start(context: &Context, buffer: &wgpu::Buffer, bytes: u64) -> Self {
        let (sender, is_mapped) = channel();
        if !context.has_failed() {
            buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| {
                // After a failure nobody listens.
                let _ = sender.send(outcome.is_ok());
            });
        }
        Self { context: context.clone(), buffer: buffer.clone(), bytes, is_mapped }
    }

    /// Hands `take` the words, unless the device has failed.
    pub fn finish(self, take: impl FnOnce(&[[u8; 4]])) {
        // The callback may run on another thread that polls the same device.
        let is_mapped = !self.context.has_failed() && self.is_mapped.recv() == Ok(true);
        match is_mapped.then(|| self.buffer.get_mapped_range(..self.bytes)) {
            Some(Ok(view)) => {
                take(view.as_chunks().0);
                drop(view);
                self.buffer.unmap();
            }
            _ => self.context.fail("was lost".into()),
        }
    }
}
