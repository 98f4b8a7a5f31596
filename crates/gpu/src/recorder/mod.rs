//! Records dispatches and submits them in bounded batches. All of the device's work passes through
//! here and is counted here.

mod stamps;
mod transfer;

use std::collections::{HashMap, VecDeque};
use std::sync::mpsc::{Receiver, Sender, channel};

use osteon_shaders::Kernel;
use wgpu::BufferUsages;

use self::stamps::{STAMPS_BYTES, Stamps};
use crate::context::{Context, Pipeline};
use crate::generate::{Formulas, Generator, spanned};
use crate::params::{LIST_ENTRIES, PARAMS_BYTES, Params};
use crate::reading::Reading;
use crate::storage::{Array, Released};
use crate::tuning::Tuning;

/// A batch ends at any of these, long before Windows would reset a slow GPU.
const BATCH_COMMANDS: usize = 256;
const BATCH_BYTES_BOUND: u64 = 2 << 30;
const BATCH_PARAMS_BYTES: u64 = 128 << 10;
const BATCHES_IN_FLIGHT: usize = 3;
/// Dynamic offsets are multiples of 256 bytes.
const PARAMS_ALIGNMENT: usize = 64;

/// What a run has asked of the device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub dispatches: u64,
    pub readbacks: u64,
    pub bytes_read: u64,
    /// Each array that a dispatch binds counts once, and a copied or updated one twice.
    pub bytes_moved: u64,
    pub bytes: u64,
    pub peak_bytes: u64,
    pub largest_submission: usize,
    /// Pipelines, bind groups and buffers made.
    pub objects: u64,
}

/// Workgroups, and how many columns each runs for.
#[derive(Clone, Copy)]
pub struct Groups(pub usize, pub usize);

impl Groups {
    pub const ONE: Self = Self(1, 1);

    /// For a kernel with one invocation per item and `PLAIN` in a workgroup.
    pub fn plain(items: usize, columns: usize) -> Self {
        Self(items.div_ceil(64), columns)
    }
}

enum Command {
    Dispatch { pipeline: usize, bind_group: wgpu::BindGroup, params_offset: u32, groups: [u32; 3] },
    Copy { from: wgpu::Buffer, from_word: usize, to: wgpu::Buffer, to_word: usize, words: usize },
}

pub struct Recorder {
    pub context: Context,
    pub generator: Generator,
    pub tuning: Tuning,
    pub usage: Usage,
    piece_words: usize,
    pipelines: Vec<Pipeline>,
    /// By kernel, the code of its formulas, and the buffers of each array.
    pipeline_index: HashMap<(Kernel, String, Vec<usize>), usize>,
    /// By pipeline and arrays.
    bind_groups: HashMap<(usize, Vec<u64>), wgpu::BindGroup>,
    released: (Sender<Released>, Receiver<Released>),
    commands: Vec<Command>,
    bytes_bound: u64,
    params: Vec<u32>,
    params_buffer: wgpu::Buffer,
    staging: Option<wgpu::Buffer>,
    stamps: Stamps,
    in_flight: VecDeque<u64>,
}

impl Recorder {
    pub fn new(context: &Context, generator: Generator, tuning: Tuning) -> Self {
        // A dispatch that begins under the batch's limit still binds a whole window.
        let params_bytes = BATCH_PARAMS_BYTES + PARAMS_BYTES;
        Self {
            context: context.clone(),
            generator,
            tuning,
            usage: Usage { bytes: params_bytes + STAMPS_BYTES, ..Usage::default() },
            piece_words: context.piece_words(tuning.largest_buffer),
            pipelines: vec![],
            pipeline_index: HashMap::new(),
            bind_groups: HashMap::new(),
            released: channel(),
            commands: vec![],
            bytes_bound: 0,
            params: vec![],
            params_buffer: context
                .create_buffer(params_bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC),
            staging: None,
            stamps: Stamps::new(context),
            in_flight: VecDeque::new(),
        }
    }

