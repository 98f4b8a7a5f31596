use std::io::Write;
use std::process::{Command, Stdio};

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{AddressSpace, Module};
use osteon_conformance::cases;
use osteon_core::formula::{cell, current, scalar};
use osteon_gpu::generate::{Formulas, Generator};
use osteon_shaders::Kernel;

/// Every kernel, for plates and solids, with formulas that use every step and six arrays.
pub fn sources() -> Vec<(&'static str, String)> {
    let [a, b, c, d, e, f, s] = &[0u8; 7];
    let powers = [0.0, 1.0, 2.0, 3.0, 2.5].map(|exponent| cell(a).power(exponent));
    let powers = powers.into_iter().reduce(|sum, power| sum + power).unwrap();
    let rest = (current().sqrt() - cell(b).exp() / scalar(s)).min(cell(c)).max(1.0).less(cell(d));
    let formulas = Formulas::new(&[&powers, &rest, &cell(e), &cell(f), &(cell(a) * 2.0)]);
    let mut sources = vec![];
    let mut solid = cases::cantilever_of([2, 2, 2], 1);
    solid.guided = vec![(26, [[0.6, 0.8, 0.0], [0.0; 3]])];
    for model in [cases::mbb_of(4, 2, 1), solid] {
        for &kernel in Kernel::ALL {
            let generator = Generator::new(&model, 1024);
            let own_bindings = generator.source(kernel, "").matches("@binding").count();
            sources.push((kernel.name(), generator.source(kernel, &formulas.code(own_bindings))));
        }
    }
    sources
}

fn check_default_limits(name: &str, module: &Module) {
    let limits = wgpu::Limits::default();
    let sizes = |wanted: fn(AddressSpace) -> bool| -> Vec<u32> {
        let variables =
            module.global_variables.iter().filter(|(_, variable)| wanted(variable.space));
        variables
            .map(|(_, variable)| module.types[variable.ty].inner.size(module.to_ctx()))
            .collect()
    };
    let shared: u32 = sizes(|space| space == AddressSpace::WorkGroup)
        .iter()
        .map(|size| size.next_multiple_of(16))
        .sum();
    assert!(shared <= limits.max_compute_workgroup_storage_size, "{name} shares {shared} bytes");
    let storage = sizes(|space| matches!(space, AddressSpace::Storage { .. })).len() as u32;
    assert!(storage <= limits.max_storage_buffers_per_shader_stage, "{name} binds {storage}");
    let uniforms = sizes(|space| space == AddressSpace::Uniform);
    assert!(uniforms.len() as u32 <= limits.max_uniform_buffers_per_shader_stage, "{name}");
    assert!(
        uniforms.iter().all(|&size| u64::from(size) <= limits.max_uniform_buffer_binding_size),
        "{name}"
    );
    let invocations: u32 = module.entry_points[0].workgroup_size.iter().product();
    assert!(invocations <= limits.max_compute_invocations_per_workgroup, "{name}");
}

#[test]
fn every_shader_validates_and_translates_within_default_limits() {
    for (name, source) in sources() {
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
            .validate(&module)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
        check_default_limits(name, &module);

        let options = msl::Options { lang_version: (2, 0), ..Default::default() };
        let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.entry_point_names[0].is_ok(), "{name}: {:?}", metal.entry_point_names);
        let (options, pipeline, mut text) =
            (hlsl::Options::default(), Default::default(), String::new());
        let direct3d =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(direct3d.entry_point_names[0].is_ok(), "{name}: {:?}", direct3d.entry_point_names);
    }
}

fn rejected_by_tint(sources: &[(&str, String)]) -> String {
    let mut node = Command::new("node")
        .args(["--input-type=module", "--eval", include_str!("tint.mjs")])
        .current_dir(std::env::var_os("OSTEON_TINT").expect("scripts/check-shaders sets it"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let parts: Vec<&str> = sources.iter().flat_map(|(name, source)| [*name, source]).collect();
    node.stdin.take().unwrap().write_all(parts.join("\0").as_bytes()).unwrap();
    let output = node.wait_with_output().unwrap();
    assert!(output.status.success(), "Tint did not run");
    String::from_utf8(output.stdout).unwrap()
}

/// Neither naga nor the software driver notices a barrier that only some invocations reach.
#[test]
#[ignore = "scripts/check-shaders installs Tint and runs this"]
fn tint_accepts_every_shader_but_not_a_misplaced_barrier() {
    let mut sources = sources();
    let rejected = rejected_by_tint(&sources);
    assert!(rejected.is_empty(), "{rejected}");
    for (_, source) in &mut sources {
        *source = source.replace("workgroupBarrier();", "if lane == 0u { workgroupBarrier(); }");
    }
    assert!(rejected_by_tint(&sources).contains("must only be called from uniform control flow"));
}
