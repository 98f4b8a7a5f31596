//! Finding GPUs.

use osteon_core::error::{Error, Result};
use wgpu::DeviceType;

use crate::context::Context;

/// Of the memory that the system grants this process. Beyond it a driver would page to the host's
/// memory and crawl, so a buffer that passes it counts as out of memory.
const MEMORY_PERCENT: u8 = 95;
const MOST_BINDINGS: u32 = 128;

#[derive(Clone, Debug)]
pub struct Adapter {
    adapter: wgpu::Adapter,
    info: wgpu::AdapterInfo,
}

/// Every adapter that runs compute shaders, the likely fastest first. `WGPU_BACKEND` narrows the
/// APIs that are tried, and `WGPU_ADAPTER_NAME` the adapters.
pub fn adapters() -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor.memory_budget_thresholds.for_resource_creation = Some(MEMORY_PERCENT);
    let descriptor = descriptor.with_env();
    let backends = descriptor.backends;
    let found = quietly(|| {
        pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends))
    });
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let mut adapters: Vec<_> = found
        .into_iter()
        .filter(|adapter| {
            adapter
                .get_downlevel_capabilities()
                .flags
                .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        })
        .map(|adapter| Adapter { info: adapter.get_info(), adapter })
        .filter(|adapter| adapter.info.name.to_lowercase().contains(&wanted))
        .collect();
    adapters.sort_by_key(|adapter| match adapter.info.device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

/// Mesa looks for a desktop while it lists adapters, and without one complains on stderr.
#[cfg(target_os = "linux")]
fn quietly<R>(work: impl FnOnce() -> R) -> R {
    use rustix::stdio::{dup2_stderr, stderr};
    if std::env::var_os("XDG_RUNTIME_DIR")
        .is_some_and(|folder| std::path::Path::new(&folder).is_absolute())
    {
        return work();
    }
    // Other threads' messages wait for the lock, so only the driver's are lost.
    let _lock = std::io::stderr().lock();
    let (Ok(original), Ok(sink)) =
        (stderr().try_clone_to_owned(), std::fs::File::options().write(true).open("/dev/null"))
    else {
        return work();
    };
    // If either fails, the noise shows or there is nowhere to say so.
    let _ = dup2_stderr(sink);
    let result = work();
    let _ = dup2_stderr(original);
    result
}

#[cfg(not(target_os = "linux"))]
fn quietly<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// False where the system shows no graphics device at all. Loading drivers only to learn that
/// takes as long as a small run.
pub fn may_have_hardware() -> bool {
    const NODES: [&str; 6] = ["dri", "nvidiactl", "dxg", "nvhost-gpu", "mali0", "kgsl-3d0"];
    !cfg!(target_os = "linux")
        || NODES.iter().any(|node| std::path::Path::new("/dev").join(node).exists())
}

impl Adapter {
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// Whether it is a driver that runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.info.device_type == DeviceType::Cpu
    }

    /// One line for people.
    pub fn description(&self) -> String {
        let kind = match self.info.device_type {
            DeviceType::DiscreteGpu => "discrete",
            DeviceType::IntegratedGpu => "integrated",
            DeviceType::VirtualGpu => "virtual",
            DeviceType::Cpu => "software",
            DeviceType::Other => "unknown kind",
        };
        format!(
            "{}, {kind}, {:?}, buffers up to {} MiB",
            self.name(),
            self.info.backend,
            self.largest_buffer() >> 20
        )
    }

    fn largest_buffer(&self) -> u64 {
        let limits = self.adapter.limits();
        limits.max_buffer_size.min(limits.max_storage_buffer_binding_size)
    }

    /// Asks for wgpu's default limits and no feature, but for the size and the count of buffers.
    pub fn open(&self) -> Result<Context> {
        let offered = self.adapter.limits();
        let required_limits = wgpu::Limits {
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_storage_buffers_per_shader_stage: offered
                .max_storage_buffers_per_shader_stage
                .min(MOST_BINDINGS),
            max_buffers_and_acceleration_structures_per_shader_stage: offered
                .max_buffers_and_acceleration_structures_per_shader_stage,
            ..wgpu::Limits::default().or_worse_values_from(&offered)
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(self.adapter.request_device(&descriptor))
            .map_err(|cause| {
                Error::Device(format!("cannot open the GPU {}: {cause}", self.name()))
            })?;
        Ok(Context::new((self.name(), self.is_software()), device, queue, self.largest_buffer()))
    }
}