    /// Zeros.
    pub fn array(&mut self, len: usize) -> Array {
        self.free_released();
        let usage = BufferUsages::STORAGE | BufferUsages::UNIFORM | BufferUsages::COPY_SRC;
        let size = |first: usize| {
            (4 * (len - first).clamp(1, self.piece_words) as u64).next_multiple_of(16)
        };
        let sizes: Vec<_> = (0..len.max(1)).step_by(self.piece_words).map(size).collect();
        let buffers = sizes.into_iter().map(|size| self.buffer(size, usage)).collect();
        Array { buffers, len, id: self.usage.objects, released: self.released.0.clone() }
    }

    pub fn array_of(&mut self, words: &[u32]) -> Array {
        let array = self.array(words.len());
        self.write(&array, 0, words.iter().copied());
        array
    }

    fn buffer(&mut self, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        if self.usage.bytes + size > self.tuning.memory_bytes {
            self.context.fail("ran out of memory".into());
        }
        let size = if self.context.has_failed() { 16 } else { size };
        self.usage.objects += 1;
        self.usage.bytes += size;
        self.usage.peak_bytes = self.usage.peak_bytes.max(self.usage.bytes);
        self.context.create_buffer(size, usage)
    }

    fn free_released(&mut self) {
        let released: Vec<_> = self.released.1.try_iter().collect();
        for &(id, bytes) in &released {
            self.bind_groups.retain(|(_, ids), _| !ids.contains(&id));
            self.usage.bytes -= bytes;
        }
        // Memory comes back only once the work that uses it is done.
        if !released.is_empty() {
            self.finish();
        }
    }

    /// `arrays` are the bindings from 1.
    pub fn dispatch(&mut self, kernel: Kernel, params: Params, arrays: &[&Array], groups: Groups) {
        self.record(kernel, "", params, arrays, groups);
    }

    /// The formulas' arrays are bound after `arrays`, and their constants follow `params`.
    pub fn dispatch_formulas(
        &mut self,
        kernel: Kernel,
        formulas: &Formulas<Array>,
        params: Params,
        arrays: &[&Array],
        groups: Groups,
    ) {
        let params = params.list(formulas.constants.iter().copied());
        let bound: Vec<_> = arrays.iter().copied().chain(formulas.arrays()).collect();
        self.record(kernel, &formulas.code(arrays.len() + 1), params, &bound, groups);
    }

    fn record(
        &mut self,
        kernel: Kernel,
        formulas: &str,
        params: Params,
        arrays: &[&Array],
        Groups(count, columns): Groups,
    ) {
        if params.0.len() > 4 * LIST_ENTRIES {
            self.context.fail(format!("cannot take so many columns at once in {}", kernel.name()));
        }
        if self.context.has_failed() {
            return;
        }
        let pipeline = self.pipeline(
            kernel,
            formulas,
            &Vec::from_iter(arrays.iter().map(|it| it.buffers.len())),
        );
        let bind_group = self.bind_group(pipeline, arrays);
        let fold = self.generator.fold;
        let groups = [count.min(fold), count.div_ceil(fold), columns].map(|count| count as u32);
        self.commands.push(Command::Dispatch {
            pipeline,
            bind_group,
            params_offset: 4 * self.params.len() as u32,
            groups,
        });
        self.params.extend(params.0);
        self.params.resize(self.params.len().next_multiple_of(PARAMS_ALIGNMENT), 0);
        self.usage.dispatches += 1;
        let is_first = |at: &usize| arrays[..*at].iter().all(|other| other.id != arrays[*at].id);
        let bytes: u64 = (0..arrays.len()).filter(is_first).map(|at| arrays[at].bytes()).sum();
        let updated = kernel.updated_binding().map_or(0, |at| arrays[at - 1].bytes());
        self.usage.bytes_moved += bytes + updated;
        self.bytes_bound += bytes;
        if self.commands.len() >= BATCH_COMMANDS
            || self.bytes_bound >= BATCH_BYTES_BOUND
            || 4 * self.params.len() as u64 >= BATCH_PARAMS_BYTES
        {
            self.submit();
        }
    }

    fn pipeline(&mut self, kernel: Kernel, formulas: &str, pieces: &[usize]) -> usize {
        *self.pipeline_index.entry((kernel, formulas.into(), pieces.into())).or_insert_with(|| {
            self.usage.objects += 1;
            let source = spanned(self.generator.source(kernel, formulas), pieces, self.piece_words);
            self.pipelines.push(self.context.pipeline(kernel.name(), source));
            self.pipelines.len() - 1
        })
    }

