//! Compiles the shaders through Vulkan itself, as wgpu cannot open a driver that has no card.

use ash::vk;
use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

fn spir_v(source: &str) -> Vec<u32> {
    let module = naga::front::wgsl::parse_str(source).unwrap();
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    let info = validator.validate(&module).unwrap();
    let options = spv::Options { fake_missing_bindings: true, ..Default::default() };
    spv::write_vec(&module, &info, &options, None).unwrap()
}

/// The parameters, and then the arrays.
fn bindings(source: &str) -> Vec<vk::DescriptorSetLayoutBinding<'static>> {
    let kinds = [vk::DescriptorType::UNIFORM_BUFFER, vk::DescriptorType::STORAGE_BUFFER];
    let binding = |number: usize| {
        vk::DescriptorSetLayoutBinding::default()
            .binding(number as u32)
            .descriptor_type(kinds[number.min(1)])
            .descriptor_count(1)
            .stage_flags(vk::ShaderStageFlags::COMPUTE)
    };
    (0..source.matches("@binding").count()).map(binding).collect()
}

/// The driver prints each kernel's use of registers.
#[test]
#[ignore = "scripts/check-shaders selects Mesa's driver for AMD, runs this and reads what it prints"]
#[expect(unsafe_code, reason = "Vulkan is a foreign library")]
fn radv_compiles_every_shader() {
    // SAFETY: each call gets valid descriptions that outlive it, and no object is destroyed.
    unsafe {
        let entry = ash::Entry::load().unwrap();
        let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
        let wanted = vk::InstanceCreateInfo::default().application_info(&application);
        let instance = entry.create_instance(&wanted, None).unwrap();
        let chip = instance.enumerate_physical_devices().unwrap()[0];
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let wanted = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        let device = instance.create_device(chip, &wanted, None).unwrap();
        for (name, source) in crate::shaders::sources() {
            eprintln!("kernel {name}");
            let (code, bindings) = (spir_v(&source), bindings(&source));
            let module = vk::ShaderModuleCreateInfo::default().code(&code);
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(device.create_shader_module(&module, None).unwrap())
                .name(c"main");
            let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let sets = [device.create_descriptor_set_layout(&set, None).unwrap()];
            let layout = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
            let layout = device.create_pipeline_layout(&layout, None).unwrap();
            let pipeline = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
            device.create_compute_pipelines(vk::PipelineCache::null(), &[pipeline], None).unwrap();
        }
        // Unloading the library would take it from under the driver's threads.
        std::mem::forget(entry);
    }
}
