// The geometric stiffness of the full grid, under the stress of one column of displacements.
// include plain_sweep
// include held
// include state
// generate geometric_forces

struct Params {
    level: Level,
    tiling: Tiling,
    column: u32,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> state: array<f32>;
@group(0) @binding(4) var<storage, read> moduli: array<f32>;
@group(0) @binding(5) var<storage, read> held: array<u32>;

fn displacement(column: u32, node: u32) -> vec3f {
    let at = entries(params.level, column, node);
    return vec3f(x[at.x], x[at.y], x[at.z]);
}

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    let modulus = moduli[flat(params.level.cells, cell)];
    if modulus == 0.0 {
        return Corners();
    }
    return geometric_forces(modulus, state_at(cell), corners);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    return without_held(node, force);
}