    fn bind_group(&mut self, pipeline: usize, arrays: &[&Array]) -> wgpu::BindGroup {
        let create = || {
            self.usage.objects += 1;
            let params = wgpu::BufferBinding {
                buffer: &self.params_buffer,
                offset: 0,
                size: wgpu::BufferSize::new(PARAMS_BYTES),
            };
            let resources =
                arrays.iter().flat_map(|array| &array.buffers).map(wgpu::Buffer::as_entire_binding);
            let resources = [wgpu::BindingResource::Buffer(params)].into_iter().chain(resources);
            let entries: Vec<_> = resources
                .zip(0..)
                .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let layout = &self.pipelines[pipeline].layout;
            self.context.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &entries,
            })
        };
        self.bind_groups
            .entry((pipeline, arrays.iter().map(|array| array.id).collect()))
            .or_insert_with(create)
            .clone()
    }

    pub fn copy(&mut self, from: &Array, to: &Array) {
        self.usage.bytes_moved += 2 * from.bytes();
        for first in (0..from.len).step_by(self.piece_words) {
            let (words, [from, to]) = (
                (from.len - first).min(self.piece_words),
                [from, to].map(|it| it.locate(first).0.clone()),
            );
            self.commands.push(Command::Copy { from, from_word: 0, to, to_word: 0, words });
        }
    }

    pub fn submit(&mut self) {
        let (commands, mut params) =
            (std::mem::take(&mut self.commands), std::mem::take(&mut self.params));
        self.bytes_bound = 0;
        if self.context.has_failed() {
            return;
        }
        self.usage.largest_submission = self.usage.largest_submission.max(commands.len());
        let (stamp, slot) = self.stamps.issue();
        let stamp_offset = 4 * params.len() as u64;
        params.push(stamp);
        // Queued writes run after earlier submissions and before this one, so one buffer will do.
        self.context.queue.write_buffer(&self.params_buffer, 0, bytemuck::cast_slice(&params));
        let mut encoder = self.context.device.create_command_encoder(&Default::default());
        let is_dispatch = |command: &Command| matches!(command, Command::Dispatch { .. });
        for run in commands.chunk_by(|a, b| is_dispatch(a) && is_dispatch(b)) {
            if let [Command::Copy { from, from_word, to, to_word, words }] = run {
                encoder.copy_buffer_to_buffer(
                    from,
                    4 * *from_word as u64,
                    to,
                    4 * *to_word as u64,
                    4 * *words as u64,
                );
                continue;
            }
            // Each dispatch is its own usage scope, so wgpu puts barriers between them.
            let mut pass = encoder.begin_compute_pass(&Default::default());
            for command in run {
                if let Command::Dispatch {
                    pipeline,
                    bind_group,
                    params_offset,
                    groups: [x, y, z],
                } = command
                {
                    pass.set_pipeline(&self.pipelines[*pipeline].pipeline);
                    pass.set_bind_group(0, bind_group, &[*params_offset]);
                    pass.dispatch_workgroups(*x, *y, *z);
                }
            }
        }
        encoder.copy_buffer_to_buffer(
            &self.params_buffer,
            stamp_offset,
            &self.stamps.buffer,
            slot,
            4,
        );
        if self.tuning.dropped_batch != Some(stamp) {
            self.in_flight.extend(self.context.submit(encoder));
        }
        if self.stamps.is_full() {
            self.wait_and_check();
        } else if self.in_flight.len() > BATCHES_IN_FLIGHT {
            let oldest = self.in_flight.pop_front();
            self.context.wait(oldest);
        }
    }

    /// Waits until all that was recorded is done.
    pub fn finish(&mut self) {
        self.submit();
        self.wait_and_check();
    }

    /// Waits for all batches, and checks that they ran.
    fn wait_and_check(&mut self) {
        self.in_flight.clear();
        let stamps = Reading::start(&self.context, &self.stamps.buffer, STAMPS_BYTES);
        self.context.wait(None);
        stamps.finish(|slots| self.stamps.check(&self.context, slots));
    }
}
