// The consistent mass matrix of the full grid, with the masses on nodes.
// include plain_sweep
// include held
// generate mass_forces

struct Params {
    level: Level,
    tiling: Tiling,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> cell_mass: array<f32>;
@group(0) @binding(4) var<storage, read> node_mass: array<f32>;
@group(0) @binding(5) var<storage, read> held: array<u32>;

fn displacement(column: u32, node: u32) -> vec3f {
    let at = entries(params.level, column, node);
    return vec3f(x[at.x], x[at.y], x[at.z]);
}

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    return mass_forces(cell_mass[flat(params.level.cells, cell)], corners);
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    return without_held(node, force + node_mass[node] * own);
}
