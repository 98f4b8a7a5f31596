// The derivative of half the weighted sum of the cells' squared von Mises stresses.
// include plain_sweep
// include held
// generate centre_stress_forces
// generate peak_stress_forces

struct Params {
    level: Level,
    tiling: Tiling,
    at_peak: u32,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> weights: array<f32>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

fn displacement(column: u32, node: u32) -> vec3f {
    let at = entries(params.level, column, node);
    return vec3f(x[at.x], x[at.y], x[at.z]);
}

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    let weight = weights[flat(params.level.cells, cell)];
    if params.at_peak == 1u {
        return peak_stress_forces(weight, corners);
    }
    return centre_stress_forces(weight, corners);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    return without_held(node, force);
}
