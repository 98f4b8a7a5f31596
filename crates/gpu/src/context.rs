//! An open device, with its compiled kernels and its first failure.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use osteon_core::error::{Error, Result};

use crate::params::PARAMS_BYTES;

const NATIVE: &str = "wgpu is built with native back ends only";

/// Cheap to clone; clones share the device.
#[derive(Clone, Debug)]
pub struct Context {
    pub(crate) name: String,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    largest_buffer: u64,
    /// Of storage buffers in one kernel.
    pub(crate) most_bindings: usize,
    is_software: bool,
    failure: Arc<OnceLock<String>>,
    /// By source.
    pipelines: Arc<Mutex<HashMap<String, Pipeline>>>,
}

#[derive(Clone, Debug)]
pub struct Pipeline {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
}

impl Context {
    pub(crate) fn new(
        (name, is_software): (&str, bool),
        device: wgpu::Device,
        queue: wgpu::Queue,
        largest_buffer: u64,
    ) -> Self {
        let failure = Arc::new(OnceLock::new());
        // Without a handler wgpu panics. Error scopes would not do: they belong to one thread.
        let record = Arc::clone(&failure);
        device.on_uncaptured_error(Arc::new(move |error| {
            record.get_or_init(|| match error {
                wgpu::Error::OutOfMemory { .. } => "ran out of memory".into(),
                other => format!("failed: {other}"),
            });
        }));
        let record = Arc::clone(&failure);
        device.set_device_lost_callback(move |_, message| {
            record
                .get_or_init(|| format!("was lost. {message}").trim_end_matches([' ', '.']).into());
        });
        Self {
            name: name.into(),
            most_bindings: device.limits().max_storage_buffers_per_shader_stage as usize,
            is_software,
            device,
            queue,
            largest_buffer,
            failure,
            pipelines: Arc::default(),
        }
    }

    /// The numbers in each of the buffers that a long array spans. Shaders address bytes in 32 bits.
    pub(crate) fn piece_words(&self, largest_buffer: Option<u64>) -> usize {
        1 << (largest_buffer.unwrap_or(self.largest_buffer).min(2 << 30) / 4).ilog2()
    }

    /// About how many workgroups keep it busy.
    pub(crate) fn busy_workgroups(&self) -> usize {
        if self.is_software { 1 } else { 256 }
    }

    /// Ends the device, as a driver reset would.
    pub fn lose_device(&self) {
        self.device.destroy();
    }

    pub(crate) fn fail(&self, what: String) {
        self.failure.get_or_init(|| what);
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.failure
            .get()
            .map_or(Ok(()), |what| Err(Error::Device(format!("the GPU {} {what}", self.name))))
    }

    pub(crate) fn create_buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let usage = usage | wgpu::BufferUsages::COPY_DST;
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        self.device.create_buffer(&descriptor)
    }

    /// Returns the index to wait for, unless the device has failed.
    pub(crate) fn submit(&self, encoder: wgpu::CommandEncoder) -> Option<u64> {
        self.queue.as_core().expect(NATIVE).submit(&[encoder.finish().as_core().expect(NATIVE)])
    }

    /// Waits for a submission, or for all. wgpu's own `poll` panics if the driver resets meanwhile,
    /// so this goes to the layer below, which returns an error.
    pub(crate) fn wait(&self, submission_index: Option<u64>) {
        if self.has_failed() {
            return;
        }
        let wait = wgpu::wgt::PollType::Wait { submission_index, timeout: None };
        if let Err(cause) = self.device.as_core().expect(NATIVE).poll(wait) {
            self.fail(
                cause.to_poll_error().map_or("was lost".into(), |it| format!("failed: {it}")),
            );
        }
    }

    pub(crate) fn pipeline(&self, name: &str, source: String) -> Pipeline {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        pipelines.entry(source).or_insert_with_key(|source| self.compile(name, source)).clone()
    }

    fn compile(&self, name: &str, source: &str) -> Pipeline {
        let (device, label) = (&self.device, Some(name));
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &bindings(source),
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &module,
            entry_point: Some("main"),
            // Every kernel writes its shared memory before it reads it.
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &[],
                zero_initialize_workgroup_memory: false,
            },
            cache: None,
        });
        Pipeline { pipeline, layout }
    }
}

/// The bindings as the source declares them, in order. An automatic layout would drop unused
/// ones, and could not give `params` a dynamic offset.
fn bindings(source: &str) -> Vec<wgpu::BindGroupLayoutEntry> {
    let entry = |(line, binding): (&str, u32)| {
        let ty = match line.contains("var<uniform>") {
            true => wgpu::BufferBindingType::Uniform,
            false => wgpu::BufferBindingType::Storage { read_only: !line.contains("read_write") },
        };
        let is_params = binding == 0;
        let min_binding_size = wgpu::BufferSize::new(if is_params { PARAMS_BYTES } else { 0 });
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: is_params, min_binding_size },
            count: None,
        }
    };
    source.lines().filter(|line| line.starts_with("@group(0)")).zip(0..).map(entry).collect()
}
