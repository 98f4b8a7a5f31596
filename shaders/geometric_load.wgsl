// The derivative of the columns' weighted geometric energy by the displacements that stress them.
// include plain_sweep
// include held
// include squares
// generate geometric_load

struct Params {
    level: Level,
    tiling: Tiling,
    columns: u32,
    @align(16) weights: List,
}

@group(0) @binding(1) var<storage, read> x: array<f32>;
@group(0) @binding(2) var<storage, read_write> result: array<f32>;
@group(0) @binding(3) var<storage, read> moduli: array<f32>;
@group(0) @binding(4) var<storage, read> held: array<u32>;

// A cell reads all the columns itself.
fn displacement(column: u32, node: u32) -> vec3f {
    return vec3f();
}

fn cell_forces(cell: vec3u, corners: Corners) -> Corners {
    return geometric_load(moduli[flat(params.level.cells, cell)], squares(cell));
}

fn finished(column: u32, node: u32, own: vec3f, force: vec3f) -> vec3f {
    return without_held(node, force);
}
